using Spear2Emu.Caches.Core;
using Spear2Emu.Common.Metrics;
using Spear2Emu.Memory;

namespace Spear2Emu.Caches.Replacement;

/// <summary>
/// LRU, except that a line which is predicted to be dead goes first; the least recent one, if there are several.
/// </summary>
internal abstract class DeadLinePolicy(CacheContext cache) : IReplacementPolicy, ICacheObserver, INeedsPcs, IStorageCost
{
    private readonly WayOrder _recency = new(cache.Sets, cache.Ways);
    private readonly Counter _deadVictims = cache.CreateCounter("dead_victims");

    // A non-blocking cache may ask for a victim several times, so one counts only when it leaves.
    private readonly bool[] _wasChosenAsDead = new bool[cache.Geometry.Frames];

    public long StorageBits => _recency.StorageBits + PredictorBits;

    protected CacheGeometry Geometry { get; } = cache.Geometry;

    protected abstract long PredictorBits { get; }

    public void OnHit(int setIndex, int way, in Access access)
    {
        _recency.MakeNewest(setIndex, way);
        Use(Geometry.FrameOf(setIndex, way), access);
    }

    public void OnFill(int setIndex, int way, in Access access)
    {
        _recency.MakeNewest(setIndex, way);
        Begin(Geometry.FrameOf(setIndex, way), access);
    }

    public virtual void OnLookup(int setIndex, int way, bool isHit, in Access access)
    {
    }

    public void OnEvict(int setIndex, int way, ulong lineAddress, bool isDirty)
    {
        int frame = Geometry.FrameOf(setIndex, way);
        _deadVictims.Add(_wasChosenAsDead[frame] ? 1UL : 0);
        _wasChosenAsDead[frame] = false;
        End(frame);
    }

    public int ChooseVictim(int setIndex, ReadOnlySpan<int> candidates, in Access access)
    {
        for (int count = 0, way = _recency.Oldest(setIndex); count < Geometry.Ways; count++,
            way = _recency.Newer(setIndex, way))
        {
            if (IsDead(Geometry.FrameOf(setIndex, way)) && candidates.BinarySearch(way) >= 0)
            {
                _wasChosenAsDead[Geometry.FrameOf(setIndex, way)] = true;
                return way;
            }
        }

        return _recency.Oldest(setIndex, candidates);
    }

    /// <summary>A line's time in a frame begins with its fill, goes on with each hit and ends when it leaves.</summary>
    protected abstract void Begin(int frame, in Access access);

    protected abstract void Use(int frame, in Access access);

    protected abstract void End(int frame);

    protected abstract bool IsDead(int frame);
}
