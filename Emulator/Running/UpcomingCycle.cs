using Spear2Emu.Emulator.Fast;
using Spear2Emu.Emulator.Pipeline;
using Spear2Emu.Isa;
using Spear2Emu.Memory;

namespace Spear2Emu.Emulator.Running;

/// <summary>
/// What the pipeline's next cycle is going to do, read from its latches. Timing models of their own decide from it
/// when that cycle may run, and leave its meaning to the pipeline.
/// </summary>
internal readonly struct UpcomingCycle
{
    public UpcomingCycle(Machine machine, PipelineEngine pipeline)
    {
        ulong fetched = AddressSpace.OfInstruction(pipeline.FetchPc);
        Fetch = new Access(AccessKind.Fetch, fetched, AddressSpace.InstructionBytes, fetched, cycle: 0);
        (DecodeLatch decode, ExecuteLatch execute, WriteBackLatch writeBack) = pipeline.Latches;
        (LeavesProgram, Completes) = (execute.Slot == Slot.InterruptEntry, execute.Slot == Slot.Instruction);
        if (pipeline.NextInstruction is not { Definition: var definition } instruction
            || !definition.RunsWhen((machine.Control.Status & StatusFlags.Cond) != 0))
        {
            return;
        }

        Instruction = instruction;
        Halts = instruction.IsIdleLoop(decode.Word) && machine.Control.NextInterruptCycle == InterruptLines.Never;
        Completes = !Halts;
        LeavesProgram = Halts || definition.Operation is Operation.Trap or Operation.Illegal;
        if (definition.AccessBytes == 0)
        {
            return;
        }

        uint address = machine.Alu.Mask & (definition.Operation is Operation.LoadFrame or Operation.StoreFrame
            ? machine.Control.FramePointers[definition.FramePointer]
                + (uint)(instruction.Immediate * definition.AccessBytes)
            : writeBack.Destination == Destination.Register && writeBack.Index == instruction.Y ? writeBack.Value
            : execute.Y);
        if (machine.Alu.Mask - address < AddressSpace.ModuleWindowBytes)
        {
            // Frame pointers are registers of the core, although programs reach them as a module's.
            int offset = machine.Alu.SignExtend(address) + FramePointerWindow.Bias;
            LeavesProgram = ((uint)offset & FramePointerWindow.OutsideBits) != 0;
            return;
        }

        Data = new Access(
            definition.IsStore ? AccessKind.Write : AccessKind.Read, address, definition.AccessBytes,
            AddressSpace.OfInstruction(execute.Pc), cycle: 0);
    }

    public Access Fetch { get; }

    /// <summary>Null for a bubble, and for an instruction that its condition skips.</summary>
    public Instruction? Instruction { get; }

    /// <summary>Its load from or store to data memory.</summary>
    public Access? Data { get; }

    /// <summary>Whether it counts as an instruction, which a skipped one does too.</summary>
    public bool Completes { get; }

    public bool Halts { get; }

    /// <summary>Whether it accesses a module, raises or enters an exception, or halts.</summary>
    public bool LeavesProgram { get; }
}
