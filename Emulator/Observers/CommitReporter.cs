using Spear2Emu.Caches.FailureRates;
using Spear2Emu.Common.Metrics;

namespace Spear2Emu.Emulator.Observers;

/// <summary>Tells the failure models which cycles complete an instruction, and so which fetches commit.</summary>
internal sealed class CommitReporter(FetchCommits commits, Counter instructions) : IRunObserver
{
    private ulong _executed;

    public void OnCycle(uint fetchPc, uint pc, bool executes)
    {
        _executed += executes ? 1UL : 0;
        commits.BeginCycle(executes);
    }

    public void OnRunEnded() => commits.End(completes: _executed == instructions.Value);
}
