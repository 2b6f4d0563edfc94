using Spear2Emu.Common.Settings;
using Spear2Emu.Memory;

namespace Spear2Emu.Caches.Prefetching;

/// <summary>A prefetcher that looks <c>prefetch-distance</c> steps ahead.</summary>
internal interface IUsesPrefetchDistance;

/// <summary>A prefetcher whose requests load one sub-line each, where others load the whole line.</summary>
internal interface IPrefetchesSubLines;

/// <summary>
/// Dinero IV's fetch policies. Only a read starts a prefetch, which loads one sub-line. In a cache without sub-lines
/// that is a whole line.
/// </summary>
internal abstract class NextLinePrefetcher(CacheContext cache, AccessOutcome leastOutcome)
    : IPrefetcher, IUsesPrefetchDistance, IPrefetchesSubLines
{
    protected ulong DistanceBytes { get; } =
        (ulong)cache.PrefetchDistance * (ulong)cache.Cache.Description.SubLineBytes;

    public void OnAccess(in Access access, AccessOutcome outcome, PrefetchRequests requests)
    {
        if (!access.IsWrite && outcome >= leastOutcome && TargetOf(access.Address) is { } target)
        {
            requests.Add(target);
        }
    }

    /// <returns>The address to prefetch after a read of <paramref name="address"/>, if any.</returns>
    protected virtual ulong? TargetOf(ulong address) => address + DistanceBytes;
}

[Mechanism("always", "Prefetches the next line or sub-line after every read.")]
internal sealed class AlwaysPrefetcher(CacheContext cache) : NextLinePrefetcher(cache, AccessOutcome.Hit),
IPrefetchesOnEveryRead
{
    public int LinesAhead { get; } = cache.PrefetchDistance;
}

[Mechanism("miss", "Prefetches the next line or sub-line after a read miss.")]
internal sealed class MissPrefetcher(CacheContext cache) : NextLinePrefetcher(cache, AccessOutcome.Miss),
IIgnoresRepeatedHits;

[Mechanism("tagged", "Prefetches the next line or sub-line after a read miss, or the first read of a prefetched one.")]
internal sealed class TaggedPrefetcher(CacheContext cache) : NextLinePrefetcher(cache, AccessOutcome.FirstUse),
IIgnoresRepeatedHits;

/// <summary>A fetch policy that stays within the line that was read.</summary>
internal abstract class WithinLinePrefetcher(CacheContext cache) : NextLinePrefetcher(cache, AccessOutcome.Hit), IWarns
{
    private readonly string _cacheName = cache.Cache.Name;

    public string? Warning => DistanceBytes > OffsetMask
        ? $"{_cacheName}.prefetch stays within a line, but prefetch-distance reaches past its end; "
            + $"set {_cacheName}.sub-line, so that a line has more sub-lines than that distance"
        : null;

    protected ulong OffsetMask { get; } = (ulong)cache.LineBytes - 1;
}

[Mechanism("load-forward", "Prefetches the next sub-line after every read, but never beyond the line.")]
internal sealed class LoadForwardPrefetcher(CacheContext cache) : WithinLinePrefetcher(cache)
{
    protected override ulong? TargetOf(ulong address) =>
        (address & OffsetMask) + DistanceBytes <= OffsetMask ? address + DistanceBytes : null;
}

[Mechanism("sub-line", "Prefetches the next sub-line after every read, wrapping around within the line.")]
internal sealed class SubLinePrefetcher(CacheContext cache) : WithinLinePrefetcher(cache)
{
    protected override ulong? TargetOf(ulong address) =>
        (address & ~OffsetMask) | ((address + DistanceBytes) & OffsetMask);
}
