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

internal sealed record VariationSettings : IStatesNeeds
{
    [Setting("Cycles for a hit in each class of frames, rising; by default [1, 2, 3].", Min = 1, Max = 10_000)]
    public int[]? Latencies { get; init; }

    [Setting("The share of each slow class; by default [0.25, 0.01], or [0.25] for two classes.", Max = 1)]
    public double[]? Fractions { get; init; }

    [Setting("What the fractions count: frames, or sets that get one slow way each.")]
    public VariationUnit Unit { get; init; }

    [Setting("Picks the chip; by default the machine's seed.", Max = long.MaxValue)]
    public long? Seed { get; init; }

    [Setting("Each frame's latency, a list for each row, in place of a random chip.", Min = 1, Max = 10_000)]
    public int[][]? Map { get; init; }

    [Setting("Which latency a hit takes; by default per-block.")]
    public TimingKind? Timing { get; init; }

    [Setting("Permutes rows to pack slow frames into few sets, or to share them out; by default none.")]
    public Rearrangement? Rearrange { get; init; }

    [Setting("Sets within which rows are permuted: a power of two; by default 2.", Min = 1, WordForZero = "all")]
    public int? Group { get; init; }

    [Setting("For predicted timing: entries of the stride table.", Min = 1, Max = 1 << 20)]
    public int PredictorEntries { get; init; } = 16384;

    [Setting("For predicted timing: cycles lost by a load that is slower than predicted.", Max = 10_000)]
    public int ReplayPenalty { get; init; } = 2;

    [Setting("For l1i: adds a fetch buffer. Defaults become latencies [1, 2], gathered in groups of 8.")]
    public FetchScheme? Scheme { get; init; }

    [Setting("With a scheme: a sequential read stalls only for its excess over the fastest latency.")]
    public bool Pipelined { get; init; }

    [Setting("For crbe: the share by which 'spear2 place' may lengthen the code.", Max = 1000)]
    public double MaxCodeGrowth { get; init; } = 0.02;

    public bool NeedsPcs => Timing == TimingKind.Predicted;

    public bool NeedsProgram => Scheme is FetchScheme.Ce or FetchScheme.Lce or FetchScheme.Crbe;
}
