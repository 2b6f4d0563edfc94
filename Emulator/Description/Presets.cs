namespace Spear2Emu.Emulator.Description;

/// <summary>A machine that has a name. Its settings are written as for <c>--set</c>, separated by spaces.</summary>
internal sealed record Preset(string Name, string Summary, string Settings);

internal static class Presets
{
    public const string DefaultName = "spear2-direct";

    // The thesis' 64 blocks of 4: instructions in the L1I, data words in the L1D.
    private const string ThesisCaches = "l1i.size=512 l1i.line=8 l1d.size=1KiB l1d.line=16";
    private const string Fifo = "l1i.replacement=fifo l1d.replacement=fifo";

    public static IReadOnlyList<Preset> All { get; } =
    [
        new("spear2-internal", "The original SPEAR2: on-chip memory that never stalls.", "memory.kind=internal"),
        new("spear2-external", "External memory and no caches.", "memory.kind=external"),
        new(DefaultName, "The thesis' direct-mapped caches: 512 B L1I, 1 KiB write-through L1D.", ThesisCaches),
        new("spear2-two-way", "The same caches, 2-way with FIFO.", $"{ThesisCaches} {Fifo} l1i.ways=2 l1d.ways=2"),
        new("spear2-full", "The same caches, fully associative with FIFO.", $"{ThesisCaches} {Fifo} l1i.ways=full l1d.ways=full"),
    ];

    public static Preset? Find(string name) =>
        All.FirstOrDefault(preset => preset.Name.Equals(name, StringComparison.OrdinalIgnoreCase));
}
