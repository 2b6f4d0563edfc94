using Spear2Emu.Caches.Core;
using Spear2Emu.Caches.Replacement;
using Spear2Emu.Common.Metrics;
using Spear2Emu.Memory;

namespace Spear2Emu.Caches.Adaptive;

/// <summary>
/// An L1D that is reconfigured at intervals. It stays LRU, but among the ways that its configuration lets a miss
/// fill. Only codes and the vulnerability analysis, which neither place nor move lines, can share its cache.
/// </summary>
internal abstract class AdaptiveCache
    : IActsAtIntervals, IHasConfiguration, IHasParts, IReportsMetrics, IReconfiguresCache
{
    /// <summary>A set of ways is a bit mask.</summary>
    private const int MaxWays = 32;

    protected AdaptiveCache(CacheContext context)
    {
        Cache = context.Cache;
        context.Require(Cache.Name == "l1d", "to be on l1d");
        context.Require(Cache.Description.AllocatesOnWrite, "write-allocate = true");
        context.Require(context.Ways <= MaxWays, $"at most {MaxWays} ways");
        Order = Cache.Mechanisms.HolderOf<IPlainReplacement>()!.Order;
        Log = new DecisionLog(context.Key);
        Parts = [new RestrictedLru(this), Log];
    }

    public object[] Parts { get; }

    public abstract string Configuration { get; }

    protected Cache Cache { get; }

    protected WayOrder Order { get; }

    protected DecisionLog Log { get; }

    public abstract bool IsDue(IntervalTicks run);

    public abstract void EndInterval(IntervalTicks run);

    public abstract void Report(Table metrics);

    /// <summary>The ways among which a miss takes an empty one, or else the least recently used.</summary>
    protected abstract uint FillableWays(int set, ulong address);

    protected int VictimOf(int set, ulong address)
    {
        uint ways = FillableWays(set, address);
        for (int way = 0; way < Cache.Geometry.Ways; way++)
        {
            if (((ways >> way) & 1) != 0 && Cache.Tags[set, way] == TagStore.Empty)
            {
                return way;
            }
        }

        int oldest = Order.Oldest(set);
        while (((ways >> oldest) & 1) == 0)
        {
            oldest = Order.Newer(set, oldest);
        }

        return oldest;
    }

    /// <summary>Writes a frame's line back if it is dirty, and empties the frame.</summary>
    /// <returns>The cycles that it takes.</returns>
    protected int Evict(int set, int way, in Access cause)
    {
        if (Cache.Tags[set, way] == TagStore.Empty)
        {
            return 0;
        }

        int cycles = Cache.Clean(set, way, cause);
        Cache.Drop(set, way);
        Cache.Counters.Evictions.Add();
        return cycles;
    }

    private sealed class RestrictedLru(AdaptiveCache owner) : IReplacementPolicy, IIgnoresEmptyWays, IOrdersWays
    {
        public void OnHit(int setIndex, int way, in Access access) => owner.Order.MakeNewest(setIndex, way);

        public void OnFill(int setIndex, int way, in Access access) => owner.Order.MakeNewest(setIndex, way);

        public int ChooseVictim(int setIndex, ReadOnlySpan<int> candidates, in Access access) =>
            owner.VictimOf(setIndex, access.Address);

        public IEnumerable<int> NextVictimFirst(int set) => owner.Order.OldestFirst(set);
    }
}
