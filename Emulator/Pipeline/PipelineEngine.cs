using System.Numerics;
using System.Runtime.CompilerServices;
using Spear2Emu.Emulator.Running;
using Spear2Emu.Isa;
using Spear2Emu.Memory;
using Spear2Emu.Memory.Modules;

namespace Spear2Emu.Emulator.Pipeline;

/// <summary>
/// The four stages of the SPEAR2, a cycle at a time: the reference for every other engine. Each stage works from
/// the latch before it, and all latches change together when the cycle ends.
/// </summary>
internal sealed class PipelineEngine(Machine machine, uint entry)
{
    private const int FirstInterruptVector = 16;

    private readonly ExecuteStage _executeStage = new(machine);
    private readonly ModuleBus _modules = machine.Modules;
    private readonly uint _entry = entry;
    private readonly uint _pcMask = machine.Alu.Mask;
    private DecodeLatch _decode;
    private ExecuteLatch _execute;
    private WriteBackLatch _writeBack;
    private bool _isResetting;

    public uint FetchPc { get; private set; } = entry;

    public bool HasHalted { get; private set; }

    /// <summary>The instruction in execute or, during a bubble, the one that the pipeline is waiting for.</summary>
    public uint Pc => _execute.Slot is Slot.Instruction or Slot.InterruptEntry ? _execute.Pc : NextPc;

    /// <summary>What the next cycle executes, unless that is a bubble.</summary>
    public Instruction? NextInstruction =>
        _execute is { Slot: Slot.Instruction, HasCode: true } ? _execute.Instruction : null;

    public bool HasJustJumped => _decode.Slot == Slot.JumpBubble;

    /// <summary>What the latest cycle's data access adds to the freeze.</summary>
    public int LatestDataStall => _executeStage.DataStall;

    /// <summary>What the next cycle's decode, execute and write-back work from.</summary>
    public (DecodeLatch Decode, ExecuteLatch Execute, WriteBackLatch WriteBack) Latches =>
        (_decode, _execute, _writeBack);

    private uint NextPc
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get => _decode.Slot == Slot.Instruction ? _decode.Pc : FetchPc;
    }

    /// <summary>Steps until the core halts or sleeps, or the clock reaches a limit.</summary>
    public void Run(int mostSteps, ulong limit)
    {
        do
        {
            Step();
        }
        while (--mostSteps > 0 && !HasHalted && machine.Memory.Now < limit && !machine.Control.IsAsleep);
    }

    /// <summary>Runs one unfrozen cycle, and lets the clock run on through the freeze that it causes.</summary>
    /// <exception cref="GuestFaultException">The cycle counts, and <see cref="Pc"/> is the culprit.</exception>
    [SkipLocalsInit]
    public void Step()
    {
        ulong cycle = machine.Memory.Now + 1;
        machine.Interrupts.Update(cycle);
        int requests = machine.Control.InterruptsEnabled ? machine.Interrupts.UnmaskedPending : 0;

        int word = Fetch();

        // Decode reads the vector table before write-back reaches it, but sees that stage's register at once.
        uint vector = machine.Vectors[Instruction.VectorOf(_decode.Word)];
        uint handler = requests == 0 ? 0 : machine.Vectors[FirstInterruptVector + BitOperations.Log2((uint)requests)];
        WriteBackLatch forwarded = _writeBack;
        WriteBack();

        // From here on the stages go back to front, so that each can fill the latch that the next has finished with.
        Flow flow = _executeStage.Run(_execute, forwarded, _decode.Word, cycle, ref _writeBack);
        if (flow == Flow.Halts)
        {
            HasHalted = true;
            return;
        }

        uint nextPc = NextPc;
        if (flow == Flow.GoesOn)
        {
            Decode(vector);
            _decode = new(Slot.Instruction, FetchPc, word);
            FetchPc = (FetchPc + 1) & _pcMask;
        }
        else
        {
            machine.Profiler?.OnJump(_execute, _executeStage.JumpTarget);
            Slot discarded = _execute.Slot == Slot.InterruptEntry ? Slot.Empty : Slot.JumpBubble;
            _decode = new(discarded);
            _execute = new(discarded);
            FetchPc = nextPc = _executeStage.JumpTarget;
        }

        if (requests != 0 && flow != Flow.EntersException)
        {
            // The highest line wins, but the hardware clears them all.
            machine.Interrupts.Pending &= ~requests;
            machine.Control.IsAsleep = false;
            _execute = new ExecuteLatch(Slot.InterruptEntry, nextPc, Vector: handler);
        }

        if (_modules.WantsReset)
        {
            StepReset();
        }
    }

    /// <summary>The registers with the result that is still in write-back.</summary>
    public void CopyRegistersTo(Span<uint> registers)
    {
        machine.Registers.CopyTo(registers);
        if (_writeBack.Destination == Destination.Register)
        {
            registers[_writeBack.Index] = _writeBack.Value;
        }
    }

    /// <summary>Flips bits of a register wherever its newest value is: the register file, or a latch.</summary>
    public void FlipRegister(int register, uint bits)
    {
        machine.Registers[register] ^= bits;
        bool isInWriteBack = _writeBack.Destination == Destination.Register && _writeBack.Index == register;
        _writeBack = _writeBack with { Value = _writeBack.Value ^ (isInWriteBack ? bits : 0) };
        _execute = _execute with
        {
            X = _execute.X ^ (_execute.Instruction.X == register ? bits : 0),
            Y = _execute.Y ^ (_execute.Instruction.Y == register ? bits : 0),
        };
    }

    /// <summary>Decides, in place of the next cycle, which operands take the result that is in write-back.</summary>
    public void Forward(bool x, bool y)
    {
        if (_writeBack is { Destination: Destination.Register, Value: uint value })
        {
            _execute = _execute with { X = x ? value : _execute.X, Y = y ? value : _execute.Y };
            WriteBack();
        }
    }

    /// <summary>Squashes the instruction in execute and the one behind it, to fetch them again.</summary>
    public void Refetch() => (FetchPc, _decode, _execute) = (_execute.Pc, default, default);

    /// <summary>The state from which another engine could go on, if this is one.</summary>
    public Handover? FindHandover()
    {
        if (_writeBack.Destination == Destination.Vector || _isResetting)
        {
            return null;
        }

        if (_decode.Slot == Slot.JumpBubble && _execute.Slot == Slot.JumpBubble)
        {
            return new Handover(FetchPc, AfterJump: true);
        }

        // The programmer module may have overwritten a word since it was fetched.
        return _execute is { Slot: Slot.Instruction, HasCode: true }
            && _execute.Instruction.Word == machine.Code.Read(_execute.Pc)
            && _decode.Word == machine.Code.Read(_decode.Pc)
                ? new Handover(_execute.Pc, AfterJump: false)
                : null;
    }

    /// <summary>Goes on where another engine stopped, which has made the fetches that the latches hold.</summary>
    public void Resume(Handover state, ReadOnlySpan<uint> registers)
    {
        registers.CopyTo(machine.Registers);
        (_writeBack, FetchPc) = (default, state.Pc);
        if (state.AfterJump)
        {
            (_decode, _execute) = (new(Slot.JumpBubble), new(Slot.JumpBubble));
            return;
        }

        _decode = WordAt(state.Pc);
        Decode(machine.Vectors[Instruction.VectorOf(_decode.Word)]);
        _decode = WordAt((state.Pc + 1) & _pcMask);
        FetchPc = (state.Pc + 2) & _pcMask;
    }

    /// <summary>
    /// A reset takes hold at the end of the cycle after its store. The instruction of that cycle loses its result, so
    /// only a store still has an effect.
    /// </summary>
    private void StepReset()
    {
        _isResetting = !_isResetting;
        if (_isResetting)
        {
            machine.Control.IsAsleep = false;
            _execute = NextInstruction is { Definition.IsStore: true } ? _execute : default;
            return;
        }

        _decode = default;
        _execute = default;
        FetchPc = _entry;
        _modules.Reset(machine.Memory.Now + 1);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private int Fetch()
    {
        machine.Observer?.OnCycle(FetchPc, Pc, _execute.Slot == Slot.Instruction);
        ulong address = AddressSpace.OfInstruction(FetchPc);
        machine.Memory.Fetch(address);
        int word = machine.Code.Read(FetchPc);
        return machine.DataPath?.AfterFetch(address, AddressSpace.InstructionBytes) is { } wire
            && word != CodeMemory.NoCode
            ? (int)DataMemory.Read(wire.At(address, AddressSpace.InstructionBytes), 0, AddressSpace.InstructionBytes)
            : word;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private DecodeLatch WordAt(uint pc) => new(Slot.Instruction, pc, machine.Code.Read(pc));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Decode(uint vector)
    {
        if (_decode.Slot != Slot.Instruction || _decode.Word == CodeMemory.NoCode)
        {
            _execute = new ExecuteLatch(_decode.Slot, _decode.Pc);
            return;
        }

        Instruction instruction = machine.Isa.Decode((ushort)_decode.Word);
        uint[] registers = machine.Registers;
        _execute = new(
            Slot.Instruction, _decode.Pc, instruction, registers[instruction.X], registers[instruction.Y], vector);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void WriteBack()
    {
        if (_writeBack.Destination != Destination.None)
        {
            uint[] file = _writeBack.Destination == Destination.Register ? machine.Registers : machine.Vectors;
            file[_writeBack.Index] = _writeBack.Value;
            _writeBack = default;
        }
    }
}
