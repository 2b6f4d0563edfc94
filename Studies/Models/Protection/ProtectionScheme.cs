using Spear2Emu.Caches.Core;

namespace Spear2Emu.Studies.Models.Protection;

/// <summary>One way to protect an L1D.</summary>
/// <param name="Keys">The L1D's settings that make it, separated by spaces.</param>
internal sealed record ProtectionScheme(string Name, string Keys)
{
    public const string CacheName = "l1d";

    /// <summary>The last-store paper's code: 8 interleaved parity bits for 64 of data.</summary>
    public const string InterleavedParity =
        "data-protection.code=parity data-protection.parity-bits=8 data-protection.word-bits=64";

    private const string TagParity = "tag-protection.code=parity";
    private const string DataEcc = "data-protection.code=secded";

    public string[] Settings =>
        [.. Keys.Split(' ', StringSplitOptions.RemoveEmptyEntries).Select(key => $"{CacheName}.{key}")];

    /// <summary>
    /// No protection comes first. Schemes for tags alone get SEC-DED on the data, which would otherwise hide what they
    /// do; "parity-tags" is what they start from.
    /// </summary>
    public static IReadOnlyList<ProtectionScheme> For(CacheGeometry cache) =>
    [
        new("none", ""),
        new("parity", $"{TagParity} data-protection.code=parity"),
        new("secded", $"tag-protection.code=secded tag-protection.extra-latency=1 {DataEcc}"),
        new("parity-tags", $"{TagParity} {DataEcc}"),
        new("trb", $"trb=on {TagParity} {DataEcc}"),
        new("s-trb-ewb", $"trb.selective=true trb.early-writeback=true {TagParity} {DataEcc}"),
        new("smartag", $"smartag=on {TagParity} {DataEcc}"),

        // Kim and Somani's L1D has an entry for every fourth line.
        new("parity-cache", $"parity-cache.entries={Math.Max(4, 1 << int.Log2(cache.Frames / 4))} scrub=on"),
        new("last-store", $"last-store=on {TagParity} {InterleavedParity}"),
    ];
}
