using System.Numerics;
using Spear2Emu.Caches.Core;
using Spear2Emu.Caches.Description;
using Spear2Emu.Common.Settings;

namespace Spear2Emu.Caches.Tags;

internal enum CtVariant
{
    Proactive,

    /// <summary>The paper's CT-w/oPAD: any entry may grow, and none gives anything back.</summary>
    Reactive,
    Static,
}

internal sealed record CtCacheSettings : IReshapesCache
{
    [Setting("How subarrays are shared out.")]
    public CtVariant Variant { get; init; }

    [Setting("Entries of the global tag table.", Min = 1, Max = 1024)]
    public int GttEntries { get; init; } = 32;

    [Setting("Direct-mapped subarrays that the cache is cut into.", Min = 1, Max = 4096)]
    public int Subarrays { get; init; } = 128;

    [Setting("Low tag bits that each line keeps for itself.", Min = 1, Max = 32)]
    public int DeltaBits { get; init; } = 5;

    [Setting("Cycles between two reviews of the counters.", Min = 1, Max = 1e15)]
    public long IntervalCycles { get; init; } = 10_000_000;

    [Setting("Replacements per access above which an entry may take free subarrays.", Max = 1)]
    [AppliesOnly(nameof(IsProactive), "with variant = \"proactive\"")]
    public double GrowAbove { get; init; } = 0.1;

    [Setting("Replacements per access below which an entry gives one up.", Max = 1)]
    [AppliesOnly(nameof(IsProactive), "with variant = \"proactive\"")]
    public double ShrinkBelow { get; init; } = 0.05;

    [Setting("Cycles to search the global tag table.", Max = 10_000)]
    public int GttLatency { get; init; } = 1;

    [Setting("Cycles to compare the delta tags. A hit then adds the cache's hit-latency.", Max = 10_000)]
    public int DeltaLatency { get; init; } = 7;

    public bool IsProactive => Variant == CtVariant.Proactive;

    /// <summary>Each subarray is a way to the controller, and a frame's tag cells hold the delta tag alone.</summary>
    public CacheGeometry Reshape(CacheGeometry plain, out string? unmetNeed)
    {
        var shape = new CacheGeometry(Math.Max(1, plain.Frames / Subarrays), Subarrays, plain.LineBytes);
        unmetNeed = shape.Frames != plain.Frames || !BitOperations.IsPow2(shape.Sets)
            ? $"subarrays that cut the cache's {plain.Frames} lines into equal parts, each a power of two"
            : shape.TagShift + DeltaBits >= plain.AddressWidth
                ? $"delta-bits below the tag's {plain.AddressWidth - shape.TagShift}, so that some are left to share"
            : null;
        return shape with { AddressWidth = shape.TagShift + DeltaBits };
    }
}
