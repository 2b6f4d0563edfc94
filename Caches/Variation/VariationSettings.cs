using Spear2Emu.Caches.Description;
using Spear2Emu.Common.Settings;

namespace Spear2Emu.Caches.Variation;

internal enum VariationUnit
{
    Block,
    Set,
}

/// <summary>What a cache knows of its frames' latencies, and so how long it allows for a hit.</summary>
internal enum TimingKind
{
    Nominal,
    Worst,
    PerBlock,
    PerSet,
    Predicted,
}

internal enum Rearrangement
{
    None,
    Gather,
    Spread,
}

/// <summary>The cache schemes of Kadayif et al. All have a fetch buffer of one line.</summary>
internal enum FetchScheme
{
    Perfect,
    Delayed,
    Oracle,
    Ce,
    Lce,
    Crbe,
    Padded,
}

internal sealed record VariationSettings
{
    [Setting("Cycles for a hit in each class of frames, rising; by default [1, 2, 3].", Min = 1, Max = 10_000)]
    public int[]? Latencies { get; init; }

    [Setting("The share of each slow class; by default [0.25, 0.01], or [0.25] for two classes.", Max = 1)]
    [AppliesOnly(nameof(DrawsChip), "without a map")]
    public double[]? Fractions { get; init; }

    [Setting("What the fractions count: frames, or sets that get one slow way each.")]
    [AppliesOnly(nameof(DrawsChip), "without a map")]
    public VariationUnit Unit { get; init; }

    [Setting("Picks the chip; by default the machine's seed.", Max = long.MaxValue)]
    [AppliesOnly(nameof(DrawsChip), "without a map")]
    public long? Seed { get; init; }

    [Setting("Each frame's latency, a list for each row, in place of a random chip.", Min = 1, Max = 10_000)]
    public int[][]? Map { get; init; }

    [Setting("Which latency a hit takes; by default per-block.")]
    [AppliesOnly(nameof(TimesHits), "without a scheme")]
    public TimingKind? Timing { get; init; }

    [Setting("Permutes rows to pack slow frames into few sets, or to share them out; by default none.")]
    public Rearrangement? Rearrange { get; init; }

    [Setting("Sets within which rows are permuted: a power of two; by default 2.", Min = 1, WordForZero = "all")]
    [AppliesOnly(nameof(GroupsSets), "with rearrange = \"gather\" or \"spread\", or scheme = \"padded\"")]
    public int? Group { get; init; }

    [Setting("Entries of the stride table.", Min = 1, Max = 1 << 20)]
    [AppliesOnly(nameof(NeedsPcs), "with timing = \"predicted\"")]
    public int PredictorEntries { get; init; } = 16384;

    [Setting("Cycles lost by a load that is slower than predicted.", Max = 10_000)]
    [AppliesOnly(nameof(NeedsPcs), "with timing = \"predicted\"")]
    public int ReplayPenalty { get; init; } = 2;

    [Setting("For l1i: adds a fetch buffer. Defaults become latencies [1, 2], gathered in groups of 8.")]
    public FetchScheme? Scheme { get; init; }

    [Setting("With a scheme: a sequential read stalls only for its excess over the fastest latency.")]
    [AppliesOnly(nameof(FastestReadStalls), "where the fastest latency is above 1")]
    public bool Pipelined { get; init; }

    [Setting("The share by which 'spear2 place' may lengthen the code.", Max = 1000)]
    [AppliesOnly(nameof(RelocatesCode), "with scheme = \"crbe\"")]
    public double MaxCodeGrowth { get; init; } = 0.02;

    public bool NeedsPcs => Timing == TimingKind.Predicted;

    public bool NeedsProgram => Scheme is FetchScheme.Ce or FetchScheme.Lce or FetchScheme.Crbe;

    public bool DrawsChip => Map is null;

    public bool FastestReadStalls => Latencies is [> 1, ..];

    public bool TimesHits => Scheme is null;

    public bool GroupsSets(CacheDescription cache, MachineUse use) =>
        Scheme == FetchScheme.Padded || (Rearrange is null ? Scheme is not null : Rearrange != Rearrangement.None)
        || MayGetAnyScheme(cache, use);

    public bool RelocatesCode(CacheDescription cache, MachineUse use) =>
        Scheme == FetchScheme.Crbe || MayGetAnyScheme(cache, use);

    // 'analyze fetch' tries every scheme on the L1I.
    private static bool MayGetAnyScheme(CacheDescription cache, MachineUse use) =>
        cache.HoldsOnlyCode && use.Driver == Driver.Any;
}
