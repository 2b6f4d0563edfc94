using Spear2Emu.Caches.Core;
using Spear2Emu.Memory;

namespace Spear2Emu.Caches.Variation;

/// <summary>
/// The PADded cache as Kadayif et al. use it: slow rows are disabled, and their sets share the fast rows of the same
/// way and group. Of the controller's frames that stand for one row, at most one holds a line.
/// </summary>
internal sealed class PaddedRows : IReplacementPolicy, IIgnoresEmptyWays, IVictimFilter, IStorageCost
{
    private const int None = -1;

    private readonly Cache _cache;
    private readonly int _ways;

    // For each frame, the fast one that stands in for it; and for each of those, its latest use and user.
    private readonly int[] _home;
    private readonly ulong[] _used;
    private readonly int[] _holder;
    private ulong _now;

    public PaddedRows(CacheContext cache, VariationSettings settings, LatencyMap map)
    {
        cache.Require(
            settings.Rearrange is null or Rearrangement.None, "rearrange = \"none\" for scheme = \"padded\"");
        (_cache, _ways) = (cache.Cache, cache.Ways);
        _used = new ulong[cache.Geometry.Frames];
        _holder = [.. Enumerable.Range(0, _used.Length)];
        _home = [.. _holder];
        foreach (IEnumerable<int> rows in _holder.GroupBy(frame => (frame / _ways / map.Group, frame % _ways)))
        {
            int[] fast = [.. rows.Where(frame => map.OfFrame(frame) == map.Fastest)];
            foreach ((int k, int frame) in rows.Except(fast).Index())
            {
                _home[frame] = fast.Length == 0 ? None : fast[k % fast.Length];
            }
        }

        StorageBits = (long)_used.Length * CacheGeometry.BitsFor(map.Group);
    }

    /// <summary>Tags are wider, to tell apart the sets that share a row.</summary>
    public long StorageBits { get; }

    public bool MayEvict(int setIndex, int way) => _home[(setIndex * _ways) + way] != None;

    public void OnHit(int setIndex, int way, in Access access) => UseOf(setIndex, way) = ++_now;

    public void OnFill(int setIndex, int way, in Access access) => UseOf(setIndex, way) = ++_now;

    public void OnInvalidate(int setIndex, int way) => UseOf(setIndex, way) = 0;

    public int ChooseVictim(int setIndex, ReadOnlySpan<int> candidates, in Access access)
    {
        int victim = candidates[0];
        foreach (int way in candidates)
        {
            victim = UseOf(setIndex, way) < UseOf(setIndex, victim) ? way : victim;
        }

        // The row's line may be another set's. Brought here, it is evicted like any other.
        int frame = (setIndex * _ways) + victim;
        ref int holder = ref _holder[_home[frame]];
        if (holder != frame)
        {
            _cache.Exchange(holder, frame);
            holder = frame;
        }

        return victim;
    }

    private ref ulong UseOf(int set, int way) => ref _used[_home[(set * _ways) + way]];
}
