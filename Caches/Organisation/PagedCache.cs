using System.Numerics;
using Spear2Emu.Caches.Core;
using Spear2Emu.Caches.Replacement;
using Spear2Emu.Common.Metrics;
using Spear2Emu.Common.Settings;
using Spear2Emu.Memory;

namespace Spear2Emu.Caches.Organisation;

internal sealed record PagedCacheSettings
{
    [Setting("TLB entries, each with its partition of the sets; a power of two.", Min = 1)]
    public int Entries { get; init; } = 4;

    [Setting("A power of two, no smaller than a partition.", Unit = "bytes", Min = 4, Max = 1 << 30)]
    public int PageSize { get; init; } = 4096;

    [Setting("Cycles to load a TLB entry.", Max = 10_000)]
    public int MissPenalty { get; init; }
}

/// <summary>
/// The paged cache of the thesis' section 2.2.2. SPEAR2 has no virtual memory, so the TLB, which is fully associative
/// and LRU, maps each page to itself.
/// </summary>
[Mechanism("paged", "Gives each page in a TLB its own partition of the sets, which shortens the tags.")]
internal sealed class PagedCache : IAccessGate, ISetMapper, IReportsMetrics, IStorageCost, IDropsLines
{
    private readonly Cache _cache;
    private readonly PagedCacheSettings _settings;
    private readonly int _setsPerPartition;
    private readonly int _linesPerPageShift;
    private readonly RecentKeys _tlb;
    private readonly Counter _tlbMisses;
    private readonly Counter _linesDropped;

    public PagedCache(CacheContext cache, PagedCacheSettings settings)
    {
        cache.Require(BitOperations.IsPow2(settings.Entries)
            && settings.Entries <= cache.Sets, $"entries to be a power of two, at most the cache's {cache.Sets} sets");
        long partitionBytes = cache.Geometry.SizeBytes / settings.Entries;
        cache.Require(BitOperations.IsPow2(settings.PageSize) && settings.PageSize >= partitionBytes,
            $"a page-size that is a power of two and at least a partition, {partitionBytes} bytes");
        (_cache, _settings, _setsPerPartition) = (cache.Cache, settings, cache.Sets / settings.Entries);
        _linesPerPageShift = BitOperations.Log2((uint)(settings.PageSize / cache.LineBytes));
        _tlb = new RecentKeys(settings.Entries);
        _tlbMisses = cache.CreateCounter("tlb_misses");
        _linesDropped = cache.CreateCounter("lines_dropped");
    }

    public long WorstCaseWait =>
        _settings.MissPenalty + (_setsPerPartition * _cache.Geometry.Ways * _cache.WorstCaseWriteBack);

    public long StorageBits =>
        ((long)_settings.Entries * (CacheGeometry.AddressBits - CacheGeometry.BitsFor(_settings.PageSize) + 1))
        - ((long)_cache.Geometry.Frames * (_cache.Geometry.TagBits - TagBits));

    private int TagBits => _linesPerPageShift - CacheGeometry.BitsFor(_setsPerPartition);

    // A page that is not in the TLB has no line anywhere, so any partition will do for finding that out.
    public int SetOf(ulong line) =>
        (Math.Max(0, _tlb.Find(line >> _linesPerPageShift)) * _setsPerPartition)
            + ((int)line & (_setsPerPartition - 1));

    public int Admit(in Access access)
    {
        int partition =
            _tlb.Use(access.Address >> _cache.Geometry.LineShift >> _linesPerPageShift, out bool wasPresent);
        if (wasPresent)
        {
            return 0;
        }

        _tlbMisses.Add();
        int cycles = _settings.MissPenalty;
        for (int set = partition * _setsPerPartition; set < (partition + 1) * _setsPerPartition; set++)
        {
            for (int way = 0; way < _cache.Geometry.Ways; way++)
            {
                cycles += _cache.Clean(set, way, access.After(cycles));
                if (_cache.Tags[set, way] != TagStore.Empty)
                {
                    _cache.Drop(set, way);
                    _linesDropped.Add();
                }
            }
        }

        return cycles;
    }

    public void Report(Table metrics) => metrics["tag_bits"] = (ulong)TagBits;
}
