namespace Spear2Emu.Tests.Support;

/// <summary>A machine on which the keys of one table are tried.</summary>
/// <param name="Table">Its dotted name.</param>
/// <param name="Settings">For <see cref="Runs.BareMachine"/>.</param>
/// <param name="RunsProgram">Whether it runs a program, and not a trace.</param>
internal sealed record KeyBench(string Table, string Settings, bool RunsProgram = false)
{
    /// <summary>Keys that apply here, but that this workload or chip does not bring to bear.</summary>
    public string[] Dormant { get; init; } = [];
}

/// <summary>Small machines on which every key can show its effect, in each mode of its mechanism.</summary>
internal static class KeyBenches
{
    private const string L1I = "l1i.size=256 l1i.line=16 l1i.ways=2";
    private const string L1D = "l1d.size=1KiB l1d.line=16 l1d.ways=4 l1d.write=back";
    private const string L2 = "l2.size=4KiB l2.line=16 l2.ways=4 l2.write=back";
    private const string Cheap = "energy.memory-nj=0.1";
    private const string Resize = "l1d.size=32KiB l1d.line=32 l1d.ways=4 l1d.write-allocate=true l1d.resize=on";
    private const string Profile = $"{Resize} l1d.resize.interval-cycles=500 l1d.resize.tau=0.001 {Cheap}";
    private const string Schedule = $"{Resize} l1d.resize.policy=schedule l1d.resize.schedule=[\"8k1w\",\"32k2w\"]";
    private const string Dvfs = $"{L1I} {L1D} l1i.size=4KiB l1d.hit-latency=3 l1d.dvfs.interval=100 memory.latency=99";
    private const string Ways = $"{L1D} l1d.way-reconfig.interval=200 l1d.way-reconfig.miss-threshold=0.2";
    private const string NonBlocking = $"{L1I} {L1D} {L2} l1i.controller.kind=non-blocking "
        + "l1d.controller.kind=non-blocking l2.controller.kind=non-blocking l2.controller.clock-divider=4";

    private const string Accounting = $"{L1I} {L1D} {L2} l1d.ways=8 l2.ways=8 l1d.accounting.interval=200 "
        + "l1d.accounting.lock-us=0.5 l1d.accounting.start=d3";

    private const string CtCache = $"{L2} l2.write=through l2.write-allocate=true "
        + "l2.ct-cache.subarrays=16 l2.ct-cache.gtt-entries=4 l2.ct-cache.interval-cycles=2000";

    private const string Errors = "l1d.inject.rate=0.2";

    /// <summary>Values for keys whose type does not suggest any.</summary>
    public static Dictionary<string, string[]> Values { get; } = new()
    {
        ["replacement"] = ["fifo"],
        ["prefetch"] = ["miss"],
        ["ranges"] = ["[[0,64]]"],
        ["access-nj"] = ["[[1,4,9],[32,4,9]]"],
        ["access-fit"] = ["[1,1,1]"],
        ["schemes"] = ["[\"none\"]"],
        ["codes"] = ["[\"none\"]"],
        ["shapes"] = ["[[1]]"],
        ["schedule"] = ["[\"16k1w\",\"8k1w\"]"],
        ["schedule-at"] = ["[7,900]"],
        ["start"] = ["d1"],
        ["configs"] = ["[[1,1,3,7,12,42],[2,1,3,5,12,27],[4,1,3,2,12,12],[8,1,3,0,12,0]]"],
        ["latencies"] = ["[1,3,5]", "[2,4]"],
        ["fractions"] = ["[0.5,0.2]", "[0.6]"],
        ["map"] = ["[[0,1]]", "[[2,1],[2,2]]"],
        ["donors"] = ["[\"execute\"]"],
        ["upset-probability"] = ["1e-20"],
    };

    public static IEnumerable<KeyBench> All =>
    [
        .. On("", $"{L1D} l1d.replacement=random"),
        new("core", ""),
        new("core", "", RunsProgram: true),
        .. On("memory", L1D, $"{L1D} memory.kind=internal"),
        new("memory", ""),
        new("memory", "", RunsProgram: true) { Dormant = ["data-size"] },
        .. On("l1d", L1D, "l1d.size=1KiB l1d.line=16 l1d.prefetch=miss"),
        .. On("l1i", L1I),
        .. On("l2", $"{L1D} {L2}"),
        .. On("energy", "energy=on", $"{L1D} energy=on", Profile),
        .. On("energy", $"{Resize} {Cheap} l1d.resize.policy=best-static", $"{Resize} l1d.resize.policy=fixed"),
        .. Plain("srrip", "brrip", "drrip", "dead-block", "stride", "dbcp", "stream", "paged", "tag-partition"),
        .. Plain("smartag", "last-store", "victim-cache", "serial-lookup"),
        .. On("l1d.write-buffer", $"{L1I} {L1D} l1d.write=through l1d.write-buffer=on l1d.sub-line=4"),
        .. On("l1i.flow-block", $"{L1I} l1i.flow-block=on"),
        .. On("l1d.lock", $"{L1D} l1d.lock.ranges=[[0,0xffffffffffff]]"),
        .. Modes("l2.ct-cache", CtCache, "variant=proactive", "variant=reactive", "variant=static"),
        .. Modes("l1d.parma", L1D, "word-bits=32", "upset-probability=1e-15"),
        .. Modes("l1d.macau", L1D, "fit-per-mbit=1e22", "scrub-days=1 upset-probability=1e-9"),
        .. Modes("l1d.dvfs", Dvfs, "mpki-threshold=100", "policy=fixed", "policy=online"),
        .. Modes("l1d.way-reconfig", Ways, "disabled=victim-buffer", "disabled=fill-buffer", "disabled=flush"),
        new("l1d.resize", Profile) { Dormant = ["banks"] },
        new("l1d.resize", $"{Resize} l1d.resize.policy=best-static"),
        .. Modes("l1d.resize", Resize, "policy=fixed", "policy=fixed config=8k1w"),
        .. Modes("l1d.resize", Resize, "policy=fixed config=8k1w banks=floating"),
        .. Modes("l1d.resize", Schedule, "schedule-at=[0,500]", "schedule-at=[300,500]"),
        .. Modes("l1d.accounting", Accounting, "policy=hamat", "policy=fixed"),
        .. Modes("l1i.tlb", $"{L1I} l1i.tlb.page-size=64", "scheme=hmcfr", "scheme=oracle"),
        .. Modes("l1d.variation", L1D, "timing=per-block", "timing=predicted rearrange=gather"),
        .. Modes("l1d.variation", "l1d.size=64 l1d.line=16 l1d.ways=2", "map=[[1,2],[3,1]]"),
        .. Modes("l1i.variation", L1I, "scheme=oracle latencies=[2,3]"),
        new("l1i.variation", $"{L1I} l1i.variation.scheme=padded") { Dormant = ["rearrange"] },
        .. Modes("l1d.tag-protection", $"{L1D} {Errors} l1d.inject.bits=2", "code=parity", "code=secded"),
        .. Modes("l1d.data-protection", $"{L1D} {Errors} l1d.inject.bits=2", "code=parity", "code=secded"),
        .. Modes("l1d.trb", L1D, "entries=8", "design=full", "entries=2 selective=true", "design=full selective=true"),
        .. On("l1d.inject", $"{L1D} {Errors} l1d.data-protection.code=parity"),
        .. Modes("l1d.parity-cache", $"{L1D} {Errors}", "entries=8", "entries=8 ways=1"),
        .. Modes("l1d.shadow", $"{L1D} {Errors}", "entries=8", "entries=8 ways=1"),
        .. On("l1d.selective-check", $"{L1D} l1d.selective-check=on"),
        .. On("l1d.scrub", $"{L1D} {Errors} l1d.inject.model=random l1d.parity-cache.entries=8 l1d.scrub=on"),
        .. On("l1d.controller", $"{L1I} {L1D} l1i.controller=on l1d.controller=on"),
        new("l1d.controller", NonBlocking) { Dormant = ["stall-when-full"] },
        new("l2.controller", $"{NonBlocking} l2.controller.mshrs=1") { Dormant = ["same-line-entries"] },
        new("l1d.controller", NonBlocking, RunsProgram: true) { Dormant = ["stall-when-full", "fifo-depth"] },
        .. Modes("l1d.faults", L1D, "count=40", "count=40 placement=blocks dead-set=buffer", "p-fail=0.005"),
        .. Modes("l1d.faults", L1D, "map=[[1,1]]", "scheme=way"),
        new("l1d.faults", $"{L1D} l1d.faults.scheme=word") { Dormant = ["p-fail"] },
        .. OnProgram("core.recycle", "mode=no-var", "mode=dynamic-donor")
            .Select(bench => bench with { Dormant = ["hold", "min-delay-ratio", "max-donors"] }),
        .. OnProgram("core.recycle", "mode=static-donor core.recycle.donors=[\"fetch\"] core.recycle.hold=3"),
        .. OnProgram("core.tag-match", "scheme=one-ready"),
    ];

    private static IEnumerable<KeyBench> On(string table, params string[] machines) =>
        machines.Select(settings => new KeyBench(table, settings));

    private static IEnumerable<KeyBench> OnProgram(string table, params string[] modes) =>
        modes.Select(mode => new KeyBench(table, $"{table}.{mode}", RunsProgram: true));

    private static IEnumerable<KeyBench> Plain(params string[] mechanisms) =>
        mechanisms.Select(name => new KeyBench($"l1d.{name}", $"{L1D} l1d.{name}=on"));

    /// <param name="modes">Each holds keys of the table, with spaces between them.</param>
    private static IEnumerable<KeyBench> Modes(string table, string machine, params string[] modes) =>
        modes.Select(mode => new KeyBench(table, $"{machine} {table}.{mode.Replace(" ", $" {table}.")}"));
}
