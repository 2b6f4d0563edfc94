using Spear2Emu.Caches.Core;
using Spear2Emu.Common.Metrics;
using Spear2Emu.Common.Settings;
using Spear2Emu.Memory;

namespace Spear2Emu.Caches.Organisation;

internal sealed record LineLockSettings
{
    [Setting("Byte ranges as [[first, end], ...]. Instruction p is at 0x80000000 + 2p.", Max = long.MaxValue)]
    public required long[][] Ranges { get; init; }

    [Setting("The most lines to lock in a set.", Min = 1, WordForZero = "all")]
    public int Ways { get; init; }
}

[Mechanism("lock", "Lines in the given ranges stay once a miss has loaded them.")]
internal sealed class LineLock : IVictimFilter, ICacheObserver, IFollowsLines, IStorageCost
{
    private readonly CacheGeometry _geometry;
    private readonly long[][] _ranges;
    private readonly int _mostPerSet;
    private readonly bool[] _isLocked;
    private readonly Counter _locked;

    public LineLock(CacheContext cache, LineLockSettings settings)
    {
        cache.Require(settings.Ranges.All(range => range is [long first, long end] && first < end),
            "each range as [first, end], with first below end");
        cache.Require(settings.Ways <= cache.Ways, $"ways of at most the cache's {cache.Ways}");
        (_geometry, _ranges, _mostPerSet) =
            (cache.Geometry, settings.Ranges, settings.Ways == 0 ? cache.Ways : settings.Ways);
        _isLocked = new bool[_geometry.Frames];
        _locked = cache.CreateCounter("lines_locked");
    }

    public long StorageBits => _geometry.Frames;

    public bool MayEvict(int setIndex, int way) => !_isLocked[_geometry.FrameOf(setIndex, way)];

    public void OnEvict(int setIndex, int way, ulong lineAddress, bool isDirty) =>
        _isLocked[_geometry.FrameOf(setIndex, way)] = false;

    public void OnExchange(int frame, int other) => _isLocked.Exchange(frame, other);

    public void OnAllocate(int setIndex, int way, in Access access)
    {
        Span<bool> set = _isLocked.AsSpan(_geometry.FrameOf(setIndex, 0), _geometry.Ways);
        ulong line = access.Address >> _geometry.LineShift;
        foreach (long[] range in _ranges)
        {
            bool isInRange = line >= (ulong)range[0] >> _geometry.LineShift
                && line <= (ulong)(range[1] - 1) >> _geometry.LineShift;
            if (isInRange && set.Count(true) < _mostPerSet)
            {
                set[way] = true;
                _locked.Add();
                return;
            }
        }
    }
}
