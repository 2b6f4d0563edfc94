using Spear2Emu.Common;
using Spear2Emu.Memory;

namespace Spear2Emu.Caches.Variation;

/// <param name="Target">Null if it comes from a register or a vector.</param>
internal readonly record struct Jump(ulong? Target, bool IsConditional)
{
    /// <summary>How far fetching runs on down the wrong path before a jump takes effect.</summary>
    public const ulong ShadowBytes = 2 * AddressSpace.InstructionBytes;
}

/// <summary>What hints are made from: where a linked program's code and jumps are. Addresses count bytes.</summary>
[Shared]
internal sealed record ProgramFlow(IReadOnlyList<(ulong Start, ulong End)> Code, IReadOnlyDictionary<ulong, Jump> Jumps)
{
    /// <summary>The symbols with which a relocated program says how much it has grown, and for which chip.</summary>
    public const string GrowthSymbol = "__crbe_bytes";
    public const string ChipSymbol = "__crbe_chip";

    /// <summary>For checking a machine before its program is known.</summary>
    public static ProgramFlow None { get; } = new([], new Dictionary<ulong, Jump>());

    public uint AddedBytes { get; init; }

    /// <summary>The <see cref="LatencyMap.Fingerprint"/> of the chip that the code was relocated for.</summary>
    public uint? Chip { get; init; }

    public double Growth => Numbers.Ratio(AddedBytes, Code.Sum(part => (double)(part.End - part.Start)) - AddedBytes);

    /// <summary>How many instructions need a hint: the jumps, and the last of each line or page.</summary>
    public ulong CountCarriers(ulong blockBytes) =>
        (ulong)Code.Sum(part => (long)((part.End / blockBytes) - (part.Start / blockBytes)))
        + (ulong)Jumps.Keys.Count(address => (address + AddressSpace.InstructionBytes) % blockBytes != 0);
}
