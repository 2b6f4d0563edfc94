namespace Spear2Emu.Caches.FailureRates;

/// <summary>
/// Holds each fetch until it is known whether it commits: it does if the cycle after next completes an instruction.
/// Where nobody reports cycles, as for a trace without a pipeline, every fetch commits at once.
/// </summary>
internal sealed class FetchCommits
{
    private const int StagesToExecute = 2;

    private readonly Queue<Fetch> _inFlight = new();
    private long _cycle;
    private bool _executes;

    /// <summary>An unfrozen cycle starts, whose fetch follows.</summary>
    public void BeginCycle(bool executes)
    {
        // An instruction that halts or faults does not complete, so each is settled only when another cycle follows.
        Settle(_cycle - StagesToExecute, _executes);
        (_cycle, _executes) = (_cycle + 1, executes);
    }

    /// <param name="completes">False if the last cycle's instruction has ended the run.</param>
    public void End(bool completes)
    {
        Settle(_cycle - StagesToExecute, _executes && completes);
        Settle(_cycle, commits: false);
    }

    public void Add(ExposureTracker tracker, TrackedRead read, int offset, int bytes)
    {
        read.Holders++;
        _inFlight.Enqueue(new Fetch(_cycle, tracker, read, offset, bytes));
        Settle(lastCycle: 0, commits: true);
    }

    private void Settle(long lastCycle, bool commits)
    {
        while (_inFlight.TryPeek(out Fetch fetch) && fetch.Cycle <= lastCycle)
        {
            _inFlight.Dequeue();
            fetch.Read.Mark(fetch.Offset, commits ? fetch.Bytes : 0, ByteUse.Consumed);
            fetch.Tracker.Release(fetch.Read);
        }
    }

    private readonly record struct Fetch(long Cycle, ExposureTracker Tracker, TrackedRead Read, int Offset, int Bytes);
}
