using Spear2Emu.Caches.Description;
using Spear2Emu.Common;
using Spear2Emu.Common.Metrics;
using Spear2Emu.Emulator.Results;
using Spear2Emu.Studies.Replay;
using Spear2Emu.Studies.Shards;
using Spear2Emu.Studies.Suites;
using Spear2Emu.Studies.Workloads;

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

    /// <summary>The figures of the runs that may be compared.</summary>
    public IEnumerable<ProgramScore> Scores => Runs.Where(run => run.Result.IsSound)
        .Select(run => ProgramScore.Of(run.Workload, run.Point.Label, run.Result.Describe()));

    /// <summary>The names of the caches that any machine has, from the core outwards.</summary>
    public IReadOnlyList<string> Caches => field ??=
    [
        .. HierarchyDescription.CacheNames.Where(name => Runs.Any(run => run.Result.Caches.Contains(name))),
    ];

    /// <param name="shard">Limits it to that shard's runs.</param>
    /// <param name="journal">Has the runs that need not be made again, and is given the others.</param>
    public static Sweep Run(
        IReadOnlyList<Workload> workloads, SweepGrid grid, StudyOptions options, Shard? shard = null,
        SweepJournal? journal = null)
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
        Cores.For(workloads.Count, i => parts[i] = RunWorkload(workloads[i], [.. work[i]], options, journal));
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

    private static (IEnumerable<SweepRun>, IEnumerable<SkippedRun>) RunWorkload(
        Workload workload, SweepPoint[] points, StudyOptions options, SweepJournal? journal)
    {
        List<SweepRun> earlier = [.. points.Select(point => journal?.Find(workload, point)).OfType<SweepRun>()];
        SweepPoint[] open = [.. points.ExceptBy(earlier.Select(run => run.Point.Label), point => point.Label)];
        if (open.Length == 0)
        {
            return (earlier, []);
        }

        void Note(SweepRun run) => journal?.Append(workload, run);
        (IEnumerable<SweepRun> runs, IEnumerable<SkippedRun> skipped) = workload is ProgramWorkload program
            ? RunProgram(program, open, options, Note)
            : RunTrace((TraceWorkload)workload, open, options, Note);
        Dictionary<string, SweepRun> byLabel = earlier.Concat(runs).ToDictionary(run => run.Point.Label);
        return ([.. points.Select(point => byLabel.GetValueOrDefault(point.Label)).OfType<SweepRun>()], skipped);
    }

    private static (IEnumerable<SweepRun>, IEnumerable<SkippedRun>) RunProgram(
        ProgramWorkload program, SweepPoint[] points, StudyOptions options, Action<SweepRun> finished)
    {
        var sweep = new ProgramSweep(program, points, options) { Finished = finished };
        sweep.Run();
        return (sweep.Runs, sweep.Skipped);
    }

    private static (IEnumerable<SweepRun>, IEnumerable<SkippedRun>) RunTrace(
        TraceWorkload trace, SweepPoint[] points, StudyOptions options, Action<SweepRun> finished)
    {
        RunResult?[] results =
            TraceReplay.Run(trace.Trace, [.. points.Select(point => point.Machine)], options.For(trace));
        ILookup<bool, (SweepPoint Point, RunResult? Result)> ran =
            points.Zip(results).ToLookup(pair => pair.Second is not null);

        // A sweep weighs storage, of which tags that are too short for the trace give a wrong figure.
        List<SweepRun> runs = [.. ran[true].Select(run => new SweepRun(
            trace.Name, run.Point, run.Result!.WithWarnings(run.Result.TagWidthWarnings), RanAlone: false))];
        runs.ForEach(finished);
        return (
            runs,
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
