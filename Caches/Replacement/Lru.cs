using Spear2Emu.Common.Settings;
using Spear2Emu.Memory;

namespace Spear2Emu.Caches.Replacement;

[Mechanism("lru", "Evicts the line that was used longest ago.")]
internal sealed class Lru(CacheContext cache)
    : IReplacementPolicy, IPlainReplacement, IIgnoresRepeatedHits, IOrdersWays, IStorageCost, IEvictsLeastRecent,
        IFollowsReconfiguration
{
    public WayOrder Order { get; } = new(cache.Sets, cache.Ways);

    public bool RefreshesOnHit => true;

    public long StorageBits => Order.StorageBits;

    public void OnHit(int setIndex, int way, in Access access) => Order.MakeNewest(setIndex, way);

    public void OnFill(int setIndex, int way, in Access access) => Order.MakeNewest(setIndex, way);

    public int ChooseVictim(int setIndex, ReadOnlySpan<int> candidates, in Access access) =>
        Order.Oldest(setIndex, candidates);

    public IEnumerable<int> NextVictimFirst(int set) => Order.OldestFirst(set);
}
