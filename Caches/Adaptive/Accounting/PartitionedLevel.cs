using Spear2Emu.Caches.Core;
using Spear2Emu.Caches.Energy;
using Spear2Emu.Caches.Replacement;
using Spear2Emu.Common.Metrics;
using Spear2Emu.Memory;

namespace Spear2Emu.Caches.Adaptive.Accounting;

/// <summary>
/// One of the two accounting caches. A hit in B swaps its line into A, which is just what LRU does with its order, so
/// the cache stays a plain one and only the depth of each lookup is noted.
/// </summary>
internal sealed class PartitionedLevel : ICacheObserver, IScalesPower, IHasConfiguration
{
    private readonly AccountingCache _owner;
    private readonly int _level;
    private readonly CacheGeometry _geometry;
    private readonly WayOrder _order;
    private readonly Counter _aHits;
    private readonly Counter _bHits;
    private double _probesOfB;

    public PartitionedLevel(AccountingCache owner, int level, Cache cache, CounterBank bank)
    {
        _owner = owner;
        _level = level;
        _geometry = cache.Geometry;
        _order = cache.Mechanisms.HolderOf<IPlainReplacement>()!.Order;
        (_aHits, _bHits) = (bank.Create("a_hits"), bank.Create("b_hits"));
    }

    public string Configuration => _owner.Current.Name;

    public PowerState Power => new(_geometry.SizeBytes / _geometry.Ways * AWays, AWays);

    /// <summary>A probe of B is priced as so many accesses to A as have the same number of ways.</summary>
    public ulong ExtraAccesses => (ulong)_probesOfB;

    private int AWays => _owner.Current.AWays;

    public void OnLookup(int setIndex, int way, bool isHit, in Access access)
    {
        if (access.IsPrefetch)
        {
            return;
        }

        int depth = isHit ? 0 : _geometry.Ways;
        for (int newest = _order.Newest(setIndex); isHit && way != newest; way = _order.Newer(setIndex, way))
        {
            depth++;
        }

        if (depth < AWays)
        {
            _aHits.Add();
        }
        else
        {
            _bHits.Add(isHit ? 1UL : 0);
            _probesOfB += (double)(_geometry.Ways - AWays) / AWays;
        }

        _owner.Charge(_level, depth);
    }

    public void Report(Table metrics) => metrics.Include(_aHits, _bHits);
}
