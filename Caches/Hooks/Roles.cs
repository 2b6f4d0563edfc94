using Spear2Emu.Caches.Description;
using Spear2Emu.Caches.Levels;
using Spear2Emu.Caches.Replacement;
using Spear2Emu.Caches.Variation;
using Spear2Emu.Common.Metrics;
using Spear2Emu.Memory;
using Spear2Emu.Memory.Modules;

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

/// <summary>Searches a set in place of the comparison of all its tags.</summary>
internal interface ILineFinder
{
    /// <summary>A hit in storage of the mechanism's own, which has served it.</summary>
    const int Beside = -2;

    /// <returns>The way that hits, -1 for a miss, or <see cref="Beside"/>.</returns>
    int Find(int set, ulong line, in Access access);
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

/// <summary>A prefetcher that has to see a missing line arrive before it can answer that miss.</summary>
internal interface IWaitsForFills;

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

    /// <summary>A clean line is about to leave with its bytes, for storage from which it may come back.</summary>
    void OnHandingOnClean(int frame)
    {
    }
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

/// <summary>Knows how fast each frame of its cache is, which the debugger and the lab show.</summary>
internal interface IHasLatencyMap
{
    LatencyMap Map { get; }
}

/// <summary>Its storage lies in the frames, beside the bits that it checks.</summary>
internal interface IStoresCheckBits : IStorageCost;

/// <summary>A mechanism whose settings decide its roles, which parts of it then take.</summary>
internal interface IHasParts
{
    object[] Parts { get; }
}

/// <summary>Works together with other caches, which do not exist yet when it is created.</summary>
internal interface IJoinsHierarchy
{
    /// <summary>Called once all caches stand, and before the engines decide what they may skip.</summary>
    void Join(Hierarchy hierarchy, HierarchyDescription description);
}

/// <summary>Settings that need a certain shape of hierarchy around their cache.</summary>
internal interface IChecksHierarchy
{
    /// <exception cref="Common.InputException">The hierarchy does not have that shape.</exception>
    void Check(HierarchyDescription hierarchy, CacheDescription cache);
}

/// <summary>May have registers that the program reads and writes.</summary>
internal interface IHasRegisters
{
    IExtensionModule? Registers { get; }
}

/// <summary>Times the accesses of the multithreaded core in a clock of its own.</summary>
internal interface ITimesThreads : IRunsThreads
{
    /// <summary>Makes an access of a thread.</summary>
    /// <returns>Its stall in core cycles, which need not be whole.</returns>
    double Serve(int thread, CorePort port, in Access access);
}
