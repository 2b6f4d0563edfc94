using Spear2Emu.Common.Settings;
using Spear2Emu.Memory;

namespace Spear2Emu.Caches.Replacement;

[Mechanism("lfu", "Evicts the line with the fewest uses since its fill; among equals, the least recent.")]
internal sealed class Lfu(CacheContext cache) : IReplacementPolicy, IStorageCost
{
    private readonly int _ways = cache.Ways;
    private readonly (ushort Uses, ulong LastUse)[] _frames = new (ushort, ulong)[cache.Sets * cache.Ways];
    private ulong _clock;

    public long StorageBits => _frames.Length * (16L + CacheGeometry.BitsFor(_ways));

    public void OnHit(int setIndex, int way, in Access access)
    {
        ref (ushort Uses, ulong LastUse) frame = ref _frames[(setIndex * _ways) + way];
        frame = ((ushort)Math.Min(frame.Uses + 1, ushort.MaxValue), ++_clock);
    }

    public void OnFill(int setIndex, int way, in Access access) => _frames[(setIndex * _ways) + way] = (1, ++_clock);

    public int ChooseVictim(int setIndex, ReadOnlySpan<int> candidates, in Access access)
    {
        ReadOnlySpan<(ushort, ulong)> set = _frames.AsSpan(setIndex * _ways, _ways);
        int victim = candidates[0];
        foreach (int way in candidates)
        {
            victim = set[way].CompareTo(set[victim]) < 0 ? way : victim;
        }

        return victim;
    }
}
