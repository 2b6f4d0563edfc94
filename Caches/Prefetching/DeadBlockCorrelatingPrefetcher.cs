using Spear2Emu.Caches.Core;
using Spear2Emu.Caches.Replacement;
using Spear2Emu.Common.Settings;
using Spear2Emu.Memory;

namespace Spear2Emu.Caches.Prefetching;

/// <summary>
/// The dead-block predictor of the thesis' section 2.3.3, which also learns what line comes after a dead one.
/// </summary>
[Mechanism(
    "dbcp", "Dead-block correlating: when a line is predicted dead, prefetches the line that replaced it last time.")]
internal sealed class DeadBlockCorrelatingPrefetcher(CacheContext cache, DeadBlockSettings settings)
    : IPrefetcher, ICacheObserver, INeedsPcs, IStorageCost, IWaitsForFills
{
    private readonly CacheGeometry _geometry = cache.Geometry;
    private readonly DeadBlockTable _table = new(cache.Geometry, settings);

    // For a frame that holds an unused prefetch, the trace that asked for it.
    private readonly DeadBlockTable.Trace?[] _requesters = new DeadBlockTable.Trace?[cache.Geometry.Frames];

    // For each set, whether its latest miss has evicted a line that was used. Misses in other sets may overlap it.
    private readonly bool[] _hasVictim = new bool[cache.Sets];
    private DeadBlockTable.Trace _latestRequester;
    private int _demandFrame = -1;

    public long StorageBits => _table.StorageBits(payloadBits: _geometry.TagBits);

    public void OnAccess(in Access access, AccessOutcome outcome, PrefetchRequests requests)
    {
        if (_demandFrame >= 0 && _table.PredictsDeath(_demandFrame, out ulong successor))
        {
            _latestRequester = _table.TraceOf(_demandFrame);
            requests.Add(successor << _geometry.LineShift);
        }
    }

    public void OnLookup(int setIndex, int way, bool isHit, in Access access)
    {
        _hasVictim[setIndex] &= way >= 0;
        if (access.IsPrefetch)
        {
            return;
        }

        _demandFrame = way < 0 ? -1 : _geometry.FrameOf(setIndex, way);
        if (way >= 0)
        {
            _table.Use(_demandFrame, access);
            _requesters[_demandFrame] = null;
        }
    }

    public void OnEvict(int setIndex, int way, ulong lineAddress, bool isDirty)
    {
        ref DeadBlockTable.Trace? requester = ref _requesters[_geometry.FrameOf(setIndex, way)];
        _hasVictim[setIndex] = requester is null;
        if (requester is { } mistaken)
        {
            _table.Weaken(mistaken);
            requester = null;
        }
    }

    public void OnAllocate(int setIndex, int way, in Access access)
    {
        // Learning from its own prefetches would only confirm the table's mistakes.
        int frame = _geometry.FrameOf(setIndex, way);
        if (access.IsPrefetch)
        {
            _requesters[frame] = _latestRequester;
        }
        else
        {
            _demandFrame = frame;
            if (_hasVictim[setIndex])
            {
                _table.Learn(_table.TraceOf(frame), access.Address >> _geometry.LineShift);
            }
        }

        _table.Begin(frame, access);
    }
}
