using Spear2Emu.Caches.Core;
using Spear2Emu.Caches.Description;
using Spear2Emu.Caches.Levels;
using Spear2Emu.Emulator.Fast;

namespace Spear2Emu.Emulator.Trials;

/// <summary>
/// Works out from the fast engine's log, without the caches, a cycle by which a run has surely come so far. An access
/// to the line that its set served last is a hit, and is left out of the log. Every other counts as the worst miss.
/// </summary>
internal sealed class CycleBound : ILogPlayer
{
    private readonly Costs _fetch;
    private readonly Costs _access;
    private readonly long _worstCycle;

    public CycleBound(Hierarchy hierarchy)
    {
        Fetches = PlanFor(hierarchy.Instructions, unitShift: 1);
        Data = PlanFor(hierarchy.Data, unitShift: 0);
        _fetch = CostsOf(hierarchy.Instructions, takesWrites: false);
        _access = CostsOf(hierarchy.Data, takesWrites: true);
        _worstCycle = 1 + hierarchy.Instructions.WorstCaseCycles + hierarchy.Data.WorstCaseCycles;
        Latest = Math.Max(hierarchy.Clock.Now, hierarchy.BusyUntil);
    }

    public LogPlan Fetches { get; }

    public LogPlan Data { get; }

    /// <summary>The clock would not have passed this cycle.</summary>
    public ulong Latest { get; private set; }

    /// <summary>Whether a line is sure to stay in its L1 until another line of its set is accessed.</summary>
    public static bool Suits(Hierarchy hierarchy) =>
        hierarchy.Ticks is null && KeepsLastLines(hierarchy.Instructions, hierarchy)
        && KeepsLastLines(hierarchy.Data, hierarchy);

    /// <summary>Counts a cycle that the log does not cover.</summary>
    public void AddUnknownCycle() => Latest += (ulong)_worstCycle;

    public void Play(ReadOnlySpan<LogRecord> log, Batch batch)
    {
        long fetchesLogged = 0;
        foreach (ref readonly LogRecord record in log)
        {
            fetchesLogged += record.Kind == LogKind.Fetch ? 1 : 0;
        }

        long fetches = (batch.Cycles * _fetch.Hit) + (fetchesLogged * _fetch.Miss);
        long accesses = ((batch.Loads + batch.Stores) * _access.Hit) + ((log.Length - fetchesLogged) * _access.Miss);
        Latest += (ulong)(batch.Cycles + fetches + accesses);
    }

    private static bool KeepsLastLines(CorePort port, Hierarchy hierarchy)
    {
        if (port.Cache is not { } cache || port.Shortcut != Shortcut.None)
        {
            return port.Shortcut != Shortcut.None;
        }

        CacheMechanisms mechanisms = cache.Mechanisms;
        return cache.Description is { HoldsBothSides: false, TracksPartsOfLines: false, SplitsWords: false }
            && mechanisms is { Prefetching: null, SetMapper: null, Finder: null, VictimFilter: null, Timing: null }
            && mechanisms.FillsEmptyWaysFirst && cache.Description.WriteMiss != WriteMissPolicy.Invalidate
            && hierarchy.Caches.All(level => level.Description.Settings.Inclusion != Inclusion.Inclusive);
    }

    private static LogPlan PlanFor(CorePort port, int unitShift) =>
        port.Cache is null ? new LogPlan(Shortcut.All) : LogPlan.Filtering(port, unitShift);

    private static Costs CostsOf(CorePort port, bool takesWrites)
    {
        if (port.Cache is not { Mechanisms: var mechanisms } cache)
        {
            return new Costs(Hit: port.ShortcutCycles, Miss: 0);
        }

        // A miss reads its line. It may also send a victim down or pass a write on, but not both, unless a rule makes
        // some lines of a write-back cache write through. Those are counted with the hits.
        long transfer = mechanisms.Next.WorstCaseCycles(cache.Geometry.LineBytes);
        long writeThrough = mechanisms.WriteThroughRule is null ? 0 : transfer;
        int transfers = 1 + (takesWrites ? 1 : 0) + (mechanisms.VictimStore is null ? 0 : 1);
        return new Costs(cache.HitCycles + mechanisms.WorstCaseDelay + writeThrough, transfers * transfer);
    }

    /// <param name="Hit">The most that any access stalls, misses aside.</param>
    /// <param name="Miss">The most that a logged access adds to that.</param>
    private readonly record struct Costs(long Hit, long Miss);
}
