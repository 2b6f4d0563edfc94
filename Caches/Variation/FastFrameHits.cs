using System.Runtime.CompilerServices;
using Spear2Emu.Caches.Description;

namespace Spear2Emu.Caches.Variation;

/// <summary>
/// A short way for most accesses under a latency-aware policy: hits in a fastest frame, while no line is moving.
/// They cannot be filtered out like LRU's repeated hits, since what they cost depends on when they come.
/// </summary>
internal sealed class FastFrameHits(Cache cache, LatencyAwarePolicy policy, HitTiming timing)
{
    private readonly int _lineShift = cache.Geometry.LineShift;
    private readonly int _setMask = cache.Geometry.Sets - 1;
    private readonly int _ways = cache.Geometry.Ways;
    private readonly bool _writesBack = cache.Description.Settings.Write == WritePolicy.Back;

    /// <summary>False once anything watches, or the cache holds real bits: both can be added late.</summary>
    public bool IsUsable => cache.Mechanisms.Observers.Length == 0 && cache.Bits is null;

    /// <summary>Null if any other mechanism has to see such hits.</summary>
    public static FastFrameHits? For(Cache cache) =>
        !cache.Description.TracksPartsOfLines && cache.Mechanisms is
        {
            Replacement: LatencyAwarePolicy policy,
            Timing: HitTiming { Predicts: false } timing,
            Gates: [_], Finishers: [], Prefetching: null, SetMapper: null, WriteThroughRule: null,
        }
            ? new FastFrameHits(cache, policy, timing)
            : null;

    /// <summary>Serves an access by the core within one line, but leaves it to the caller to count it.</summary>
    /// <returns>False, with nothing changed, if the access has to take the full path.</returns>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public bool TryServe(ulong address, bool isWrite, ulong cycle)
    {
        ulong line = address >> _lineShift;
        int set = (int)line & _setMask;
        int way = cache.Tags.Find(set, line);
        int frame = (set * _ways) + way;
        if (way < 0 || (isWrite & !(_writesBack & cache.IsDirty(frame)))
            || !timing.TryCountFastHit(frame, cycle, cache.HitCycles))
        {
            return false;
        }

        policy.Touch(frame);
        return true;
    }
}
