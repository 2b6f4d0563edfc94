using Iced.Intel;
using Spear2Emu.Emulator.Pipeline;
using Spear2Emu.Isa;
using static Iced.Intel.AssemblerRegisters;
using Instruction = Spear2Emu.Isa.Instruction;

namespace Spear2Emu.Emulator.Fast.Native;

/// <summary>
/// Translates one block to x86-64, doing just what <see cref="Interpreter"/> does. The code calls nothing. It is
/// entered with the guest's address in eax, and settles its counts only where it is left.
/// </summary>
internal sealed class BlockTranslator
{
    private readonly Block _block;
    private readonly TranslationTarget _target;
    private readonly Emitter _asm;
    private readonly LogTranslator _log;
    private readonly Label _start;

    public BlockTranslator(TranslationTarget target, Block block)
    {
        (_target, _block, _asm) = (target, block, new Emitter(target));
        _log = new LogTranslator(_asm, block);
        _start = _asm.CreateLabel();
    }

    public byte[] Translate(nint address)
    {
        var flags = new FlagLiveness(_block.Body);
        var alu = new AluTranslator(_asm);
        var transfers = new TransferTranslator(_asm, _log);
        EmitEntry(flags.NeedsCarryOnEntry);
        _log.Fetch(_block.Bubbles);
        for (int i = 0; i < _block.Body.Length; i++)
        {
            (Instruction instruction, int index) = (_block.Body[i], i);

            // The next cycle's fetch check goes ahead of a compare, so that the host's flags survive to the jump.
            bool isCompare = instruction.Definition.SetsCondition;
            bool hasNext = index + 1 < _block.Body.Length;
            if (isCompare && hasNext)
            {
                _log.Fetch(_block.Bubbles + index + 1);
            }

            Operation? compare = index > 0 && _block.Body[index - 1].Definition.SetsCondition
                ? _block.Body[index - 1].Operation
                : null;
            bool isBranchFree = AluTranslator.CanSelect(instruction.Definition, flags.After[index]);
            Label? skipped = isBranchFree ? null : EmitCondition(instruction.Definition.Condition, compare);
            if (instruction.Definition.IsJump)
            {
                EmitJump(instruction, index);
            }
            else if (instruction.Definition.AccessBytes > 0)
            {
                transfers.Translate(instruction, index, () => EmitHandBack(index));
            }
            else if (instruction.Operation != Operation.Nop)
            {
                alu.Translate(instruction, flags.After[index]);
            }

            if (skipped is { } label)
            {
                _asm.Place(label);
            }

            if (!isCompare && hasNext)
            {
                _log.Fetch(_block.Bubbles + index + 1);
            }
        }

        if (_block.Body[^1].Definition is not { IsJump: true, Condition: Condition.Always })
        {
            Settle(_block.Body.Length);
            EmitLink(new Handover(_block.PcOf(_block.Body.Length), AfterJump: false));
        }

        return _asm.Finish(address);
    }

    private void EmitEntry(bool needsCarry)
    {
        var exit = (ulong)_target.Gateway.ExitFor(_block.Entry.AfterJump ? BlockExit.Jumped : BlockExit.FellThrough);
        _asm.cmp(eax, _block.Entry.Pc);
        _asm.jne(exit);
        _asm.Place(_start);
        _asm.cmp(r15d, _block.Cycles);
        _asm.jl(exit);
        if (needsCarry)
        {
            // The engine works the flags out and comes back.
            _asm.cmp(FrameFields.FlagOperation, (int)CoreFrame.FlagsAreCurrent);
            _asm.jne(exit);
        }

        _log.Bubbles();
    }

    /// <param name="compare">The operation whose result the host's flags still hold, if any.</param>
    private Label? EmitCondition(Condition condition, Operation? compare)
    {
        if (condition == Condition.Always)
        {
            return null;
        }

        if (compare is null)
        {
            _asm.cmp(FrameFields.Cond, 0);
        }

        (Action<Label> ifTrue, Action<Label> ifFalse) = compare switch
        {
            Operation.CompareEqual => (_asm.je, _asm.jne),
            Operation.CompareLess => (_asm.jl, _asm.jge),
            Operation.CompareGreater => (_asm.jg, _asm.jle),
            Operation.CompareLessUnsigned => (_asm.jb, _asm.jae),
            Operation.CompareGreaterUnsigned => (_asm.ja, _asm.jbe),
            _ => ((Action<Label>)_asm.jne, (Action<Label>)_asm.je),
        };
        Label skipped = _asm.CreateLabel();
        (condition == Condition.IfTrue ? ifFalse : ifTrue)(skipped);
        return skipped;
    }

    private void EmitJump(Instruction instruction, int index)
    {
        Settle(index + 1);
        _asm.inc(FrameFields.Jumps);
        ProfileTranslator.Jump(_asm, _block, index);
        if (instruction.Operation == Operation.JumpRelative)
        {
            EmitLink(new Handover((_block.PcOf(index) + instruction.ImmediateOperand) & _target.Mask, AfterJump: true));
            return;
        }

        _asm.Copy(eax, _asm.Read(instruction.X, eax));
        if (instruction.Operation == Operation.Call)
        {
            AssemblerRegister32 link = _asm.PlaceOf(Instruction.LinkRegister, ecx);
            _asm.mov(link, _block.PcOf(index + 1));
            _asm.Write(Instruction.LinkRegister, link);
        }

        _asm.mov(ecx, eax);
        _asm.and(ecx, NativeBackend.LinkMask);
        _asm.shl(ecx, 3);
        _asm.add(rcx, FrameFields.Links);
        _asm.jmp(__qword_ptr[rcx]);
    }

    private void EmitLink(Handover next)
    {
        _asm.mov(eax, next.Pc);
        if (next == _block.Entry)
        {
            _asm.jmp(_start);
            return;
        }

        _asm.mov(rcx, FrameFields.Links);
        _asm.jmp(__qword_ptr[rcx + (NativeBackend.LinkOf(next) * sizeof(long))]);
    }

    private void EmitHandBack(int index)
    {
        Settle(index);
        _asm.mov(eax, _block.PcOf(index));
        _asm.jmp((ulong)_target.Gateway.ExitFor(BlockExit.NeedsPipeline));
    }

    /// <summary>Counts the bubbles and the block's first instructions as done.</summary>
    private void Settle(int instructions)
    {
        (int loads, int stores) = (0, 0);
        foreach (Instruction instruction in _block.Body.AsSpan(0, instructions))
        {
            loads += instruction.Definition.IsLoad ? 1 : 0;
            stores += instruction.Definition.IsStore ? 1 : 0;
        }

        if (_block.FirstExit >= 0)
        {
            _asm.mov(rcx, FrameFields.Exits);
            _asm.inc(__qword_ptr[rcx + ((_block.FirstExit + instructions) * sizeof(ulong))]);
        }

        _asm.sub(r15d, _block.Bubbles + instructions);
        if (loads > 0)
        {
            _asm.add(FrameFields.Loads, loads);
        }

        if (stores > 0)
        {
            _asm.add(FrameFields.Stores, stores);
        }
    }
}
