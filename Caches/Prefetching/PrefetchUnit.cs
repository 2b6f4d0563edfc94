using System.Numerics;
using System.Runtime.CompilerServices;
using Spear2Emu.Caches.Core;
using Spear2Emu.Common.Metrics;
using Spear2Emu.Memory;

namespace Spear2Emu.Caches.Prefetching;

/// <summary>
/// Carries out a prefetcher's requests and keeps their books. The core does not wait for a prefetch, but the next
/// level is busy until it ends, and a demand access to what it loads waits the remainder.
/// </summary>
/// <remarks>The books are kept for each part of a line that one prefetch loads: a sub-line, or all of it.</remarks>
[SkipLocalsInit]
internal sealed class PrefetchUnit : ICacheObserver, IFollowsLines, IIgnoresRepeatedHits
{
    private readonly Cache _cache;
    private readonly PrefetchRequests _requests = new();
    private readonly int _lineShift;
    private readonly int _partShift;
    private readonly int _partsPerLine;
    private readonly bool[] _isUnused;
    private readonly ulong[] _readyCycle;
    private readonly Counter _fills;
    private readonly Counter _useful;
    private readonly Counter _late;
    private readonly Counter _evictedUnused;
    private readonly Counter _waitCycles;

    // What the lookup of the demand access that is being served has found.
    private bool _usesPrefetch;
    private bool _usesOnlyPrefetches;
    private ulong _dataReadyCycle;

    public PrefetchUnit(Cache cache, IPrefetcher prefetcher, CounterBank bank)
    {
        int partBytes = prefetcher is IPrefetchesSubLines ? cache.Description.SubLineBytes : cache.Geometry.LineBytes;
        _cache = cache;
        Prefetcher = prefetcher;
        _lineShift = cache.Geometry.LineShift;
        _partShift = BitOperations.Log2((uint)partBytes);
        _partsPerLine = cache.Geometry.LineBytes / partBytes;
        _isUnused = new bool[cache.Geometry.Frames * _partsPerLine];
        _readyCycle = new ulong[_isUnused.Length];
        Prefetches = bank.Create("prefetches");
        _fills = bank.Create("prefetch_fills");
        _useful = bank.Create("prefetches_useful");
        _late = bank.Create("prefetches_late");
        _evictedUnused = bank.Create("prefetches_evicted_unused");
        _waitCycles = bank.Create("prefetch_wait_cycles");
    }

    public IPrefetcher Prefetcher { get; }

    public Counter Prefetches { get; }

    public int Serve(in Access access)
    {
        int cycles = _cache.ServeLine(access, out _, out bool isHit);
        int wait = Bus.Wait(access.Cycle + (ulong)cycles, _dataReadyCycle);
        _waitCycles.Add((ulong)wait);
        _late.Add(wait > 0 && _usesPrefetch ? 1UL : 0);
        cycles += wait;
        if (access.Has(AccessTraits.StartsNoPrefetch))
        {
            return cycles;
        }

        AccessOutcome outcomeOfHit = _usesOnlyPrefetches ? AccessOutcome.FirstUse : AccessOutcome.Hit;
        StartPrefetches(access, isHit ? outcomeOfHit : AccessOutcome.Miss, cycles);
        return cycles;
    }

    /// <param name="cycles">What the demand access has taken.</param>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void StartPrefetches(in Access access, AccessOutcome outcome, int cycles)
    {
        Prefetcher.OnAccess(access, outcome, _requests);
        if (_requests.IsEmpty)
        {
            return;
        }

        foreach (ulong address in _requests.Take())
        {
            ulong line = address >> _lineShift;
            if (line != TagStore.Empty && _cache.Repeats?.TryRepeatPrefetch(line, 1, access.Cycle) != true)
            {
                Prefetch(address, access.After(cycles));
            }
        }
    }

    /// <summary>For a controller that makes the prefetches itself.</summary>
    public ReadOnlySpan<ulong> RequestsAfter(in Access access, AccessOutcome outcome)
    {
        Prefetcher.OnAccess(access, outcome, _requests);
        return _requests.Take();
    }

    /// <summary>For such a controller, once it has served a demand hit.</summary>
    /// <param name="waitCycles">For how long the access had to wait before its lookup.</param>
    public AccessOutcome EndHit(ulong waitCycles)
    {
        if (_usesPrefetch && waitCycles > 0)
        {
            _late.Add();
            _waitCycles.Add(waitCycles);
        }

        return _usesOnlyPrefetches ? AccessOutcome.FirstUse : AccessOutcome.Hit;
    }

    public void OnLookup(int setIndex, int way, bool isHit, in Access access)
    {
        int frame = _cache.Geometry.FrameOf(setIndex, way);
        if (access.IsPrefetch)
        {
            // The line is there, but not this part of it.
            if (way >= 0 && !isHit)
            {
                NoteFill(frame, access.Address);
            }

            return;
        }

        _usesPrefetch = false;
        _usesOnlyPrefetches = way >= 0;
        _dataReadyCycle = 0;
        if (way < 0)
        {
            return;
        }

        int lastPart = PartOf(frame, access.Address + (ulong)access.SizeBytes - 1);
        for (int part = PartOf(frame, access.Address); part <= lastPart; part++)
        {
            _usesPrefetch |= _isUnused[part];
            _usesOnlyPrefetches &= _isUnused[part];
            _dataReadyCycle = Math.Max(_dataReadyCycle, _readyCycle[part]);
            _useful.Add(_isUnused[part] ? 1UL : 0);
            _isUnused[part] = false;
        }
    }

    public void OnEvict(int setIndex, int way, ulong lineAddress, bool isDirty)
    {
        int firstPart = _cache.Geometry.FrameOf(setIndex, way) * _partsPerLine;
        for (int part = firstPart; part < firstPart + _partsPerLine; part++)
        {
            _evictedUnused.Add(_isUnused[part] ? 1UL : 0);
            _isUnused[part] = false;
            _readyCycle[part] = 0;
        }
    }

    public void OnAllocate(int setIndex, int way, in Access access)
    {
        if (access.IsPrefetch)
        {
            NoteFill(_cache.Geometry.FrameOf(setIndex, way), access.Address);
        }
    }

    public void OnExchange(int frame, int other)
    {
        for (int part = 0; part < _partsPerLine; part++)
        {
            _isUnused.Exchange((frame * _partsPerLine) + part, (other * _partsPerLine) + part);
            _readyCycle.Exchange((frame * _partsPerLine) + part, (other * _partsPerLine) + part);
        }
    }

    public void Report(Table metrics)
    {
        metrics.Include(Prefetches, _fills, _useful, _late, _evictedUnused);
        metrics["prefetches_still_unused"] = (ulong)_isUnused.AsSpan().Count(true);
        metrics.Include(_waitCycles);
    }

    private int PartOf(int frame, ulong address) =>
        (frame * _partsPerLine) + ((int)(address >> _partShift) & (_partsPerLine - 1));

    private void NoteFill(int frame, ulong address)
    {
        _isUnused[PartOf(frame, address)] = true;
        _fills.Add();
    }

    [MethodImpl(MethodImplOptions.NoInlining)]
    private void Prefetch(ulong address, in Access cause)
    {
        Access prefetch = cause.Transfer(
            AccessKind.Read, address >> _partShift << _partShift, 1 << _partShift,
            AccessTraits.Prefetch | AccessTraits.Background);
        Prefetches.Add();
        int cycles = _cache.ServeLine(prefetch, out int frame, out bool isHit);
        if (!isHit && frame >= 0)
        {
            _readyCycle[PartOf(frame, address)] = prefetch.Cycle + (ulong)cycles;
        }
    }
}
