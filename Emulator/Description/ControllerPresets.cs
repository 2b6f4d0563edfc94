namespace Spear2Emu.Emulator.Description;

/// <summary>The machines of the two papers on cache controllers.</summary>
internal static class ControllerPresets
{
    // The paper's smallest caches. It has an AHB bus and DDR memory; these times are ours.
    private const string Rtl = "l1i.size=512 l1i.line=32 l1i.controller.kind=blocking "
        + "l1d.size=512 l1d.line=32 l1d.write=back l1d.controller.kind=blocking memory.latency=10 memory.burst-setup=0";

    // The report gives ways, lines, clocks and policies. The sizes and memory's 20 to 40 cycles are ours.
    private const string NonBlocking = "l1i.size=1KiB l1i.line=32 l1i.controller.kind=non-blocking "
        + "l1d.size=1KiB l1d.line=32 l1d.write=back l1d.controller.kind=non-blocking "
        + "l2.size=8KiB l2.line=32 l2.ways=4 l2.write=back l2.replacement=counter l2.controller.kind=non-blocking "
        + "l2.controller.clock-divider=2 l2.controller.reply-jitter=20 "
        + "memory.latency=20 memory.burst-setup=0 memory.beat-cycles=0";

    public static IReadOnlyList<Preset> All { get; } =
    [
        new("rtl-l1", "Saljooghi et al.'s blocking L1s on one bus: 512 B, direct-mapped, write-back.", Rtl),
        new("nonblocking-2l", "Hassan and Kani's non-blocking L1s and L2, under a core that stalls on use.",
            NonBlocking),
    ];
}
