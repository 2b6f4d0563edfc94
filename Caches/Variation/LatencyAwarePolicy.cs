using Spear2Emu.Caches.Core;
using Spear2Emu.Caches.Description;
using Spear2Emu.Common.Metrics;
using Spear2Emu.Common.Settings;
using Spear2Emu.Memory;

namespace Spear2Emu.Caches.Variation;

[Mechanism("la-lru", "LRU that keeps the most recent lines in the fastest frames; see variation.")]
internal sealed class LaLru(CacheContext cache) : LatencyAwarePolicy(cache, evictsByFill: false);

[Mechanism("la-fifo", "FIFO that keeps the most recent lines in the fastest frames; see variation.")]
internal sealed class LaFifo(CacheContext cache) : LatencyAwarePolicy(cache, evictsByFill: true);

/// <summary>
/// Jain, Shrivastava and Chakrabarti, "LA-LRU: A Latency-Aware Replacement Policy for Variation Tolerant Caches".
/// Ages are time stamps, which a hit sets with one store and which travel with their lines.
/// </summary>
internal abstract class LatencyAwarePolicy
    : IReplacementPolicy, IIgnoresEmptyWays, IIgnoresRepeatedHits, IFollowsLines, IOrdersWays, IStorageCost, IWarns,
        IDeclaresTraits
{
    // The stamp of an empty frame, which is thus older than any line.
    private const ulong Empty = 0;

    private const int LatencyBits = 16;

    private readonly CacheContext _context;
    private readonly int _ways;
    private readonly ulong[] _used;
    private readonly ulong[]? _filled;
    private int[] _latencies;
    private int[] _classes = [];
    private ulong _now;

    protected LatencyAwarePolicy(CacheContext cache, bool evictsByFill)
    {
        (_context, _ways) = (cache, cache.Ways);
        _used = new ulong[cache.Geometry.Frames];
        _filled = evictsByFill ? new ulong[cache.Geometry.Frames] : null;
        _latencies = new int[cache.Geometry.Frames];
    }

    public long StorageBits => (long)_used.Length * CacheGeometry.BitsFor(_ways) * (_filled is null ? 1 : 2);

    public string? Warning => _classes.Length > 0 ? null
        : $"{_context.Key} moves no line without {_context.Cache.Name}.variation and its timing = \"per-block\"";

    public static Type[] TraitsIn(CacheDescription cache) =>
        cache.SettingsOf<VariationSettings>() is { Scheme: null, Timing: null or TimingKind.PerBlock }
            ? [typeof(IMovesLines)]
            : [];

    /// <param name="latencies">Of each frame.</param>
    /// <param name="classes">The latencies that there are, rising.</param>
    public void Follow(int[] latencies, int[] classes)
    {
        (_latencies, _classes) = (latencies, classes);
    }

    public void OnHit(int setIndex, int way, in Access access) => _used[(setIndex * _ways) + way] = ++_now;

    public void OnFill(int setIndex, int way, in Access access)
    {
        OnHit(setIndex, way, access);
        _filled?[(setIndex * _ways) + way] = _now;
    }

    public void OnInvalidate(int setIndex, int way)
    {
        _used[(setIndex * _ways) + way] = Empty;
        _filled?[(setIndex * _ways) + way] = Empty;
    }

    public int ChooseVictim(int setIndex, ReadOnlySpan<int> candidates, in Access access)
    {
        ReadOnlySpan<ulong> ages = (_filled ?? _used).AsSpan(setIndex * _ways, _ways);
        ReadOnlySpan<int> latencies = _latencies.AsSpan(setIndex * _ways, _ways);
        int victim = candidates[0];
        ulong oldest = ulong.MaxValue;
        foreach (int way in candidates)
        {
            // Only empty frames tie, and the fastest of them wins. Both tests are made in one comparison.
            ulong rank = (ages[way] << LatencyBits) | (uint)latencies[way];
            // All ones if this way is the best so far, which spares the host a branch that it could not predict.
            int isBetter = -(rank < oldest ? 1 : 0);
            victim ^= (victim ^ way) & isBetter;
            oldest ^= (oldest ^ rank) & (ulong)isBetter;
        }

        return victim;
    }

    public IEnumerable<int> NextVictimFirst(int set) =>
        Enumerable.Range(0, _ways).OrderBy(way => (_filled ?? _used)[(set * _ways) + way]);

    public void OnExchange(int frame, int other)
    {
        _used.Exchange(frame, other);
        _filled?.Exchange(frame, other);
    }

    /// <summary>Takes a line to its set's fastest class, from which each class hands its oldest down by one.</summary>
    /// <param name="frame">Where the line is, before and after.</param>
    /// <param name="moves">Counts the lines that it displaces.</param>
    /// <returns>Whether anything moved.</returns>
    public bool Promote(ref int frame, Counter moves)
    {
        // The line that is being carried waits in the target, so each step is one exchange.
        int target = frame;
        for (int i = 0; _classes[i] < _latencies[target] && _used[target] != Empty; i++)
        {
            if (OldestOfClass(_context.Cache.SetOfFrame(target) * _ways, _classes[i]) is >= 0 and int place)
            {
                moves.Add(_used[place] == Empty ? 0UL : 1);
                _context.Cache.Exchange(target, place);
                frame = frame == target ? place : frame;
            }
        }

        return frame != target;
    }

    private int OldestOfClass(int first, int latency)
    {
        int oldest = -1;
        ulong age = ulong.MaxValue;
        for (int frame = first; frame < first + _ways; frame++)
        {
            int isBetter = -(_latencies[frame] == latency & _used[frame] < age ? 1 : 0);
            oldest ^= (oldest ^ frame) & isBetter;
            age ^= (age ^ _used[frame]) & (ulong)isBetter;
        }

        return oldest;
    }
}
