using Spear2Emu.Caches.Adaptive;
using Spear2Emu.Common.Metrics;

namespace Spear2Emu.Emulator.Observers;

/// <summary>Tells whatever acts at intervals of instructions how far the run has come.</summary>
internal sealed class TickReporter(IntervalTicks ticks, Counter instructions) : IRunObserver
{
    public bool NeedsEveryCycle => ticks.HasMechanisms;

    /// <summary>A cycle completes one instruction at most.</summary>
    public ulong CyclesUntilDue => ticks.Series!.NextRowAt - ticks.Instructions;

    public void AfterUnseenCycles(ulong cycles, ulong instructions) => ticks.Skip(cycles, instructions);

    public void OnCycle(uint fetchPc, uint pc, bool executes) => ticks.BeginCycle(executes);

    public void OnRunEnded() => ticks.Series?.End(instructions.Value);
}
