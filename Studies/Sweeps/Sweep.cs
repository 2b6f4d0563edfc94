using Spear2Emu.Common;
using Spear2Emu.Common.Metrics;
using Spear2Emu.Emulator.Results;
using Spear2Emu.Studies.Replay;
using Spear2Emu.Studies.Shards;

namespace Spear2Emu.Studies.Sweeps;

/// <summary>One workload on one machine.</summary>
/// <param name="RanAlone">Whether it had an execution of its own.</param>
internal sealed record SweepRun(string Workload, SweepPoint Point, RunResult Result, bool RanAlone)
{
    public ulong StorageBits { get; } =
        Result.Caches.Aggregate(0UL, (bits, cache) => bits + (ulong)((Table)cache.Value)["storage_bits"]);

    /// <returns>Null if the machine has no such cache, or the cache no such metric.</returns>
    public double? Metric(string cache, string name) =>
        Result.Caches.Contains(cache) && Result.Caches[cache] is Table metrics && metrics.Contains(name)
            ? Convert.ToDouble(metrics[name], null)
            : null;
}

/// <summary>Workloads crossed with machines. The runs are in the order of the command line.</summary>
internal sealed record Sweep(SweepGrid Grid, IReadOnlyList<SweepRun> Runs, IReadOnlyList<SkippedRun> Skipped)
{
    public const int Schema = 1;
    public const int MaxRuns = 1 << 16;

    public RankKey Key { get; private init; }

    public IReadOnlyList<Ranking> Rankings =>
        field ??= [.. Runs.GroupBy(run => run.Workload).Select(runs => new Ranking(runs.Key, [.. runs], Key))];

    public IReadOnlyList<SeedGroup> SeedGroups => field ??= SeedGroup.Of(this);

    /// <summary>The names of the caches that any machine has, from the core outwards.</summary>
    public IReadOnlyList<string> Caches => field ??=
    [
        .. Runs.SelectMany(run => run.Result.Caches).Select(cache => cache.Key).Distinct()
            .OrderBy(name => name != "l1i").ThenBy(name => name != "l1d"),
    ];

    /// <param name="shard">Limits it to that shard's runs.</param>
    public static Sweep Run(
        IReadOnlyList<Workload> workloads, SweepGrid grid, StudyOptions options, Shard? shard = null)
    {
        if ((long)workloads.Count * grid.Points.Count > MaxRuns)
        {
            throw new InputException($"This sweep has more than {MaxRuns:N0} runs; split it, or vary less.");
        }

        // A wrong name or a syntax error should not wait for the programs before it.
        foreach (ProgramWorkload program in workloads.OfType<ProgramWorkload>())
        {
            program.BuildForAny(grid.Points.Select(point => point.Machine));
        }

        ILookup<int, SweepPoint> work = (shard ?? Shard.Whole).Among(workloads.Count * grid.Points.Count)
            .ToLookup(run => run / grid.Points.Count, run => grid.Points[run % grid.Points.Count]);
        var parts = new (IEnumerable<SweepRun> Runs, IEnumerable<SkippedRun> Skipped)[workloads.Count];
        Cores.For(workloads.Count, i => parts[i] = !work.Contains(i) ? ([], [])
            : workloads[i] is ProgramWorkload program ? RunProgram(program, [.. work[i]], options)
            : RunTrace((TraceWorkload)workloads[i], [.. work[i]], options));
        if (Array.Find(parts, part => part.Skipped.Count() == grid.Points.Count).Skipped is { } all)
        {
            throw new InputException(all.First().Reason);
        }

        return new Sweep(
            grid, [.. parts.SelectMany(part => part.Runs)],
            [.. grid.Skipped, .. parts.SelectMany(part => part.Skipped)]);
    }

    public Sweep RankedBy(RankKey key) =>
        key != RankKey.Cycles && Runs.FirstOrDefault(run => run.Result.Energy.Count == 0) is { } unmetered
            ? throw new InputException(
                $"{unmetered.Point.Label} ran without [energy], so it can only be ranked by cycles; "
                + "give the shards --rank as well.")
            : new Sweep(Grid, Runs, Skipped) { Key = key };

    /// <summary>The JSON result. Each run has the fields of a single run after its own two.</summary>
    public Table Describe() => new()
    {
        ["schema"] = Schema,
        ["runs"] = Runs.Select(Describe).ToList(),
        ["seeds"] = SeedGroups.Select(group => group.Describe()).ToList(),
        ["skipped"] = Skipped.Select(Describe).ToList(),
    };

    private static (IEnumerable<SweepRun>, IEnumerable<SkippedRun>) RunProgram(
        ProgramWorkload program, SweepPoint[] points, StudyOptions options)
    {
        var sweep = new ProgramSweep(program, points, options);
        sweep.Run();
        return (sweep.Runs, sweep.Skipped);
    }

    private static (IEnumerable<SweepRun>, IEnumerable<SkippedRun>) RunTrace(
        TraceWorkload trace, SweepPoint[] points, StudyOptions options)
    {
        RunResult?[] results = TraceReplay.Run(trace.Trace, [.. points.Select(point => point.Machine)], options);
        ILookup<bool, (SweepPoint Point, RunResult? Result)> ran =
            points.Zip(results).ToLookup(pair => pair.Second is not null);
        return (
            ran[true].Select(run => new SweepRun(trace.Name, run.Point, run.Result!, RanAlone: false)),
            ran[false].Select(run =>
                new SkippedRun(trace.Name, run.Point.Label, TraceReplay.LackOfPcs(trace.Trace, run.Point.Machine))));
    }

    private static Table Describe(SkippedRun skipped)
    {
        Table described = skipped.Workload is null ? [] : new Table { ["program"] = skipped.Workload };
        described["label"] = skipped.Machine;
        described["reason"] = skipped.Reason;
        return described;
    }

    private static Table Describe(SweepRun run)
    {
        var described = new Table { ["program"] = run.Workload, ["label"] = run.Point.Label };
        foreach ((string name, object value) in run.Result.Describe())
        {
            described[name] = value;
        }

        return described;
    }
}
