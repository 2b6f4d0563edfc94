using Spear2Emu.Common.Metrics;
using Spear2Emu.Memory;

namespace Spear2Emu.Caches.Prefetching;

/// <summary>
/// Carries out a prefetcher's requests and keeps their books. The core does not wait for a prefetch, but the next
/// level is busy until it ends, and a demand access to its line waits the remainder.
/// </summary>
internal sealed class PrefetchUnit(Cache cache, IPrefetcher prefetcher, CounterBank bank)
    : ICacheObserver, IFollowsLines
{
    private readonly PrefetchRequests _requests = new();
    private readonly bool[] _isUnused = new bool[cache.Geometry.Frames];
    private readonly ulong[] _readyCycle = new ulong[cache.Geometry.Frames];
    private readonly Counter _prefetches = bank.Create("prefetches");
    private readonly Counter _fills = bank.Create("prefetch_fills");
    private readonly Counter _useful = bank.Create("prefetches_useful");
    private readonly Counter _evictedUnused = bank.Create("prefetches_evicted_unused");
    private readonly Counter _waitCycles = bank.Create("prefetch_wait_cycles");

    // What the lookup of the demand access that is being served has found.
    private bool _isFirstUse;
    private ulong _lineReadyCycle;

    public int Serve(in Access access)
    {
        int cycles = cache.ServeLine(access, out _, out bool isHit);
        int wait = Bus.Wait(access.Cycle + (ulong)cycles, _lineReadyCycle);
        _waitCycles.Add((ulong)wait);
        cycles += wait;

        prefetcher.OnAccess(
            access, !isHit ? AccessOutcome.Miss : _isFirstUse ? AccessOutcome.FirstUse : AccessOutcome.Hit, _requests);
        foreach (ulong address in _requests.Take())
        {
            Prefetch(address, access.After(cycles));
        }

        return cycles;
    }

    public void OnLookup(int setIndex, int way, bool isHit, in Access access)
    {
        if (access.IsPrefetch)
        {
            return;
        }

        int frame = cache.Geometry.FrameOf(setIndex, way);
        _isFirstUse = way >= 0 && _isUnused[frame];
        _lineReadyCycle = way >= 0 ? _readyCycle[frame] : 0;
        if (_isFirstUse)
        {
            _isUnused[frame] = false;
            _useful.Add();
        }
    }

    public void OnEvict(int setIndex, int way, ulong lineAddress, bool isDirty)
    {
        int frame = cache.Geometry.FrameOf(setIndex, way);
        _evictedUnused.Add(_isUnused[frame] ? 1UL : 0);
        (_isUnused[frame], _readyCycle[frame]) = (false, 0);
    }

    public void OnAllocate(int setIndex, int way, in Access access)
    {
        _isUnused[cache.Geometry.FrameOf(setIndex, way)] = access.IsPrefetch;
        _fills.Add(access.IsPrefetch ? 1UL : 0);
    }

    public void OnExchange(int frame, int other)
    {
        _isUnused.Exchange(frame, other);
        _readyCycle.Exchange(frame, other);
    }

    public void Report(Table metrics)
    {
        metrics.Include(_prefetches, _fills, _useful, _evictedUnused);
        metrics["prefetches_still_unused"] = (ulong)_isUnused.AsSpan().Count(true);
        metrics.Include(_waitCycles);
    }

    private void Prefetch(ulong address, in Access cause)
    {
        int lineBytes = cache.Geometry.LineBytes;
        Access prefetch = cause.Transfer(
            AccessKind.Read, address & ~(ulong)(lineBytes - 1), lineBytes,
            AccessTraits.Prefetch | AccessTraits.Background);
        _prefetches.Add();
        int cycles = cache.ServeLine(prefetch, out int frame, out bool isHit);
        if (!isHit && frame >= 0)
        {
            _readyCycle[frame] = prefetch.Cycle + (ulong)cycles;
        }
    }
}
