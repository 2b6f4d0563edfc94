using System.Runtime.CompilerServices;
using Spear2Emu.Caches.Levels;
using Spear2Emu.Emulator.Profiling;
using Spear2Emu.Emulator.Running;
using Spear2Emu.Isa;
using Spear2Emu.Memory;

namespace Spear2Emu.Emulator.Fast;

/// <summary>Runs blocks without native code: on any host, and until a block is worth translating.</summary>
internal sealed unsafe class Interpreter(CoreFrame* frame, Machine machine, LogPlan fetches, LogPlan data)
{
    private readonly Alu _alu = machine.Alu;
    private readonly byte[] _memory = machine.Data.Bytes;
    private readonly int _wordBytes = machine.Isa.Width / 8;

    public void Run(Block block)
    {
        DecodedInstruction[] body = block.Decoded ??= DecodedInstruction.From(block, fetches, _alu.Mask);
        LogBubbles(block);
        CoreFrame* f = frame;
        uint* registers = (uint*)&f->Registers;
        uint mask = _alu.Mask;
        uint countMask = (uint)(8 * _wordBytes) - 1;
        for (int i = 0; i < body.Length; i++)
        {
            ref readonly DecodedInstruction instruction = ref body[i];
            if (instruction.ChecksFetch)
            {
                CheckFetch(block, block.Bubbles + i);
            }

            if (instruction.SkipWhen == f->Cond)
            {
                continue;
            }

            uint* x = registers + instruction.X;
            uint a = *x;
            uint b = (registers[instruction.Y] + instruction.Operand) & mask;
            switch (instruction.Operation)
            {
                case Operation.Move:
                    *x = b;
                    continue;
                case Operation.LoadHigh:
                    *x = b | (a & 0xFF);
                    continue;
                case Operation.LoadLowByte:
                    *x = (a & ~0xFFu) | b;
                    continue;
                case Operation.Add:
                    *x = (a + b) & mask;
                    break;
                case Operation.Subtract:
                    *x = (a - b) & mask;
                    break;
                case Operation.And:
                    *x = a & b;
                    break;
                case Operation.Or:
                    *x = a | b;
                    break;
                case Operation.Xor:
                    *x = a ^ b;
                    break;
                case Operation.Not:
                    *x = ~a & mask;
                    break;
                case Operation.Negate:
                    *x = (0 - a) & mask;
                    break;
                case Operation.ShiftLeft:
                    *x = (a << (int)(b & countMask)) & mask;
                    break;
                case Operation.ShiftRight:
                    *x = a >> (int)(b & countMask);
                    break;
                case Operation.ShiftRightArithmetic:
                    *x = (uint)(_alu.SignExtend(a) >> (int)(b & countMask)) & mask;
                    break;
                case Operation.AddWithCarry or Operation.SubtractWithBorrow or Operation.RotateThroughCarry:
                    *x = RunWithCarry(instruction.Operation, a, b);
                    continue;
                case Operation.CompareEqual:
                    f->Cond = Bit(a == b);
                    break;
                case Operation.CompareLess:
                    f->Cond = Bit(_alu.SignExtend(a) < _alu.SignExtend(b));
                    break;
                case Operation.CompareGreater:
                    f->Cond = Bit(_alu.SignExtend(a) > _alu.SignExtend(b));
                    break;
                case Operation.CompareLessUnsigned:
                    f->Cond = Bit(a < b);
                    break;
                case Operation.CompareGreaterUnsigned:
                    f->Cond = Bit(a > b);
                    break;
                case Operation.BitTest:
                    f->Cond = Bit((a & b) != 0);
                    break;
                case Operation.LoadSigned or Operation.LoadUnsigned or Operation.LoadFrame
                    or Operation.Store or Operation.StoreFrame:
                    if (TryTransfer(instruction, b, block, i))
                    {
                        continue;
                    }

                    Leave(block, i, block.PcOf(i), BlockExit.NeedsPipeline);
                    return;
                case Operation.Call:
                    registers[Instruction.LinkRegister] = block.PcOf(i + 1);
                    goto case Operation.JumpRelative;
                case Operation.JumpRelative:
                case Operation.JumpRegister:
                    f->Jumps++;
                    Leave(block, i + 1, b, BlockExit.Jumped);
                    if (block.ProfileLog is not null)
                    {
                        NoteJump(block, i, b);
                    }

                    return;
                default:
                    continue;
            }

            (f->FlagOperation, f->FlagA, f->FlagB) = (instruction.Operation, a, b);
        }

        Leave(block, body.Length, block.PcOf(body.Length), BlockExit.FellThrough);
    }

    private static byte Bit(bool value) => Unsafe.BitCast<bool, byte>(value);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Leave(Block block, int instructionsRun, uint pc, BlockExit exit)
    {
        if (block.FirstExit >= 0)
        {
            frame->Exits[block.FirstExit + instructionsRun]++;
        }

        frame->Remaining -= block.Bubbles + instructionsRun;
        frame->Pc = pc;
        frame->Exit = exit;
    }

    private void NoteJump(Block block, int index, uint target)
    {
        if (block.ProfileLog!.Calls.Follows(block.Body[index], block.PcOf(index)))
        {
            Span<uint> registers = frame->Registers;
            var record = (JumpRecord*)frame->ProfileLog;
            *record = new JumpRecord(
                JumpRecord.HeaderOf(Jump.KindOf(block.Body[index])), block.PcOf(index), target, frame->Remaining,
                frame->Jumps, registers[CoreFrame.FirstFramePointer + Jump.StackFramePointer], registers[1],
                registers[2]);
            frame->ProfileLog = (uint*)(record + 1);
        }
    }

    private uint RunWithCarry(Operation operation, uint a, uint b)
    {
        frame->BringFlagsUpToDate(_alu);
        byte status = frame->Flags;
        uint result = _alu.Execute(operation, a, b, ref status);
        frame->SetFlags(status);
        return result;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private bool TryTransfer(in DecodedInstruction instruction, uint address, Block block, int index)
    {
        int size = instruction.SizeBytes;
        bool isStore = instruction.Operation is Operation.Store or Operation.StoreFrame;
        uint* registers = (uint*)&frame->Registers;
        uint* x = registers + instruction.X;
        if (address >= (uint)_memory.Length || (address & (size - 1)) != 0)
        {
            uint offset = (address + FramePointerWindow.Bias) & _alu.Mask;
            if ((offset & FramePointerWindow.OutsideBits) != 0 || size != _wordBytes || instruction.PointerStep != 0)
            {
                return false;
            }

            uint* pointer = registers + CoreFrame.FirstFramePointer + (offset / sizeof(uint));
            *(isStore ? pointer : x) = *(isStore ? x : pointer);
            return true;
        }

        registers[instruction.Y] = (registers[instruction.Y] + (uint)instruction.PointerStep) & _alu.Mask;
        if (isStore)
        {
            frame->Stores++;
            DataMemory.Write(_memory, (int)address, size, *x);
        }
        else
        {
            frame->Loads++;
            uint value = DataMemory.Read(_memory, (int)address, size);
            *x = instruction.Operation == Operation.LoadSigned ? DataMemory.SignExtend(value, size) & _alu.Mask : value;
        }

        if (block.ProfileLog is { HasUses: true })
        {
            var record = (UseRecord*)frame->ProfileLog;
            *record = new UseRecord(UseRecord.HeaderOf(block.PcOf(index), isStore), address);
            frame->ProfileLog = (uint*)(record + 1);
        }

        if (data.Shortcut == Shortcut.None || (data.Filters && PassesFilter(address, isStore)))
        {
            LogKind kind = isStore ? LogKind.Store : LogKind.Load;
            *frame->Log++ =
                new(address, block.PcOf(index), frame->Remaining - block.Bubbles - index, kind, (ushort)size);
        }

        return true;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private bool PassesFilter(uint address, bool isStore)
    {
        uint line = address >> data.LineShift;
        uint* readable = (uint*)&frame->ReadFilter + (line & data.SlotMask);
        uint* writable = (uint*)&frame->WriteFilter + (line & data.SlotMask);
        if (isStore && !data.FiltersWrites)
        {
            *readable = *readable == line ? line : LineFilter.NoLine;
            return true;
        }

        if (*(isStore ? writable : readable) == line)
        {
            return false;
        }

        (*readable, *writable) = (line, isStore ? line : LineFilter.NoLine);
        return true;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void LogBubbles(Block block)
    {
        if (block.Entry.AfterJump && fetches.Shortcut == Shortcut.None)
        {
            *frame->Log++ = new LogRecord(block.Entry.Pc, 0, frame->Remaining, LogKind.Jump, 0);
        }

        for (int cycle = 0; cycle < block.Bubbles; cycle++)
        {
            if (fetches.ChecksFetch(block, cycle))
            {
                CheckFetch(block, cycle);
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void CheckFetch(Block block, int cycle)
    {
        uint pc = block.FetchPcOf(cycle);
        uint line = pc >> fetches.LineShift;
        uint* slot = (uint*)&frame->FetchFilter + (line & fetches.SlotMask);
        if (*slot != line)
        {
            *slot = line;
            *frame->Log++ = new LogRecord(pc, block.ExecutingPcOf(cycle), frame->Remaining - cycle, LogKind.Fetch, 0);
        }
    }
}
