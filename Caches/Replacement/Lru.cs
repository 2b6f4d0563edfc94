using Spear2Emu.Common.Settings;
using Spear2Emu.Memory;

namespace Spear2Emu.Caches.Replacement;

[Mechanism("lru", "Evicts the line that was used longest ago.")]
internal sealed class Lru(CacheContext cache) : IReplacementPolicy, IIgnoresRepeatedHits, IOrdersWays, IStorageCost
{
    private readonly WayOrder _recency = new(cache.Sets, cache.Ways);

    public long StorageBits => _recency.StorageBits;

    public void OnHit(int setIndex, int way, in Access access) => _recency.MakeNewest(setIndex, way);

    public void OnFill(int setIndex, int way, in Access access) => _recency.MakeNewest(setIndex, way);

    public int ChooseVictim(int setIndex, ReadOnlySpan<int> candidates, in Access access) =>
        _recency.Oldest(setIndex, candidates);

    public IEnumerable<int> NextVictimFirst(int set) => _recency.OldestFirst(set);
}
