using Spear2Emu.Caches;
using Spear2Emu.Emulator.Description;

namespace Spear2Emu.Tests.Support;

/// <summary>One way to switch a mechanism or a key on.</summary>
/// <param name="Name">What the manual calls it.</param>
/// <param name="Settings">"*" stands for the cache.</param>
/// <param name="Caches">Those that it works in, its usual one first.</param>
internal sealed record MechanismSample(string Name, string Settings, string Caches = "l1d l1i l2")
{
    /// <summary>Whether it needs a certain write policy or shape of hierarchy, which another may rule out.</summary>
    public bool ShapesMachine { get; init; }

    /// <summary>Its settings in a cache, or in its usual one if it does not work there.</summary>
    public string In(string cache) => Settings.Replace("*", Caches.Split(' ').Contains(cache) ? cache : Home);

    public string Home => Caches.Split(' ')[0];
}

/// <summary>Every mechanism, in each mode that has traits of its own, for a small machine of two levels.</summary>
internal static class MechanismSamples
{
    public const string Machine = "l1i.size=128 l1i.line=16 l1i.ways=2 l1d.size=256 l1d.line=16 l1d.ways=4 "
        + "l1d.write=back l1d.write-allocate=true l2.size=512 l2.line=16 l2.ways=4 l2.write=back "
        + "l2.write-allocate=true";

    public const string NonBlocking =
        "l1i.controller.kind=non-blocking l1d.controller.kind=non-blocking l2.controller.kind=non-blocking";

    public static IReadOnlyList<MechanismSample> All { get; } =
    [
        .. new MachineLoader().Catalog.NamesOf<IReplacementPolicy>()
            .Select(name => new MechanismSample(name, $"*.replacement={name}")),
        Prefetcher("always"),
        Prefetcher("miss"),
        Prefetcher("tagged"),
        Prefetcher("load-forward"),
        new("prefetch = \"sub-line\"", "*.prefetch=sub-line"),
        Prefetcher("stride", "l1d l2"),
        Prefetcher("dbcp"),
        Prefetcher("flow-block", "l1i"),
        Prefetcher("stream"),

        new("sub-line", "*.sub-line=4"),
        new("write-miss = \"validate\"", "*.write-miss=validate", "l1d l2"),
        new("inclusion = \"inclusive\"", "*.inclusion=inclusive", "l2") { ShapesMachine = true },
        new("inclusion = \"exclusive\"", "*.inclusion=exclusive", "l2") { ShapesMachine = true },
        new("lock", "*.lock.ranges=[[0,96],[0x80000020,0x80000060]]"),
        new("paged", "*.paged.entries=2"),
        Plain("registered"),
        Plain("serial-lookup"),
        Plain("early-restart", "l2"),
        Plain("critical-word-first", "l2"),
        new("write-buffer", "*.write-buffer.entries=2"),
        new("victim-cache", "*.victim-cache.entries=2"),
        new("faults", "*.faults.scheme=way"),
        new("faults.dead-set = \"buffer\"", "*.faults=off *.faults.map=[[0,0],[0,1]] *.faults.dead-set=buffer", "l1i"),
        new("controller.kind = \"blocking\"", "l2=off l1i.controller=on l1d.controller=on", "l1d l1i")
        {
            ShapesMachine = true,
        },
        new("controller.kind = \"non-blocking\"", NonBlocking) { ShapesMachine = true },

        new("ct-cache", "*.write=through *.ct-cache.subarrays=4 *.ct-cache.gtt-entries=2", "l2")
        {
            ShapesMachine = true,
        },
        Plain("tag-partition"),
        Plain("parma", "l2 l1d"),
        Plain("macau", "l2 l1d"),
        new("dvfs", "*.hit-latency=2 *.dvfs.interval=40 *.dvfs.voltage-switch-ns=30", "l1d"),
        new("way-reconfig", "*.way-reconfig.interval=9 *.way-reconfig.base-noise=0", "l1d"),
        new("resize", "*.size=32KiB *.write=through *.resize.interval-cycles=100", "l1d") { ShapesMachine = true },
        new("accounting", "*.ways=8 l2.ways=8 *.accounting.interval=200 *.accounting.lock-us=0.1 "
            + "*.accounting.lock-spread-us=0", "l1d")
        {
            ShapesMachine = true,
        },

        new("tlb", "*.tlb.page-size=64 *.tlb.entries=2", "l1i"),
        new("tlb.scheme = \"smcfr\"", "*.tlb.scheme=smcfr", "l1i"),
        new("variation", "*.variation.fractions=[0.3,0.2]"),
        new("variation.timing = \"predicted\"", "*.variation.timing=predicted", "l1d"),
        FetchScheme("oracle"),
        FetchScheme("lce"),
        FetchScheme("padded"),
        new("la-lru with variation", "*.variation.fractions=[0.3,0.2] *.replacement=la-lru", "l1d l2"),
        new("la-fifo with variation", "*.variation.fractions=[0.3,0.2] *.replacement=la-fifo", "l1d l2"),

        new("tag-protection", "*.tag-protection.code=parity"),
        new("data-protection", "*.data-protection.code=secded *.data-protection.extra-latency=1"),
        Plain("avf"),
        new("trb", "*.trb.entries=3 *.trb.selective=true *.trb.early-writeback=true", "l1d l2"),
        Plain("smartag"),
        new("last-store", "*.last-store.entries=16", "l1d"),
        new("inject", "*.inject.rate=0.05"),
        new("parity-cache", "*.parity-cache.entries=2 *.parity-cache.ways=2"),
        new("shadow", "*.shadow.entries=2 *.shadow.ways=2"),
        Plain("selective-check"),
        new("parity-cache with scrub", "*.parity-cache.entries=2 *.parity-cache.ways=2 *.scrub=on"),
    ];

    private static MechanismSample Plain(string name, string caches = "l1d l1i l2") =>
        new(name, $"*.{name}=on", caches);

    private static MechanismSample Prefetcher(string name, string caches = "l1d l1i l2") =>
        new(name, $"*.prefetch={name}", caches);

    private static MechanismSample FetchScheme(string name) =>
        new($"variation.scheme = \"{name}\"", $"*.variation=off *.variation.scheme={name}", "l1i");
}
