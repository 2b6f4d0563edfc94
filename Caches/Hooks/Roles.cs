using Spear2Emu.Caches.Core;
using Spear2Emu.Caches.Replacement;
using Spear2Emu.Common.Metrics;
using Spear2Emu.Memory;

namespace Spear2Emu.Caches;

// Roles of built-in mechanisms. A mechanism that is an IMemoryPort is placed between its cache and the next level.

/// <summary>A replacement policy that is nothing but an order of the ways, which its cache keeps for it.</summary>
internal interface IPlainReplacement
{
    WayOrder Order { get; }

    bool RefreshesOnHit { get; }
}

/// <summary>A replacement policy that keeps each set in an order, which reports can show.</summary>
internal interface IOrdersWays
{
    IEnumerable<int> NextVictimFirst(int set);
}

/// <summary>Adds figures that are not plain counters to the mechanism's table in the report.</summary>
internal interface IReportsMetrics
{
    void Report(Table metrics);
}

/// <summary>
/// Has something to tell the user when the run ends, such as that it was used outside its assumptions.
/// </summary>
internal interface IWarns
{
    string? Warning { get; }
}

/// <summary>Cannot work on a trace that does not say which instruction made each access.</summary>
internal interface INeedsPcs;

/// <summary>A replacement policy that is asked for its victim even while a way is empty.</summary>
internal interface IIgnoresEmptyWays;

/// <summary>Sees each access before its lookup, and may hold it up.</summary>
internal interface IAccessGate
{
    /// <summary>A bound on what <see cref="Admit"/> returns.</summary>
    long WorstCaseWait { get; }

    /// <returns>The cycles that the access waits.</returns>
    int Admit(in Access access);
}

/// <summary>Decides in which set a line belongs, in place of its low address bits.</summary>
internal interface ISetMapper
{
    int SetOf(ulong line);
}

/// <summary>Searches a set in place of the comparison of all its tags.</summary>
internal interface ILineFinder
{
    /// <summary>A hit in storage of the mechanism's own, which has served it.</summary>
    const int Beside = -2;

    /// <returns>The way that hits, -1 for a miss, or <see cref="Beside"/>.</returns>
    int Find(int set, ulong line, in Access access);
}

/// <summary>Keeps lines from being victims. If it leaves a set no victim, a miss bypasses the cache.</summary>
internal interface IVictimFilter
{
    bool MayEvict(int set, int way);
}

/// <summary>Something below a cache that is handed every victim, clean ones too, and may hand it back.</summary>
internal interface IVictimStore
{
    /// <summary>Asked before a line is read, since it comes back as dirty as it left.</summary>
    bool HoldsDirty(ulong lineAddress);
}

/// <summary>Keeps copies of lines beside its cache.</summary>
internal interface ILineHolder
{
    /// <returns>Whether the line was there and dirty.</returns>
    bool Discard(ulong lineAddress);

    void DiscardAll();

    /// <summary>Writes a line back if it is there and dirty, and keeps it.</summary>
    void CopyBack(ulong lineAddress, in Access cause)
    {
    }

    /// <summary>Writes back whatever is dirty.</summary>
    void Flush(in Access cause)
    {
    }
}

/// <summary>
/// Prefetches into storage of its own. The <c>prefetch</c> key chooses it, like an <see cref="IPrefetcher"/>.
/// </summary>
internal interface IPrefetchBuffer;

/// <summary>Makes every access to its cache take longer.</summary>
internal interface IAddsLatency
{
    int ExtraCycles { get; }
}

/// <summary>Follows a line's dirty bit between its fill and its eviction.</summary>
internal interface IDirtyObserver
{
    void OnDirtied(int frame);

    /// <summary>The line is about to be written back, and will stay.</summary>
    void OnCleaning(int frame);
}

/// <summary>Acts once an access is otherwise complete, and may hold it up.</summary>
internal interface IAccessFinisher
{
    /// <summary>A bound on what <see cref="Finish"/> returns.</summary>
    long WorstCaseFinish { get; }

    /// <param name="frame">Where the access's line is, or -1.</param>
    /// <returns>The cycles that it adds.</returns>
    int Finish(int frame, in Access access);
}

/// <summary>Keeps some lines of a write-back cache from becoming dirty.</summary>
internal interface IWriteThroughRule
{
    bool WritesThrough(ulong address);
}

/// <summary>Makes an access's time depend on its frame. It has the last word, and may move the line.</summary>
internal interface IFrameTiming
{
    /// <summary>A bound on what <see cref="Settle"/> returns.</summary>
    long WorstCaseSettle { get; }

    /// <param name="frame">Where the access's line is, before and after; or -1.</param>
    /// <param name="cycles">What the access has taken so far.</param>
    /// <returns>The cycles that it adds.</returns>
    int Settle(ref int frame, bool isHit, in Access access, int cycles);
}

/// <summary>Keeps something for each frame, and moves it along when lines move within their set.</summary>
internal interface IFollowsLines
{
    /// <summary>Two frames, of which one may be empty, are about to exchange their lines.</summary>
    void OnExchange(int frame, int other);
}

/// <summary>A mechanism whose settings decide its roles, which parts of it then take.</summary>
internal interface IHasParts
{
    object[] Parts { get; }
}

/// <summary>Settings that decide what a mechanism has to know beyond addresses.</summary>
internal interface IStatesNeeds
{
    /// <summary>As <see cref="INeedsPcs"/>.</summary>
    bool NeedsPcs { get; }

    /// <summary>Whether it reads <see cref="CacheSurroundings.Program"/>.</summary>
    bool NeedsProgram { get; }
}
