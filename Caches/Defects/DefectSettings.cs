using Spear2Emu.Caches.Core;
using Spear2Emu.Common.Settings;

namespace Spear2Emu.Caches.Defects;

internal enum DisablingScheme
{
    Block,
    Word,
    Way,
}

internal enum Placement
{
    /// <summary>Each fault picks a set by itself, as in Pour and Hill.</summary>
    Sets,

    /// <summary>Every choice of distinct blocks is as likely.</summary>
    Blocks,
    DifferentSets,
    SameSet,
}

internal enum DeadSetRule
{
    Bypass,
    Reject,
    Buffer,
}

/// <summary>The keys of a cache's <c>faults</c> table.</summary>
internal sealed record DefectSettings
{
    [Setting("What is switched off: faulty blocks, half the ways to pair up good words, or whole ways.")]
    public DisablingScheme Scheme { get; init; }

    [Setting("Faulty blocks; 1 unless p-fail or map is set.", Max = 1 << 16)]
    public int? Count { get; init; }

    [Setting("The probability that a cell is faulty.", Max = 1)]
    public double? PFail { get; init; }

    [Setting("The faulty blocks, as [[set, way], ...].")]
    public int[][]? Map { get; init; }

    [Setting("How count's faults fall; by default on sets, independently.")]
    public Placement? Placement { get; init; }

    [Setting("The most of count's faults in one set; by default all its ways.", Min = 1)]
    public int? MaxPerSet { get; init; }

    [Setting("Cells in a block, for p-fail; by default its data, tag, state and check bits.", Min = 1)]
    public int? BitsPerBlock { get; init; }

    [Setting("Clusters p-fail's faults on some chips; lower is more clustered.", Min = 0.01, Max = 10_000)]
    public double? ClusterAlpha { get; init; }

    [Setting("For the way scheme: how many ways are off; by default 1.")]
    public int? DisabledWays { get; init; }

    [Setting("What a set without a working block leads to.")]
    public DeadSetRule DeadSet { get; init; }

    [Setting("Lines in the buffer for dead sets; by default 1.", Min = 1, Max = 65536)]
    public int? BufferLines { get; init; }

    [Setting("Picks the chip; by default the machine's seed.", Max = long.MaxValue)]
    [AppliesOnly(nameof(DrawsChip), "with count or p-fail")]
    public long? Seed { get; init; }

    public bool DrawsChip => IsCounted || PFail is not null;

    /// <summary>Whether the faults are a given number of blocks in random places.</summary>
    public bool IsCounted => Scheme == DisablingScheme.Block && PFail is null && Map is null;

    public FaultPlacement PlacementOn(CacheGeometry cache) =>
        new(cache.Sets, cache.Ways, Count ?? 1, Placement ?? default, MaxPerSet ?? cache.Ways);

    /// <returns>What completes "faults needs ...", or null if the keys suit each other and the cache.</returns>
    public string? UnmetNeed(CacheGeometry cache) => this switch
    {
        _ when new object?[] { Count, PFail, Map }.Count(source => source is not null) > 1 =>
            "only one of count, p-fail and map",
        { Scheme: not DisablingScheme.Block } when (Count ?? BitsPerBlock ?? Map?.Length) is not null =>
            "scheme = \"block\" for count, map or bits-per-block",
        { Scheme: not DisablingScheme.Block, DeadSet: not DeadSetRule.Bypass } =>
            "scheme = \"block\" for dead-set, since no other scheme kills a set",
        { Scheme: not DisablingScheme.Way, DisabledWays: not null } => "scheme = \"way\" for disabled-ways",
        { Scheme: DisablingScheme.Way, PFail: not null } => "disabled-ways, not p-fail, with scheme = \"way\"",
        { Scheme: DisablingScheme.Way } when (DisabledWays ?? 1) >= cache.Ways =>
            $"one way to remain: disabled-ways must be below the cache's {cache.Ways}",
        { Scheme: DisablingScheme.Word } when cache.Ways % 2 != 0 => "an even number of ways to pair up",
        { PFail: null } when (ClusterAlpha ?? BitsPerBlock) is not null => "p-fail for cluster-alpha or bits-per-block",
        { IsCounted: false } when Placement is not null || MaxPerSet is not null =>
            "count for placement or max-per-set",
        { DeadSet: not DeadSetRule.Buffer, BufferLines: not null } => "dead-set = \"buffer\" for buffer-lines",
        { Map: { } map } when !map.All(block => block is [int set, int way] && set < cache.Sets && way < cache.Ways) =>
            $"each block of map as [set, way], with sets 0 to {cache.Sets - 1} and ways 0 to {cache.Ways - 1}",
        { IsCounted: true } when PlacementOn(cache) is { IsPossible: false } placement =>
            $"a count of at most {placement.Capacity}, which is all that the cache and the placement have room for",
        _ => null,
    };
}
