using System.Runtime.CompilerServices;
using Spear2Emu.Emulator.Running;
using Spear2Emu.Isa;
using Spear2Emu.Memory;
using Spear2Emu.Memory.Modules;

namespace Spear2Emu.Emulator.Pipeline;

/// <summary>Where the execute stage sends the program.</summary>
internal enum Flow
{
    GoesOn,
    Jumps,

    /// <summary>A trap or an interrupt entry: a jump during which no further interrupt is accepted.</summary>
    EntersException,
    Halts,
}

/// <summary>
/// The third stage, where operands are forwarded and every ALU operation, load, store and jump happens.
/// </summary>
internal sealed class ExecuteStage(Machine machine)
{
    private readonly Alu _alu = machine.Alu;
    private readonly ControlModule _control = machine.Control;
    private readonly CoreCounters _counters = machine.Counters;

    public int DataStall { get; private set; }

    /// <summary>Of the latest instruction that did not go on to the next.</summary>
    public uint JumpTarget { get; private set; }

    /// <param name="forwarded">The result of the instruction before, which decode was too early to read.</param>
    /// <param name="followingWord">Shows the idle loop of the original start-up code.</param>
    /// <param name="result">Empty, and left so unless there is something to write back.</param>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Flow Run(
        in ExecuteLatch latch, WriteBackLatch forwarded, int followingWord, ulong cycle, ref WriteBackLatch result)
    {
        DataStall = 0;
        switch (latch.Slot)
        {
            case Slot.Empty:
                return Flow.GoesOn;
            case Slot.JumpBubble:
                _counters.JumpBubbles.Add();
                return Flow.GoesOn;
            case Slot.InterruptEntry:
                _counters.Interrupts.Add();
                return EnterException(latch.Pc, latch.Vector, out result);
        }

        if (latch.Instruction.Definition is null)
        {
            throw new GuestFaultException("executed an address that holds no code");
        }

        Instruction instruction = latch.Instruction;
        if (instruction.IsIdleLoop(followingWord) && _control.NextInterruptCycle == InterruptLines.Never)
        {
            return Flow.Halts;
        }

        int forwardedRegister = forwarded.Destination == Destination.Register ? forwarded.Index : -1;
        uint x = forwardedRegister == instruction.X ? forwarded.Value : latch.X;
        uint y = forwardedRegister == instruction.Y ? forwarded.Value : latch.Y;
        bool runs = instruction.Definition.RunsWhen((_control.Status & StatusFlags.Cond) != 0);
        Flow flow = runs ? Perform(latch, x, y, cycle, ref result) : Flow.GoesOn;
        _counters.Instructions.Add();
        if (flow != Flow.GoesOn)
        {
            _counters.TakenJumps.Add();
        }

        return flow;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private Flow Perform(in ExecuteLatch latch, uint x, uint y, ulong cycle, ref WriteBackLatch result)
    {
        Instruction instruction = latch.Instruction;
        InstructionDefinition definition = instruction.Definition;
        uint nextPc = (latch.Pc + 1) & _alu.Mask;
        uint value;
        switch (definition.Operation)
        {
            case <= Operation.BitTest:
                byte status = _control.Status;
                uint b = definition.ReadsY ? y : instruction.ImmediateOperand & _alu.Mask;
                value = _alu.Execute(definition.Operation, x, b, ref status);
                _control.Status = status;
                break;
            case Operation.LoadSigned or Operation.LoadUnsigned or Operation.Store:
                value = Transfer(latch, y, x, cycle);
                break;
            case Operation.LoadFrame or Operation.StoreFrame:
                value = TransferThroughFramePointer(latch, x, cycle);
                break;
            case Operation.LoadVector:
                value = latch.Vector;
                break;
            case Operation.JumpRelative:
                return JumpTo((latch.Pc + instruction.ImmediateOperand) & _alu.Mask);
            case Operation.JumpRegister:
                return JumpTo(x);
            case Operation.Call:
                result = new(Destination.Register, Instruction.LinkRegister, nextPc);
                return JumpTo(x);
            case Operation.Trap:
                return EnterException(nextPc, latch.Vector, out result);
            case Operation.ReturnFromException:
                _control.LeaveException();
                return JumpTo(x);
            case Operation.StoreVector:
                result = new(Destination.Vector, Instruction.VectorOf(instruction.Word), x);
                return Flow.GoesOn;
            case Operation.Illegal when (machine.Interrupts.Mask >> InterruptLines.Illegal & 1) != 0:
                throw MaskedIllegal(instruction.Word);
            case Operation.Illegal:
                machine.Interrupts.Pending |= 1 << InterruptLines.Illegal;
                return Flow.GoesOn;
            default:
                return Flow.GoesOn;
        }

        if (definition.WritesX)
        {
            result = new(Destination.Register, instruction.X, value);
        }

        return Flow.GoesOn;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private Flow JumpTo(uint target)
    {
        JumpTarget = target;
        return Flow.Jumps;
    }

    private Flow EnterException(uint returnPc, uint handler, out WriteBackLatch result)
    {
        _control.EnterException();
        (result, JumpTarget) = (new(Destination.Register, Instruction.ExceptionRegister, returnPc), handler);
        return Flow.EntersException;
    }

    private uint TransferThroughFramePointer(in ExecuteLatch latch, uint value, ulong cycle)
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

        uint loaded = Transfer(latch, address, value, cycle);
        pointer = moved;
        return loaded;
    }

    /// <returns>What a load has read.</returns>
    private uint Transfer(in ExecuteLatch latch, uint address, uint value, ulong cycle)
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

        return definition.Operation == Operation.LoadSigned ? DataMemory.SignExtend(value, size) & _alu.Mask : value;
    }

    private uint TransferWithMemory(bool isStore, uint address, int size, uint value, uint pc)
    {
        AccessKind kind = isStore ? AccessKind.Write : AccessKind.Read;
        Span<byte> bytes = machine.DataPath?.BeforeData(kind, address, size, AddressSpace.OfInstruction(pc)) is { } wire
            ? wire.At(address, size)
            : machine.Data.Bytes.AsSpan((int)address, size);
        if (isStore)
        {
            DataMemory.Write(bytes, 0, size, value);
            machine.Data.NoteWrite(address);
        }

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
