using Spear2Emu.Toolchain.Objects;

namespace Spear2Emu.Toolchain;

internal sealed record AssemblerOptions
{
    /// <summary>The data path: 16 or 32.</summary>
    public int Width { get; init; } = 32;

    /// <summary>The value of <c>__stack</c>; by default 16 MiB, or 32 KiB on the 16-bit data path.</summary>
    public uint? DataSizeBytes { get; init; }

    /// <summary>Null forbids <c>.include</c> and <c>.incbin</c>.</summary>
    public IIncludeSource? Includes { get; init; }

    /// <summary>
    /// Permutes the code sections that have no fixed address. A function in a section of its own, such as
    /// <c>.text.NAME</c>, moves as a whole; jumps and addresses are sized afterwards. It may also put in gaps.
    /// </summary>
    public Func<IReadOnlyList<Section>, IEnumerable<Section>>? OrderCode { get; init; }
}
