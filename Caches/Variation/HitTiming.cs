using Spear2Emu.Caches.Core;
using Spear2Emu.Common;
using Spear2Emu.Common.Metrics;
using Spear2Emu.Memory;

namespace Spear2Emu.Caches.Variation;

/// <summary>
/// Times each hit by its frame, and keeps the cache busy while a latency-aware policy moves lines. A miss costs the
/// same whatever the frames, as in the formula of Jain, Shrivastava and Chakrabarti.
/// </summary>
internal sealed class HitTiming
    : IFrameTiming, IAccessGate, IAddsLatency, IGuardsRepeatedHits, ICountsRepeatedHits, IReportsMetrics, IStorageCost
{
    private readonly Cache _cache;
    private readonly int _fastest;
    private readonly int _slowest;
    private readonly int _freeCycles;
    private readonly int[] _latencies;
    private readonly LatencyAwarePolicy? _policy;
    private readonly LatencyPredictor? _predictor;

    // By the cycles that they took; null for a number that cannot occur.
    private readonly Counter?[] _hits;
    private readonly Counter _misses;
    private readonly Counter _missCycles;

    // All that hits stall but for their slowness, and the waits of misses.
    private readonly Counter _otherStalls;
    private readonly Counter _moves;
    private readonly Counter _swapStalls;
    private ulong _busyUntil;
    private int _wait;

    public HitTiming(CacheContext cache, VariationSettings settings, LatencyMap map)
    {
        TimingKind timing = settings.Timing ?? TimingKind.PerBlock;
        _cache = cache.Cache;
        (_fastest, _slowest, _freeCycles) = (map.Fastest, map.Slowest, cache.Cache.Description.IsFirstLevel ? 1 : 0);
        ExtraCycles = _fastest - cache.Cache.Description.Settings.HitLatency;
        _latencies = [.. Enumerable.Range(0, cache.Geometry.Frames).Select(frame => timing switch
        {
            TimingKind.Nominal => map.Fastest,
            TimingKind.Worst => map.Slowest,
            TimingKind.PerBlock => map.OfFrame(frame),
            _ => map.OfSet(frame / cache.Ways),
        })];
        _predictor = timing == TimingKind.Predicted ? new LatencyPredictor(cache, settings, map) : null;
        _policy = timing == TimingKind.PerBlock
            ? cache.Cache.Mechanisms.OfRole<LatencyAwarePolicy>().FirstOrDefault()
            : null;
        _policy?.Follow(_latencies, map.Latencies);

        int timed = timing switch
        {
            TimingKind.Nominal or TimingKind.Worst => 0,
            TimingKind.PerBlock => cache.Geometry.Frames,
            _ => cache.Sets,
        };
        StorageBits = ((long)timed * CacheGeometry.BitsFor(map.Latencies.Length)) + (_predictor?.StorageBits ?? 0);

        CounterBank bank = cache.Surroundings.Counters;
        int penalty = _predictor is null ? 0 : settings.ReplayPenalty;
        _hits = new Counter?[_slowest + penalty + 1];
        foreach (int cycles in map.Latencies.Union(map.Latencies.Skip(1).Select(latency => latency + penalty)))
        {
            _hits[cycles] = bank.Create($"{cycles}");
        }

        (_misses, _missCycles, _otherStalls) =
            (bank.Create("misses"), bank.Create("miss_cycles"), bank.Create("stalls"));
        (_moves, _swapStalls) = (cache.CreateCounter("line_moves"), cache.CreateCounter("swap_stall_cycles"));
    }

    public int ExtraCycles { get; }

    public long StorageBits { get; }

    public long WorstCaseWait => _policy is null ? 0 : 2 * _slowest;

    public long WorstCaseSettle => _hits.Length - 1 - _fastest;

    /// <summary>A line that was just used has been promoted already, so a further hit moves nothing.</summary>
    public int CyclesOfRepeat(int frame) =>
        _predictor is null ? _latencies[frame] - _fastest : IGuardsRepeatedHits.NotRepeatable;

    public void OnRepeatedHits(int setIndex, int way, ulong count, ulong lastCycle)
    {
        _hits[_latencies[_cache.Geometry.FrameOf(setIndex, way)]]!.Add(count);
        _otherStalls.Add(count * (ulong)_cache.HitCycles);
    }

    public int Admit(in Access access)
    {
        // As everywhere, a prefetch's lookup takes no time from the core.
        if (access.Cycle >= _busyUntil || access.IsPrefetch)
        {
            return _wait = 0;
        }

        _wait = (int)Math.Min(_busyUntil - access.Cycle, (ulong)WorstCaseWait);
        _swapStalls.Add((ulong)_wait);
        return _wait;
    }

    public int Settle(ref int frame, bool isHit, in Access access, int cycles)
    {
        if (isHit && _latencies[frame] == _fastest && _predictor is null && !access.IsPrefetch)
        {
            _hits[_fastest]!.Add();
            _otherStalls.Add((ulong)cycles);
            return 0;
        }

        return SettleSlowly(ref frame, isHit, access, cycles);
    }

    public void Report(Table metrics)
    {
        (Table byLatency, double hits, double hitCycles) = ([], 0, 0);
        for (int cycles = 0; cycles < _hits.Length; cycles++)
        {
            if (_hits[cycles] is { } counter)
            {
                byLatency.Include(counter);
                (hits, hitCycles) = (hits + counter.Value, hitCycles + ((double)cycles * counter.Value));
            }
        }

        // What the paper's formula counts, and what really passed: swap stalls and writes passed on as well.
        double formula = hitCycles + _missCycles.Value;
        double slowness = hitCycles - (hits * _fastest);
        double measured = _otherStalls.Value + (hits * _freeCycles) + slowness + _missCycles.Value;
        metrics["hits_by_latency"] = byLatency;
        metrics["amat_paper"] = Numbers.Ratio(formula, hits + _misses.Value);
        metrics["amat"] = Numbers.Ratio(measured, hits + _misses.Value);
        metrics["degradation"] = Numbers.Ratio(slowness, formula - slowness);
        slowness += _swapStalls.Value;
        metrics["degradation_with_stalls"] = Numbers.Ratio(slowness, measured - slowness);
        _predictor?.Report(metrics);
    }

    private int SettleSlowly(ref int frame, bool isHit, in Access access, int cycles)
    {
        int latency = frame < 0 ? _fastest : _latencies[frame];
        if (latency > _fastest && _policy is not null && _policy.Promote(ref frame, _moves) && !access.IsPrefetch)
        {
            // The slow frame is read, and then written.
            _busyUntil = access.Cycle + (ulong)(_wait + (2 * latency));
            _cache.Repeats?.PausedUntil = _busyUntil;
        }

        if (access.IsPrefetch)
        {
            return 0;
        }

        latency = access.IsWrite || _predictor is null ? latency : _predictor.Load(access, isHit, latency);
        if (isHit)
        {
            _hits[latency]!.Add();
            _otherStalls.Add((ulong)cycles);
            return latency - _fastest;
        }

        _misses.Add();
        _missCycles.Add((ulong)(cycles - _wait + _freeCycles));
        _otherStalls.Add((ulong)_wait);
        return 0;
    }
}
