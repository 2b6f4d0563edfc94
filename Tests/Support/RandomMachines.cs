using Spear2Emu.Caches;
using Spear2Emu.Caches.Levels;
using Spear2Emu.Common;
using Spear2Emu.Common.Metrics;
using Spear2Emu.Emulator.Description;

namespace Spear2Emu.Tests.Support;

/// <summary>
/// Draws small hierarchies, as settings for <see cref="Runs.BareMachine"/>. Half are plain, since the fast engine
/// takes most shortcuts on those; the rest mix every mechanism.
/// </summary>
internal sealed class RandomMachines(SeededRandom random)
{
    private static readonly List<string> Policies = new MachineLoader().Catalog.NamesOf<IReplacementPolicy>();

    private static readonly string[] SplitL1 = ["l1i", "l1d"];

    private static readonly string[] Extras =
    [
        "prefetch=always", "prefetch=miss", "prefetch=tagged", "prefetch=stride", "prefetch=dbcp",
        "sub-line=2 prefetch=tagged", "sub-line=2 prefetch=load-forward",
        "sub-line=2 prefetch=sub-line", "size=16 line=1 ways=2", "size=64 line=2 ways=4",
        "tag-partition=on",
        "write=through write-allocate=true replacement=lru ct-cache.subarrays=4 ct-cache.gtt-entries=2",
        "write=through write-allocate=true replacement=lru ct-cache.subarrays=2 ct-cache.variant=reactive",
        "write=through write-allocate=true replacement=lru ct-cache.subarrays=8 ct-cache.interval-cycles=200 "
            + "ct-cache.delta-bits=2",
        "parma=on", "parma.unread-bytes=carry", "macau=on",
        "stream.depth=2", "write-miss=validate", "write-miss=invalidate", "sub-line=4", "write-buffer.entries=2",
        "victim-cache.entries=2", "registered=on", "early-restart=on", "critical-word-first=on", "paged.entries=2",
        "lock.ranges=[[0,64],[0x80000020,0x80000060]]", "avf=on", "tag-protection.code=parity",
        "data-protection.extra-latency=1", "serial-lookup.data-cycles=2",
        "trb.entries=2", "trb.design=cat", "trb.selective=true trb.early-writeback=true trb.entries=3",
        "smartag=on", "last-store.entries=16", "last-store.signature-bits=4 last-store.entries=4 last-store.ways=2",
        "parity-cache.entries=2 parity-cache.ways=2 scrub=on inject.model=column inject.rate=0.01",
        "parity-cache.entries=2 parity-cache.ways=1", "shadow.entries=2 shadow.ways=2 scrub.pick=lru",
        "selective-check=on", "selective-check.mode=nmr inject.rate=0.1 inject.bits=3",
        "variation=on", "variation.fractions=[0.3,0.3] variation.rearrange=spread replacement=la-lru",
        "variation.fractions=[0.5,0.2] replacement=la-fifo", "variation.timing=predicted variation.rearrange=gather",
        "variation.scheme=oracle variation.latencies=[3,4,5] variation.pipelined=true",
        "variation.scheme=padded variation.fractions=[0.6] replacement=lru",
        "faults.count=3 faults.seed=1", "faults.p-fail=0.003 faults.dead-set=buffer faults.seed=1", "faults.scheme=way",
        "faults.scheme=word",
    ];

    private static readonly string[] L1IExtras = ["prefetch=flow-block", "tlb.page-size=64 tlb.entries=2"];

    // Each has its L1D to itself, and so states all that it needs.
    private static readonly string[] Adaptive =
    [
        "size=256 ways=4 hit-latency=2 dvfs.interval=40 dvfs.voltage-switch-ns=30 dvfs.mpki-threshold=100",
        "size=128 ways=2 write=back hit-latency=3 dvfs.interval=7 dvfs.voltage-switch-ns=9",
        "size=192 ways=3 dvfs.policy=online dvfs.interval=25 dvfs.voltage-switch-ns=50",
        "size=256 ways=4 way-reconfig.interval=9 way-reconfig.base-noise=0 way-reconfig.disabled=flush",
        "size=256 ways=4 way-reconfig.interval=9 way-reconfig.base-noise=0 way-reconfig.disabled=fill-buffer",
        "size=256 ways=4 write=back way-reconfig.interval=9 way-reconfig.base-noise=0 way-reconfig.victim-entries=2",
        "size=32KiB ways=4 write=through resize.interval-cycles=100",
        "size=32KiB ways=4 write=through resize.policy=best-static",
        "size=32KiB ways=4 write=through resize.policy=schedule resize.banks=floating "
            + "resize.schedule=[\"8k1w\",\"32k2w\",\"16k2w\"] resize.schedule-at=[30,100,200]",
    ];

    public string Create()
    {
        bool isPlain = random.Next(2) == 0;
        List<string> settings =
        [
            $"seed={random.Next(1000)}",
            $"memory.kind={Pick("external", "external", "external", "internal")}",
            $"memory.latency={random.Next(12)}",
            $"memory.data-size={Pick(RandomPrograms.DataBytes, RandomPrograms.DataBytes - 4)}",
        ];
        int? commonLine = random.Next(3) == 0 ? 16 : null;
        List<string> caches = Levels();
        settings.AddRange(
            caches.SelectMany(cache => Cache(isPlain, commonLine).Select(setting => $"{cache}.{setting}")));
        if (!isPlain)
        {
            AddIfPossible(settings, $"l1i.controller=on l1d.controller={Pick("on", "off")}");
            AddIfPossible(settings, $"l2.inclusion={(commonLine is null ? Pick("none", "inclusive") : "exclusive")}");
            AddIfPossible(settings, $"l3.inclusion={Pick("none", "inclusive", "exclusive")}");
            foreach (string cache in caches.SelectMany(cache => Enumerable.Repeat(cache, random.Next(4))))
            {
                AddIfPossible(settings, On(cache, Pick(cache == "l1i" && random.Next(8) == 0 ? L1IExtras : Extras)));
            }
        }

        if (random.Next(8) == 0)
        {
            AddIfPossible(settings, random.Next(4) == 0 ? "energy.core-nj=0.1" : AdaptiveL1D());
        }

        return string.Join(' ', settings);
    }

    /// <summary>Replaces whatever L1D or unified L1 the settings before it have.</summary>
    public string AdaptiveL1D() => "l1=off l1d=off " + On("l1d", $"line=16 write-allocate=true {Pick(Adaptive)}");

    private static string On(string cache, string settings) =>
        string.Join(' ', settings.Split(' ').Select(setting => $"{cache}.{setting}"));

    private static void AddIfPossible(List<string> settings, string extra)
    {
        try
        {
            _ = new Hierarchy(
                Runs.BareMachine(string.Join(' ', [.. settings, extra])).Hierarchy, seed: 0, new CounterBank());
            settings.Add(extra);
        }
        catch (InputException)
        {
            // The machine stays as it was.
        }
    }

    private List<string> Levels()
    {
        List<string> caches = random.Next(6) == 0 ? ["l1"] : [.. SplitL1.Where(_ => random.Next(6) > 0)];
        if (random.Next(2) == 0)
        {
            caches.AddRange(random.Next(3) == 0 ? ["l2", "l3"] : ["l2"]);
        }

        return caches;
    }

    private IEnumerable<string> Cache(bool isPlain, int? commonLine)
    {
        (int line, int ways) = (commonLine ?? Pick(4, 8, 16, 32, 64), Pick(1, 1, 2, 3, 4, 40));
        return
        [
            $"size={line * ways * Pick(1, 2, 4, 16, ways == 1 ? 2048 : 8)}",
            $"line={line}",
            $"ways={ways}",
            $"replacement={(isPlain ? Pick("lru", "fifo", "random") : Pick([.. Policies]))}",
            $"write={(commonLine is null ? Pick("through", "back") : "back")}",
            $"write-allocate={(commonLine is null ? Pick("true", "false") : "true")}",
            $"hit-latency={Pick(1, 1, 2, 3)}",
        ];
    }

    private T Pick<T>(params T[] choices) => choices[random.Next(choices.Length)];
}
