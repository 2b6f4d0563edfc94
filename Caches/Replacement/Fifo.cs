using Spear2Emu.Caches.Core;
using Spear2Emu.Common.Settings;
using Spear2Emu.Memory;

namespace Spear2Emu.Caches.Replacement;

[Mechanism("fifo", "Evicts the line that was filled longest ago.")]
internal sealed class Fifo(CacheContext cache)
    : IReplacementPolicy, IPlainReplacement, IIgnoresRepeatedHits, IOrdersWays, IStorageCost
{
    public WayOrder Order { get; } = new(cache.Sets, cache.Ways);

    public bool RefreshesOnHit => false;

    // Hardware needs only a pointer for each set.
    public long StorageBits { get; } = (long)cache.Sets * CacheGeometry.BitsFor(cache.Ways);

    public void OnHit(int setIndex, int way, in Access access)
    {
    }

    public void OnFill(int setIndex, int way, in Access access) => Order.MakeNewest(setIndex, way);

    public int ChooseVictim(int setIndex, ReadOnlySpan<int> candidates, in Access access) =>
        Order.Oldest(setIndex, candidates);

    public IEnumerable<int> NextVictimFirst(int set) => Order.OldestFirst(set);
}
