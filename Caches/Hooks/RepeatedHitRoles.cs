using Spear2Emu.Memory;

namespace Spear2Emu.Caches;

// A repeated hit is a hit on the line that its set used last. Most accesses are such hits, so how fast a mechanism
// runs depends on how little it needs to know about them. It says so by taking one of these roles. A mechanism that
// takes none is told of every hit through its ordinary hooks.

/// <summary>
/// Declares that a hit on the line that its set used last changes nothing in this mechanism, and that the mechanism
/// never reads <see cref="Access.Cycle"/>. Its hooks may then be called for any, all or none of those hits.
/// </summary>
public interface IIgnoresRepeatedHits;

/// <summary>
/// Declares that this mechanism needs only the number of the hits in a row on the line that a set used last, not
/// their addresses, kinds or PCs. Its hooks are then called for some of those hits, and this method for the rest.
/// </summary>
public interface ICountsRepeatedHits
{
    /// <summary>
    /// Called late, but before anything else happens in that set and before the results are read. Other sets may
    /// have been accessed in between. It must leave the mechanism as its hooks would have after so many hits.
    /// </summary>
    /// <param name="count">At least 1.</param>
    /// <param name="lastCycle">The cycle of the last of the hits.</param>
    void OnRepeatedHits(int setIndex, int way, ulong count, ulong lastCycle);
}

/// <summary>Takes back the promise about time that <see cref="IIgnoresRepeatedHits"/> makes.</summary>
internal interface IReadsCycles;

/// <summary>Is told of repeated hits at once, through a call that does less than its ordinary hooks.</summary>
internal interface IWatchesRepeatedHits
{
    /// <summary>Accesses of one kind and size go to consecutive addresses of a line, in consecutive cycles.</summary>
    void WatchHits(int frame, in Access first, int count);
}

/// <summary>
/// Keeps the lines of all sets in one order of use, and so needs only the last hit of each run. It is told of those
/// in the order in which they came, before anything else happens in the cache.
/// </summary>
internal interface IOrdersRepeatedHits
{
    void OnLastHit(int frame);
}

/// <summary>Lets hits be repeated only on some lines, or makes them take time.</summary>
internal interface IGuardsRepeatedHits
{
    /// <summary>Says that the next hit on a line has to take the full path.</summary>
    const int NotRepeatable = -1;

    /// <summary>Asked after an access. The answer must hold until the cache ends the run in that set.</summary>
    /// <returns>The cycles that it adds to each further hit on a frame, or <see cref="NotRepeatable"/>.</returns>
    int CyclesOfRepeat(int frame);
}

/// <summary>A prefetcher that answers every read of a line by asking for one other line, and no write at all.</summary>
internal interface IPrefetchesOnEveryRead
{
    int LinesAhead { get; }
}
