using Spear2Emu.Common.Metrics;
using Spear2Emu.Emulator.Pipeline;
using Spear2Emu.Emulator.Running;
using Spear2Emu.Isa;

namespace Spear2Emu.Emulator.Clocking;

/// <summary>
/// What empty stages cost. They freeze the pipeline as a miss does, so its four stages stay as they are.
/// </summary>
internal sealed class DonorStages(Machine machine, int jumpStall, int useStall) : IPipelineDriver
{
    // What the instruction of the cycle before has produced.
    private int _register = -1;
    private bool _hasSetFlags;
    private bool _hasSetCondition;

    public Counter Uses { get; } = machine.Bank.Create("result_uses");

    /// <summary>Runs one cycle, and then lets pass those that the donors add to it, up to the run's limit.</summary>
    public void Step(PipelineEngine pipeline, ulong maxCycles)
    {
        bool usesResult = Follow(pipeline.NextInstruction);
        pipeline.Step();
        Uses.Add(usesResult ? 1UL : 0);
        ulong stall = (ulong)((usesResult ? useStall : 0) + (pipeline.HasJustJumped ? jumpStall : 0));
        machine.Memory.StallCore(Math.Min(stall, maxCycles - Math.Min(maxCycles, machine.Memory.Now)));
    }

    /// <returns>Whether the instruction needs a register, carry or condition from the one before.</returns>
    private bool Follow(Instruction? next)
    {
        bool uses = _hasSetCondition && next?.Definition.Condition is Condition.IfTrue or Condition.IfFalse;
        bool condition = (machine.Control.Status & StatusFlags.Cond) != 0;
        if (next is not { } instruction || !instruction.Definition.RunsWhen(condition))
        {
            (_register, _hasSetFlags, _hasSetCondition) = (-1, false, false);
            return uses;
        }

        InstructionDefinition definition = instruction.Definition;
        bool usesY = definition.Form == OperandForm.TwoRegisters && instruction.Y == _register;
        uses |= usesY || (definition.ReadsX && instruction.X == _register) || (definition.ReadsCarry && _hasSetFlags);
        (_register, _hasSetFlags, _hasSetCondition) =
            (instruction.Destination, definition.SetsFlags, definition.SetsCondition);
        return uses;
    }
}
