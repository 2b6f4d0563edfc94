using Spear2Emu.Caches.Core;
using Spear2Emu.Caches.Faults;
using Spear2Emu.Common;
using Spear2Emu.Common.Metrics;
using Spear2Emu.Memory;

namespace Spear2Emu.Caches.Protection.Guards;

/// <summary>
/// Keeps codes or copies for the lines that were used last, and for no others: what the three schemes of Kim and
/// Somani, "Area Efficient Architectures for Information Integrity in Cache Memories", have in common.
/// </summary>
internal abstract class LineGuard
    : ICacheObserver, IReportsMetrics, IStorageCost, IRepairsTags, IRepairsLines, IRepairsInjectedErrors,
        INeedsWholeLines
{
    private readonly CacheGeometry _geometry;
    private readonly Counter _readHits;
    private readonly Counter _checkedReadHits;

    protected LineGuard(CacheContext cache, GuardEntries entries, LineCode code, bool hasTags)
    {
        (_geometry, Key, Entries, Code, HasTags) = (cache.Geometry, cache.Key, entries, code, hasTags);
        Contents = new EntryContents(entries, code, cache.Cache);
        (_readHits, _checkedReadHits) = (cache.CreateCounter("read_hits"), cache.CreateCounter("checked_read_hits"));
        cache.Cache.Mechanisms.HolderOf<ErrorInjector>()?.Errors.Guard = this;
    }

    public string Key { get; }

    public GuardEntries Entries { get; }

    public LineCode Code { get; }

    public EntryContents Contents { get; }

    /// <summary>False if the cache's own order of use says whose each entry is.</summary>
    public bool HasTags { get; }

    public Scrubber? Scrubber { get; set; }

    public long StorageBits => ((long)Entries.Count * Code.EntryBits)
        + (HasTags ? Entries.Tags.StorageBits + ((long)Entries.Count * CacheGeometry.BitsFor(Entries.Ways)) : 0);

    public static LineGuard? Of(Cache cache) => cache.Mechanisms.HolderOf<LineGuard>();

    public void OnLookup(int setIndex, int way, bool isHit, in Access access)
    {
        if (way < 0 || access.IsPrefetch)
        {
            return;
        }

        int frame = _geometry.FrameOf(setIndex, way);
        int entry = Entries.Find(frame);
        _readHits.Add(access.IsWrite ? 0 : 1UL);
        if (entry >= 0)
        {
            _checkedReadHits.Add(access.IsWrite ? 0 : 1UL);
            Entries.Refresh(entry);
        }
        else
        {
            Contents.Clear(Entries.Allocate(frame));
        }
    }

    public void OnAllocate(int setIndex, int way, in Access access)
    {
        Release(_geometry.FrameOf(setIndex, way));
        Contents.Clear(Entries.Allocate(_geometry.FrameOf(setIndex, way)));
    }

    public void OnEvict(int setIndex, int way, ulong lineAddress, bool isDirty) =>
        Release(_geometry.FrameOf(setIndex, way));

    public void Report(Table metrics)
    {
        (int bits, int lines) = (Code.EntryBits, _geometry.Frames);
        metrics["checked_share"] = Numbers.Ratio(_checkedReadHits.Value, _readHits.Value);
        metrics["rar"] = (HasTags ? AreaModel.Cached(bits, lines, Entries.Count, Entries.Ways)
            : AreaModel.Uniform(bits, Entries.Count)) / AreaModel.Uniform(bits, lines);
        metrics["storage_bits"] = (ulong)StorageBits;
    }

    // Flips in the entries' tags can give a frame several entries, and an empty frame one.
    private void Release(int frame)
    {
        for (int entry; (entry = Entries.Find(frame)) >= 0; Entries.Release(entry))
        {
            Contents.Clear(entry);
        }
    }
}
