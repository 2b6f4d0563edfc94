using Spear2Emu.Caches.Core;
using Spear2Emu.Caches.Description;
using Spear2Emu.Common.Metrics;
using Spear2Emu.Common.Settings;
using Spear2Emu.Memory;

namespace Spear2Emu.Caches.Tags;

/// <summary>
/// Cho, Kong, Munir and Giri's compressed-tag cache. An address is shared tag | delta tag | index | offset. This class
/// runs each lookup and times it; its parts place lines and take faults.
/// </summary>
[Mechanism("ct-cache", "An L2 whose lines share their upper tag bits through a small global tag table.")]
internal sealed class CtCache
    : IAccessGate, IFrameTiming, IAddsLatency, IHasParts, IReportsMetrics, IStorageCost, IPlacesLines, ICompressesTags
{
    private readonly Cache _cache;
    private readonly CtCacheSettings _settings;
    private readonly Counter _gttMisses;
    private readonly Counter _deltaMisses;
    private readonly SubarrayPool _pool;
    private readonly GlobalTagTable _table;
    private readonly CtPlacement _placement;
    private readonly CtCacheBits _bits;
    private readonly AddressWidthWatch _width;
    private ulong _interval;
    private bool _missedGtt;

    public CtCache(CacheContext cache, CtCacheSettings settings)
    {
        RequireSense(cache, settings);
        (_cache, _settings) = (cache.Cache, settings);
        (_gttMisses, _deltaMisses) = (cache.CreateCounter("gtt_misses"), cache.CreateCounter("delta_misses"));
        _pool = new SubarrayPool(cache);
        _table = new GlobalTagTable(cache, settings, _pool);
        _placement = new CtPlacement(cache, _table, _pool);
        _bits = new CtCacheBits(cache, _table, _pool, _placement);
        _width = new AddressWidthWatch(_cache);
    }

    public object[] Parts => [_placement, _bits, _width];

    /// <summary>Only a hit reads the data array, so its time is taken off every access and charged later.</summary>
    public int ExtraCycles => -DataCycles;

    public long WorstCaseWait => _settings.GttLatency + _settings.DeltaLatency;

    public long WorstCaseSettle => DataCycles + _pool.WorstCaseSave;

    /// <summary>The delta tags are counted as the cache's tags. So is an LRU order, which this one lacks.</summary>
    public long StorageBits => OwnBits - _cache.Mechanisms.HolderOf<IPlainReplacement>()!.Order.StorageBits;

    private long OwnBits => _bits.TableBits + ((long)_cache.Geometry.Frames * CtPlacement.MruBits);

    private int DataCycles => _cache.Description.Settings.HitLatency;

    public int Admit(in Access access)
    {
        // Nothing happens between two accesses, so intervals can end late. A second one in a row saw no access.
        ulong interval = Math.Max(_interval, access.Cycle / (ulong)_settings.IntervalCycles);
        for (ulong ended = 0; ended < Math.Min(2, interval - _interval); ended++)
        {
            _table.EndInterval();
        }

        _interval = interval;
        _width.See(access);
        ulong sharedTag = access.Address >> _cache.Geometry.AddressWidth;
        GttEntry? entry = _table.Find(sharedTag);
        _missedGtt = entry is null;
        _placement.Entry = entry ??= _table.Install(sharedTag);
        entry.Accesses = (ushort)Math.Min(entry.Accesses + 1, ushort.MaxValue);
        _bits.ShowTags(entry, access);
        return _settings.GttLatency + (_missedGtt ? 0 : _settings.DeltaLatency);
    }

    public int Settle(ref int frame, bool isHit, in Access access, int cycles)
    {
        (_missedGtt ? _gttMisses : _deltaMisses).Add(isHit ? 0UL : 1);
        int data = isHit ? DataCycles : 0;
        return data + _pool.SaveDirtyCopies(access.After(cycles + data));
    }

    public void Report(Table metrics)
    {
        (CacheGeometry geometry, CacheSettings plain) = (_cache.Geometry, _cache.Description.Settings);
        int plainSets = plain.Ways == 0 ? 1 : geometry.Frames / plain.Ways;
        long tagBits = ((long)geometry.Frames * geometry.TagBits) + _bits.TableBits;
        long baseline = (long)geometry.Frames
            * (plain.AddressBits - geometry.LineShift - CacheGeometry.BitsFor(plainSets));
        metrics["memory_writes"] = _cache.Counters.Writes.Value + _cache.Counters.Writebacks.Value;
        metrics["tag_bits"] = (ulong)tagBits;
        metrics["baseline_tag_bits"] = (ulong)baseline;
        metrics["tag_saving"] = 1 - ((double)tagBits / baseline);
        metrics["storage_bits"] = (ulong)OwnBits;
    }

    private static void RequireSense(CacheContext cache, CtCacheSettings settings)
    {
        CacheDescription description = cache.Cache.Description;
        cache.Require(!description.IsFirstLevel, "to be on l2 or l3");
        cache.Require(
            description is { Settings.Write: WritePolicy.Through, WriteMiss: WriteMissPolicy.Fetch },
            $"{description.Name}.write = \"through\" and {description.Name}.write-allocate = true, "
            + "since it drops whole subarrays unwritten");
        cache.Require(
            settings.Variant != CtVariant.Static || settings.Subarrays % settings.GttEntries == 0,
            "subarrays to be a multiple of gtt-entries for variant = \"static\"");
        cache.Require(settings.ShrinkBelow <= settings.GrowAbove, "a shrink-below of at most grow-above");
    }
}
