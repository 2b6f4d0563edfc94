using Spear2Emu.Caches.Adaptive;
using Spear2Emu.Common.Metrics;

namespace Spear2Emu.Emulator;

/// <summary>Shows every cycle to whatever acts at intervals of instructions.</summary>
internal sealed class TickReporter(IntervalTicks ticks, Counter instructions) : IRunObserver
{
    public void OnCycle(uint fetchPc, uint pc, bool executes) => ticks.BeginCycle(executes);

    public void OnRunEnded() => ticks.Series?.End(instructions.Value);
}
