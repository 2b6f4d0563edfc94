using Spear2Emu.Caches;
using Spear2Emu.Caches.Defects;
using Spear2Emu.Caches.Description;
using Spear2Emu.Caches.Levels;
using Spear2Emu.Caches.Replacement;
using Spear2Emu.Common;
using Spear2Emu.Common.Metrics;
using Spear2Emu.Common.Settings;
using Spear2Emu.Emulator.Description;
using Spear2Emu.Emulator.Results;
using Spear2Emu.Studies.Sweeps;
using Spear2Emu.Studies.Workloads;

namespace Spear2Emu.Studies.Models.Defects;

/// <summary>One pass of a workload over a fault-free cache, and any fault maps that are simulated beside it.</summary>
internal sealed class CacheSurvey
{
    public const int Schema = 1;
    private const int MapsOutsideAssumptions = 20;

    private readonly MachineDescription _machine;
    private readonly RunResult[] _maps;
    private readonly int _rejectedMaps;

    /// <param name="cache">Null for the cache that has faults, or else the L1D.</param>
    /// <param name="settle">Checks the cache's fault keys for the model, and fills in its defaults.</param>
    /// <param name="maps">How many fault maps to simulate; by default some if the model does not hold.</param>
    public CacheSurvey(
        Workload workload,
        MachineDescription machine,
        string? cache,
        Func<DefectSettings, DefectSettings> settle,
        int? maps,
        StudyOptions options)
    {
        (Workload, _machine) = (workload.Name, machine);
        Cache = machine.Cache(
            cache ?? machine.Hierarchy.Caches.FirstOrDefault(each => FaultsOf(each) is not null)?.Name
                ?? machine.Hierarchy.L1ForData?.Name ?? "l1d");
        Probes.RequireRoom(machine, Cache);
        Given = (DefectSettings?)FaultsOf(Cache)?.Settings ?? new DefectSettings();
        Settings = settle(Given);
        if (Settings.UnmetNeed(Cache.Geometry) is { } need)
        {
            throw new InputException($"{FaultsOf(Cache)?.Origin}: {Cache.Name}.faults needs {need}.");
        }

        MachineDescription intact =
            machine.WithoutFailureModels().With(Cache.Name, all => all.Except([FaultsOf(Cache)!]));
        List<string> broken = [.. BrokenAssumptions()];
        maps ??= broken.Count > 0 ? MapsOutsideAssumptions : 0;
        MachineDescription[] chips = [.. Chips(intact, maps.Value)];
        MachineDescription probed = intact.With(Cache.Name, all => [.. all, ModelRuns.Choose<DepthProbe>()]);
        RunResult[] results = ModelRuns.Run(workload, [probed, .. chips], options);
        (Intact, _maps, _rejectedMaps) = (results[0], results[1..], maps.Value - chips.Length);

        var probe = (DepthProbe)((Table)Intact.MetricsOf(Cache.Name)[DepthProbe.Name])[DepthProbe.Name];
        (Depths, BitsPerBlock) = (probe.Depths, Settings.BitsPerBlock ?? probe.BitsPerBlock);
        Profile = Depths.ProfileOf(Cache.Geometry.Sets, Cache.Geometry.Ways);
        broken.AddRange(Intact.DependsOnTime ? ["the program reads the time, so faults change its references"] : []);
        if (Intact.MissesOf(Cache.Name) is var misses && misses != Profile.Misses[0])
        {
            broken.Add($"without faults it predicts {Profile.Misses[0]:N0} misses, but the run had {misses:N0}");
        }

        IsExact = broken.Count == 0;
        string advice = maps > 0 ? "Rely on the simulated maps" : "Check it with --simulate";
        Warnings =
        [
            .. ModelRuns.WarningsOf(Workload, results),
            .. IsExact ? [] : new[] { $"the model is not exact here: {string.Join("; ", broken)}. {advice}." },
        ];
    }

    public string Workload { get; }

    public CacheDescription Cache { get; }

    /// <summary>The fault keys as the user gave them.</summary>
    public DefectSettings Given { get; }

    public DefectSettings Settings { get; }

    public RunResult Intact { get; }

    public SetDepths Depths { get; }

    public StackProfile Profile { get; }

    public int BitsPerBlock { get; }

    public bool IsExact { get; }

    public IReadOnlyList<string> Warnings { get; }

    public bool RanToTheEnd => _maps.Append(Intact).All(run => run.Stop == StopReason.Halt);

    public ulong Seed => (ulong?)Settings.Seed ?? _machine.Seed;

    /// <summary>Null unless a map was simulated.</summary>
    public (int Maps, int Rejected, Spread MissRatio, Spread ExtraCycles)? Simulated => _maps.Length == 0 ? null : (
        _maps.Length,
        _rejectedMaps,
        Spread.Of(_maps.Select(run => (double)run.MetricsOf(Cache.Name)["miss_rate"])),
        Spread.Of(_maps.Select(run => (double)run.Cycles - Intact.Cycles)));

    /// <summary>The JSON result, around a model's own fields.</summary>
    public Table Describe(Table model)
    {
        var all = new Table
        {
            ["schema"] = Schema,
            ["program"] = Workload,
            ["cache"] = Cache.Name,
            ["exact"] = IsExact,
            ["references"] = Profile.References,
            ["misses"] = Profile.Misses[0],
        };
        foreach ((string name, object value) in model)
        {
            all[name] = value;
        }

        if (Simulated is var (maps, rejected, missRatio, extraCycles))
        {
            all["simulated"] = new Table
            {
                ["maps"] = maps,
                ["rejected"] = rejected,
                ["miss_ratio"] = missRatio.Describe(),
                ["extra_cycles"] = extraCycles.Describe(),
            };
        }

        (all["stack_profile"], all["warnings"], all["machine"]) = (Profile.Rows, Warnings, _machine.Describe());
        return all;
    }

    private static MechanismChoice? FaultsOf(CacheDescription cache) =>
        cache.Mechanisms.FirstOrDefault(choice => choice.Mechanism.Is<DisabledFrames>());

    /// <summary>The machine with the maps of successive seeds, but for the chips that are rejected.</summary>
    private IEnumerable<MachineDescription> Chips(MachineDescription intact, int count) => Enumerable.Range(0, count)
        .Select(i => ModelRuns.Choose<DisabledFrames>(Settings with { Seed = (long)(Seed + (ulong)i) & long.MaxValue }))
        .Select(faults => intact.With(Cache.Name, all => [.. all, faults]))
        .Where(chip => Settings.DeadSet != DeadSetRule.Reject || IsAccepted(chip));

    private bool IsAccepted(MachineDescription chip)
    {
        var tolerant =
            (DefectSettings)FaultsOf(chip.Cache(Cache.Name))!.Settings! with { DeadSet = DeadSetRule.Bypass };
        MachineDescription tested =
            chip.With(Cache.Name, all => [.. all.SkipLast(1), ModelRuns.Choose<DisabledFrames>(tolerant)]);
        Table report = new Hierarchy(tested.Hierarchy, tested.Seed, new CounterBank()).Report(instructions: 0);
        return (ulong)((Table)((Table)report[Cache.Name])["faults"])["dead_sets"] == 0;
    }

    private IEnumerable<string> BrokenAssumptions()
    {
        CacheSettings keys = Cache.Settings;
        bool isLru = Cache.Geometry.Ways == 1 || Cache.Mechanisms.Any(choice => choice.Mechanism.Is<Lru>());
        (bool IsBroken, string How)[] assumptions =
        [
            (!isLru, $"it assumes LRU, not {keys.Replacement}"),
            (!Cache.HoldsOnlyCode && !Cache.AllocatesOnWrite, $"it assumes {Cache.Name}.write-allocate = true"),
            (keys.Prefetch != "none", "it assumes no prefetching"),
            (Cache.TracksPartsOfLines, "it assumes that a miss loads the whole line"),
            (Settings.DeadSet == DeadSetRule.Buffer, "it takes no account of the buffer for dead sets"),
            (_machine.Hierarchy.KeyOf<ITiesLevels>() is not null,
                "with an inclusive or exclusive cache, faults change the references"),
        ];
        return assumptions.Where(each => each.IsBroken).Select(each => each.How);
    }
}
