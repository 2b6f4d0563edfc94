using Spear2Emu.Common.Settings;

namespace Spear2Emu.Caches.Description;

internal enum WritePolicy
{
    Through,
    Back,
}

/// <summary>The keys of <c>[l1i]</c>, <c>[l1d]</c> and <c>[l2]</c>.</summary>
internal sealed record CacheSettings
{
    [Setting("Capacity, such as \"4KiB\".", Unit = "bytes", Min = 4, Max = 1 << 30)]
    public required int Size { get; init; }

    [Setting("Bytes in a line: a power of two.", Unit = "bytes", Min = 4, Max = 4096)]
    public required int Line { get; init; }

    [Setting("Lines in a set, or \"full\". The number of sets must be a power of two.", Min = 1, WordForZero = "full")]
    public int Ways { get; init; } = 1;

    [Setting("The replacement policy.")]
    public string Replacement { get; init; } = "lru";

    [Setting("Whether a write goes on to the next level at once, or when its line is evicted.")]
    public WritePolicy Write { get; init; }

    [Setting("Whether a write miss takes a line; true for write-back, false for write-through.")]
    public bool? WriteAllocate { get; init; }

    [Setting("Cycles for a hit. The first cycle of an L1 is free.", Min = 1, Max = 10_000)]
    public int HitLatency { get; init; } = 1;
}
