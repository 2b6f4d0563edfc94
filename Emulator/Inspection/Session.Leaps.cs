namespace Spear2Emu.Emulator.Inspection;

// A long move leaps: it runs on the fast engine, which takes no notes, and lands on the pipeline some cycles before
// its target. Every snapshot and every cycle that is shown thus has the notes that a run on the pipeline would have.
internal sealed partial class Session
{
    // A search takes this many beats on the pipeline before it tries to leap, since most goals are near.
    private const int BeatsBeforeLeap = 1 << 13;

    // The cycles that a leap runs between two looks at the cancellation token.
    private const ulong LeapPiece = 1 << 18;

    // Leaps leave a snapshot whenever the run has grown by this fraction.
    private const int GrowthDivisor = 8;

    private static readonly HashSet<uint> NoPlaces = [];

    private ulong _furthestLeap;

    /// <summary>Whether long moves use the fast engine. <see cref="Calls"/> then misses what they leap over.</summary>
    public bool Leaps { get; init; }

    /// <summary>How far before its target a leap must end, for its landing not to pass the target.</summary>
    private ulong Margin => Math.Max(NearCycles, _run.LongestLanding);

    private ulong NextFlipCycle => _run.Strikes.Count < _flips.Count
        ? _flips[_run.Strikes.Count].Fault.Cycle
        : ulong.MaxValue;

    /// <summary>No leap may pass this cycle.</summary>
    private ulong Horizon => Math.Min(NextFlipCycle, LastCycle ?? _run.Simulation.MaxCycles);

    /// <summary>Leaps until a cycle, the next flip or the run's end is near.</summary>
    private void Approach(ulong cycle, CancellationToken cancellation)
    {
        while (IsFar(Math.Min(cycle, Horizon)) && !cancellation.IsCancellationRequested)
        {
            ulong from = _run.Now;
            ulong target = Math.Min(cycle, Horizon);

            // On known ground the user is looking around, so snapshots get denser towards the target.
            bool isKnown = target <= _furthestLeap;
            ulong stop = isKnown ? target - ((target - from) / 4) : Math.Max(NextLeapSnapshot, from + (2 * Margin));
            if (!Leap(Math.Min(stop, target - (2 * Margin)), NoPlaces, cancellation))
            {
                Restore(from);
            }
            else if (isKnown && !cancellation.IsCancellationRequested)
            {
                _checkpoints.KeepNear(_run);
            }
            else
            {
                KeepSnapshotIfDue();
            }
        }
    }

    /// <summary>Leaps over the cycles that cannot meet a goal. A leap that may have met it is taken back.</summary>
    private void SkipWhileUnmet(Goal goal, ulong bound, CancellationToken cancellation)
    {
        // A region keeps the fast engine's breakpoints for itself.
        if (!goal.CanBeTallied || (goal.Places is not null && _run.Simulation.Options.Region is not null))
        {
            return;
        }

        bool hasOvershot = false;
        ulong stride = 8 * Margin;
        while (stride >= 4 * Margin && IsFar(Math.Min(bound, Horizon)) && goal.MetBy(_run) is null
            && !cancellation.IsCancellationRequested)
        {
            ulong from = _run.Now;
            ulong tally = goal.Tally(_run);
            ulong room = Math.Min(bound, Horizon) - (2 * Margin) - from;
            _checkpoints.KeepNear(_run);
            if (Leap(from + Math.Min(stride, room), goal.Places ?? NoPlaces, cancellation) && goal.Tally(_run) == tally)
            {
                KeepSnapshotIfDue();
                stride *= hasOvershot ? 1UL : 2;
            }
            else
            {
                Restore(from);
                stride /= 4;
                hasOvershot = true;
            }
        }
    }

    private ulong NextLeapSnapshot => _checkpoints.NextDue + (_checkpoints.NextDue / GrowthDivisor);

    private bool IsFar(ulong cycle) => Leaps && _run.CanLeap && cycle > _run.Now && cycle - _run.Now > 4 * Margin;

    private void KeepSnapshotIfDue()
    {
        if (_run.Now >= NextLeapSnapshot)
        {
            _checkpoints.Add(_run);
        }
    }

    /// <returns>False if the run has ended on the way, which leaves it without notes on its last cycles.</returns>
    private bool Leap(ulong cycle, IReadOnlySet<uint> places, CancellationToken cancellation)
    {
        while (_run.Now < cycle && !_run.Simulation.HasEnded && !cancellation.IsCancellationRequested)
        {
            _run.Leap(Math.Min(cycle, _run.Now + LeapPiece), places);
            Progress?.Invoke();
        }

        _run.Land();
        _furthestLeap = Math.Max(_furthestLeap, _run.Now);
        if (_run.Simulation.HasEnded)
        {
            LastCycle = Math.Min(_run.Now, _run.Simulation.MaxCycles);
        }

        return !_run.Simulation.HasEnded;
    }
}
