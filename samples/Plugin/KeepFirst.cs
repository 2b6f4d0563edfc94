using Spear2Emu.Caches;
using Spear2Emu.Common.Settings;
using Spear2Emu.Memory;

namespace SamplePlugin;

// It keeps a bit for each frame. IFollowsLines lets it run with policies that move lines, and IIgnoresRepeatedHits
// spares it most hits.
[Mechanism("keep-first", "The first line that comes into each set stays there.")]
public sealed class KeepFirst(CacheContext cache) : IVictimFilter, ICacheObserver, IFollowsLines, IIgnoresRepeatedHits
{
    private readonly int _ways = cache.Ways;
    private readonly bool[] _isKept = new bool[cache.Sets * cache.Ways];

    public bool MayEvict(int setIndex, int way) => !_isKept[(setIndex * _ways) + way];

    public void OnAllocate(int setIndex, int way, in Access access)
    {
        Span<bool> set = _isKept.AsSpan(setIndex * _ways, _ways);
        set[way] = !set.Contains(true);
    }

    public void OnEvict(int setIndex, int way, ulong lineAddress, bool isDirty) =>
        _isKept[(setIndex * _ways) + way] = false;

    public void OnExchange(int frame, int other)
    {
        bool wasKept = _isKept[frame];
        _isKept[frame] = _isKept[other];
        _isKept[other] = wasKept;
    }
}
