using System.Runtime.CompilerServices;
using Spear2Emu.Isa;
using Spear2Emu.Memory;
using Spear2Emu.Memory.Modules;

namespace Spear2Emu.Emulator.Pipeline;

/// <summary>What the execute stage hands on.</summary>
/// <param name="EntersException">A trap or an interrupt entry, during which no further interrupt is accepted.</param>
internal readonly record struct ExecuteOutcome(
    WriteBackLatch Result = default, uint? JumpTarget = null, bool EntersException = false, bool Halts = false);

/// <summary>
/// The third stage, where operands are forwarded and every ALU operation, load, store and jump happens.
/// </summary>
internal sealed class ExecuteStage(Machine machine)
{
    private readonly Alu _alu = machine.Alu;
    private readonly ControlModule _control = machine.Control;
    private readonly CoreCounters _counters = machine.Counters;

    public int DataStall { get; private set; }

    /// <param name="forwarded">The result of the instruction before, which decode was too early to read.</param>
    /// <param name="following">The word behind this one, to recognise the idle loop of the original start-up
    /// code.</param>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public ExecuteOutcome Run(in ExecuteLatch latch, in WriteBackLatch forwarded, in DecodeLatch following, ulong cycle)
    {
        DataStall = 0;
        switch (latch.Slot)
        {
            case Slot.Empty:
                return default;
            case Slot.JumpBubble:
                _counters.JumpBubbles.Add();
                return default;
            case Slot.InterruptEntry:
                _counters.Interrupts.Add();
                return EnterException(latch.Pc, latch.Vector);
        }

        if (latch.Instruction.Definition is null)
        {
            throw new GuestFaultException("executed an address that holds no code");
        }

        Instruction instruction = latch.Instruction;
        if (instruction.IsIdleLoop(following.Word) && _control.NextInterruptCycle == InterruptLines.Never)
        {
            return new ExecuteOutcome(Halts: true);
        }

        bool forwards = forwarded.Destination == Destination.Register;
        uint x = forwards && forwarded.Index == instruction.X ? forwarded.Value : latch.X;
        uint y = forwards && forwarded.Index == instruction.Y ? forwarded.Value : latch.Y;
        bool runs = instruction.Definition.RunsWhen((_control.Status & StatusFlags.Cond) != 0);
        ExecuteOutcome outcome = runs ? Perform(latch, x, y, cycle) : default;
        _counters.Instructions.Add();
        if (outcome.JumpTarget is not null)
        {
            _counters.TakenJumps.Add();
        }

        return outcome;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static ExecuteOutcome Result(int register, uint value) =>
        new(new WriteBackLatch(Destination.Register, register, value));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private ExecuteOutcome Perform(in ExecuteLatch latch, uint x, uint y, ulong cycle)
    {
        Instruction instruction = latch.Instruction;
        InstructionDefinition definition = instruction.Definition;
        uint nextPc = (latch.Pc + 1) & _alu.Mask;
        switch (definition.Operation)
        {
            case <= Operation.BitTest:
                byte status = _control.Status;
                uint b = definition.ReadsY ? y : instruction.ImmediateOperand & _alu.Mask;
                uint value = _alu.Execute(definition.Operation, x, b, ref status);
                _control.Status = status;
                return definition.SetsCondition ? default : Result(instruction.X, value);
            case Operation.LoadSigned or Operation.LoadUnsigned or Operation.Store:
                return Transfer(latch, y, x, cycle);
            case Operation.LoadFrame or Operation.StoreFrame:
                return TransferThroughFramePointer(latch, x, cycle);
            case Operation.JumpRelative:
                return new(JumpTarget: (latch.Pc + instruction.ImmediateOperand) & _alu.Mask);
            case Operation.JumpRegister:
                return new(JumpTarget: x);
            case Operation.Call:
                return Result(Instruction.LinkRegister, nextPc) with { JumpTarget = x };
            case Operation.Trap:
                return EnterException(nextPc, latch.Vector);
            case Operation.ReturnFromException:
                _control.LeaveException();
                return new(JumpTarget: x);
            case Operation.LoadVector:
                return Result(instruction.X, latch.Vector);
            case Operation.StoreVector:
                return new(new WriteBackLatch(Destination.Vector, Instruction.VectorOf(instruction.Word), x));
            case Operation.Illegal when (machine.Interrupts.Mask >> InterruptLines.Illegal & 1) != 0:
                throw MaskedIllegal(instruction.Word);
            case Operation.Illegal:
                machine.Interrupts.Pending |= 1 << InterruptLines.Illegal;
                return default;
            default:
                return default;
        }
    }

    private ExecuteOutcome EnterException(uint returnPc, uint handler)
    {
        _control.EnterException();
        return Result(Instruction.ExceptionRegister, returnPc) with { JumpTarget = handler, EntersException = true };
    }

    private ExecuteOutcome TransferThroughFramePointer(in ExecuteLatch latch, uint value, ulong cycle)
    {
        InstructionDefinition definition = latch.Instruction.Definition;
        ref uint pointer = ref _control.FramePointers[definition.FramePointer];
        uint address = (pointer + (uint)(latch.Instruction.Immediate * definition.AccessBytes)) & _alu.Mask;
        Check(definition, address);

        // The address may be the pointer's own register: a load then sees the old value, and a store wins.
        uint moved = (pointer + (uint)(definition.FrameStep * definition.AccessBytes)) & _alu.Mask;
        if (definition.IsStore)
        {
            pointer = moved;
            return Transfer(latch, address, value, cycle);
        }

        ExecuteOutcome loaded = Transfer(latch, address, value, cycle);
        pointer = moved;
        return loaded;
    }

    private ExecuteOutcome Transfer(in ExecuteLatch latch, uint address, uint value, ulong cycle)
    {
        InstructionDefinition definition = latch.Instruction.Definition;
        int size = definition.AccessBytes;
        if (!Check(definition, address))
        {
            value = TransferWithMemory(definition.IsStore, address, size, value, latch.Pc);
        }
        else if (definition.IsStore)
        {
            machine.Modules.Write(_alu.SignExtend(address), size, value, cycle);
        }
        else
        {
            value = machine.Modules.Read(_alu.SignExtend(address), size, cycle);
        }

        bool isSigned = definition.Operation == Operation.LoadSigned;
        return definition.IsStore
            ? default
            : Result(latch.Instruction.X, isSigned ? DataMemory.SignExtend(value, size) & _alu.Mask : value);
    }

    private uint TransferWithMemory(bool isStore, uint address, int size, uint value, uint pc)
    {
        Span<byte> bytes = machine.DataPath?.DataWire is { } wire
            ? wire.At(address, size)
            : machine.Data.Bytes.AsSpan((int)address, size);
        if (isStore)
        {
            DataMemory.Write(bytes, 0, size, value);
            machine.Data.NoteWrite(address);
        }

        AccessKind kind = isStore ? AccessKind.Write : AccessKind.Read;
        machine.Observer?.OnData(kind, address, size);
        DataStall = machine.Memory.AccessData(kind, address, size, AddressSpace.OfInstruction(pc));
        return DataMemory.Read(bytes, 0, size);
    }

    /// <returns>Whether the address is in the module window.</returns>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private bool Check(InstructionDefinition definition, uint address)
    {
        bool isModule = _alu.Mask - address < AddressSpace.ModuleWindowBytes;
        bool isAligned = (address & (definition.AccessBytes - 1)) == 0;
        return isAligned && (isModule || address < machine.Data.Bytes.Length)
            ? isModule
            : throw BadAddress(definition, address, isAligned);
    }

    private static GuestFaultException MaskedIllegal(ushort word) =>
        new($"illegal instruction 0x{word:x4} while interrupt line 15 is masked");

    private GuestFaultException BadAddress(InstructionDefinition definition, uint address, bool isAligned)
    {
        string access =
            $"{definition.AccessBytes}-byte {(definition.IsStore ? "store to" : "load from")} 0x{address:x}";
        return new GuestFaultException(isAligned
            ? $"{access}, outside data memory (memory.data-size is {Common.ByteSize.Format(machine.Data.Bytes.Length)})"
            : $"misaligned {access}");
    }
}
