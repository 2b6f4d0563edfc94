using Spear2Emu.Caches.Core;
using Spear2Emu.Common.Metrics;
using Spear2Emu.Memory;

namespace Spear2Emu.Caches.Controllers;

/// <summary>
/// The prefetches of a non-blocking cache. One that misses takes an MSHR like any other miss, and waits here while
/// none is free. As in a blocking cache, its lookup takes no time from the core.
/// </summary>
internal sealed class PrefetchQueue(Cache cache, MshrFile mshrs, Counter dropped)
{
    private readonly Queue<Access> _queue = new(PrefetchRequests.Capacity);

    public bool IsEmpty => _queue.Count == 0;

    /// <summary>Shows the prefetcher a demand access, and takes its requests.</summary>
    public void Ask(in Access access, AccessOutcome outcome)
    {
        foreach (ulong address in cache.Mechanisms.Prefetching!.RequestsAfter(access, outcome))
        {
            cache.Mechanisms.Prefetching.Prefetches.Add();
            ulong line = address >> cache.Geometry.LineShift;
            if (_queue.Count == PrefetchRequests.Capacity || line == TagStore.Empty)
            {
                dropped.Add();
                continue;
            }

            _queue.Enqueue(access.Transfer(
                AccessKind.Read, line << cache.Geometry.LineShift, cache.Geometry.LineBytes, AccessTraits.Prefetch));
        }
    }

    /// <summary>Starts prefetches, oldest first, until one lacks an MSHR.</summary>
    /// <param name="clock">The cache's own.</param>
    public void Start(ulong clock)
    {
        while (_queue.TryPeek(out Access prefetch) && TryStart(prefetch with { Cycle = clock }))
        {
            _queue.Dequeue();
        }
    }

    private bool TryStart(in Access prefetch)
    {
        (int set, int way) = cache.Locate(prefetch.Address);
        ulong line = prefetch.Address >> cache.Geometry.LineShift;
        if (way >= 0)
        {
            cache.ServeLine(prefetch, out _, out _);
            return true;
        }

        if (mshrs.Awaits(line))
        {
            return true;
        }

        if (mshrs.IsFull)
        {
            return false;
        }

        way = cache.ChooseWay(set, prefetch);
        if (way < 0 || mshrs.FindConflict(line, set, way) is not null)
        {
            dropped.Add();
            return true;
        }

        cache.NoteMiss(set, prefetch);
        mshrs.Add(new Request(prefetch, null), line, set, way);
        return true;
    }
}
