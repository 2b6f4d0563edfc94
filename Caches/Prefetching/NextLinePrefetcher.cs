using Spear2Emu.Common.Settings;
using Spear2Emu.Memory;

namespace Spear2Emu.Caches.Prefetching;

/// <summary>A prefetcher that looks <c>prefetch-distance</c> steps ahead.</summary>
internal interface IUsesPrefetchDistance;

/// <summary>One-block lookahead, by Dinero IV's rules: only reads start a prefetch.</summary>
internal abstract class NextLinePrefetcher(CacheContext cache, AccessOutcome leastOutcome)
    : IPrefetcher, IUsesPrefetchDistance
{
    private readonly ulong _distanceBytes = (ulong)cache.PrefetchDistance * (ulong)cache.LineBytes;

    public void OnAccess(in Access access, AccessOutcome outcome, PrefetchRequests requests)
    {
        if (!access.IsWrite && outcome >= leastOutcome)
        {
            requests.Add(access.Address + _distanceBytes);
        }
    }
}

[Mechanism("always", "Prefetches the next line after every read.")]
internal sealed class AlwaysPrefetcher(CacheContext cache) : NextLinePrefetcher(cache, AccessOutcome.Hit);

[Mechanism("miss", "Prefetches the next line after a read miss.")]
internal sealed class MissPrefetcher(CacheContext cache) : NextLinePrefetcher(cache, AccessOutcome.Miss);

[Mechanism("tagged", "Prefetches the next line after a read miss, and after the first read of a prefetched line.")]
internal sealed class TaggedPrefetcher(CacheContext cache) : NextLinePrefetcher(cache, AccessOutcome.FirstUse);
