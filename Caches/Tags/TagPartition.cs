using System.Numerics;
using Spear2Emu.Caches.Core;
using Spear2Emu.Common;
using Spear2Emu.Common.Metrics;
using Spear2Emu.Common.Settings;
using Spear2Emu.Memory;

namespace Spear2Emu.Caches.Tags;

internal sealed record TagPartitionSettings
{
    [Setting("Low tag bits that the first step reads, or \"auto\".", Min = 1, Max = 64, WordForZero = "auto")]
    public int Split { get; init; }

    [Setting("Energy of a lookup that does not depend on the bits read, in pJ.")]
    public double FixedPj { get; init; } = 0.52;

    [Setting("Energy for reading every tag bit of a set, in pJ.")]
    public double ScaledPj { get; init; } = 2.73;

    [Setting("Thermal stability factor of an STT-MRAM cell.", Max = 500)]
    public double Delta { get; init; } = 30;

    [Setting("Read current, in microamperes.")]
    public double ReadUa { get; init; } = 100;

    [Setting("Critical switching current, in microamperes.", Min = 1)]
    public double CriticalUa { get; init; } = 250;

    [Setting("Length of a read pulse, in ns.", Min = 0.001)]
    public double ReadNs { get; init; } = 1;

    [Setting("Attempt period of a cell, in ns.", Min = 0.001)]
    public double AttemptNs { get; init; } = 1;

    [Setting("The clock, which turns cycles into the hours of the MTTF.", Min = 1, Max = 1e12)]
    public double ClockHz { get; init; } = 3.2e9;

    /// <summary>The probability that reading a bit flips it.</summary>
    public double Disturbance =>
        -SmallNumbers.ExpM1(-ReadNs / AttemptNs * Math.Exp(-Delta * (1 - (ReadUa / CriticalUa))));
}

/// <summary>
/// Cheshmikhani and Farbeh's two-step comparison: the low bits of every way, then the rest of the ways that matched.
/// Both steps hide behind the data array, so it only counts.
/// </summary>
[Mechanism("tag-partition", "Counts the tag bits that a two-step comparison reads, with their energy and MTTF.")]
internal sealed class TagPartition
    : ICacheObserver, IFollowsLines, IReportsMetrics, IStorageCost, IHasParts, IWarns, INeedsPlainIndex,
        IReadsStoredTags
{
    private const int MostSplitsReported = 10;
    private const double SecondsPerHour = 3600;

    private readonly CacheContext _context;
    private readonly Cache _cache;
    private readonly Clock _clock;
    private readonly TagPartitionSettings _settings;
    private readonly AddressWidthWatch _width;
    private readonly int _tagBits;
    private readonly int _split;
    private readonly Counter _lookups;

    // Entry i counts the stored tags that agreed with a lookup in exactly their low i bits. It serves every split.
    private readonly Counter[] _agreements;

    // Warm-up included, as the clock has it.
    private ulong _bitsInWholeRun;

    public TagPartition(CacheContext cache, TagPartitionSettings settings)
    {
        (_context, _cache, _clock, _settings) = (cache, cache.Cache, cache.Surroundings.Clock, settings);
        _tagBits = cache.Geometry.TagBits;
        cache.Require(settings.Split <= _tagBits, $"a split of at most the tag's {_tagBits} bits");
        cache.Require(settings.ReadUa < settings.CriticalUa, "a read-ua below critical-ua, or every read would write");
        _split = settings.Split == 0 ? PartitionModel.BestSplit(_tagBits) : settings.Split;
        CounterBank bank = cache.Surroundings.Counters;
        _lookups = bank.Create("lookups");
        _agreements = [.. Enumerable.Range(0, _tagBits + 1).Select(_ => bank.Create("agreements"))];
        _width = new AddressWidthWatch(_cache);
    }

    public string? Warning => _context.WholeRunWarning("the reads behind mttf_hours");

    public long StorageBits => 0;

    public object[] Parts => [_width];

    public void OnLookup(int setIndex, int way, bool isHit, in Access access)
    {
        CacheGeometry geometry = _cache.Geometry;
        (ulong line, int setBits) = (access.Address >> geometry.LineShift, geometry.TagShift - geometry.LineShift);
        int bits = _split * geometry.Ways;
        for (int other = 0; other < geometry.Ways; other++)
        {
            if (_cache.Tags[setIndex, other] is not TagStore.Empty and ulong stored)
            {
                int agreeing = Math.Min(BitOperations.TrailingZeroCount((stored ^ line) >> setBits), _tagBits);
                _agreements[agreeing].Add();
                bits += agreeing >= _split ? _tagBits - _split : 0;
            }
        }

        _lookups.Add();
        _bitsInWholeRun += (ulong)bits;
        _width.See(access);
    }

    public void OnExchange(int frame, int other)
    {
    }

    public void Report(Table metrics)
    {
        (ulong read, ulong baseline) = (BitsRead(_split), BitsRead(_tagBits));
        double ratio = Numbers.Ratio(read, baseline);
        metrics["split"] = (ulong)_split;
        metrics["k_optimal"] = PartitionModel.RealOptimum(_tagBits);
        metrics["bits_read"] = read;
        metrics["baseline_bits"] = baseline;
        metrics["read_ratio"] = ratio;
        metrics["model_ratio"] = PartitionModel.Ratio(_tagBits, _split);
        metrics["false_partial_matches"] = Matches(_split) - Matches(_tagBits);
        metrics["ratio_by_split"] = Enumerable.Range(1, Math.Min(MostSplitsReported, _tagBits))
            .Select(split => Numbers.Ratio(BitsRead(split), baseline)).ToArray();
        metrics["energy_pj"] = _lookups.Value * (_settings.FixedPj + (_settings.ScaledPj * ratio));
        metrics["mttf_hours"] =
            _clock.Now / _settings.ClockHz / SecondsPerHour / (_bitsInWholeRun * _settings.Disturbance);
        metrics["mttf_gain"] = Numbers.Ratio(baseline, read);
        metrics["storage_bits"] = (ulong)StorageBits;
    }

    private ulong Matches(int lowBits) => _agreements.Skip(lowBits).Aggregate(0UL, (sum, each) => sum + each.Value);

    private ulong BitsRead(int split) =>
        (_lookups.Value * (ulong)split * (ulong)_cache.Geometry.Ways) + (Matches(split) * (ulong)(_tagBits - split));
}
