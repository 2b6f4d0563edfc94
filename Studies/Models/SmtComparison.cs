using Spear2Emu.Common;
using Spear2Emu.Common.Metrics;
using Spear2Emu.Emulator.Description;
using Spear2Emu.Emulator.Results;
using Spear2Emu.Studies.Workloads;

namespace Spear2Emu.Studies.Models;

/// <summary>One mix of threads under one policy, against the same mix on the baseline.</summary>
/// <param name="Speedups">For each thread, the baseline's cycles until it ends over this machine's.</param>
internal sealed record SmtRow(string Policy, RunResult Result, double[] Speedups)
{
    /// <summary>Lopez et al.'s measure, which a thread that is starved pulls down.</summary>
    public double HarmonicSpeedup => Numbers.Ratio(Speedups.Length, Speedups.Sum(speedup => 1 / speedup));

    public double MeanAWays => (double)((Table)Result.MetricsOf("l1d")["accounting"])["mean_a_ways"];

    public Table Describe() => new()
    {
        ["policy"] = Policy,
        ["cycles"] = Result.Cycles,
        ["mean_a_ways"] = MeanAWays,
        ["harmonic_speedup"] = HarmonicSpeedup,
    };
}

/// <summary>Lopez et al.'s experiment: what each policy of the accounting cache gains over a fixed cache.</summary>
internal sealed class SmtComparison
{
    public const int Schema = 1;

    private readonly RunResult _baseline;

    /// <param name="policies">Machines with an accounting cache, by name.</param>
    public SmtComparison(
        Workload workload, MachineDescription baseline, (string Name, MachineDescription Machine)[] policies,
        StudyOptions options)
    {
        RunResult[] results = ModelRuns.Run(workload, [baseline, .. policies.Select(each => each.Machine)], options);
        Threads = [workload.Name, .. options.Threads.Select(thread => thread.Name)];
        (_baseline, RanToTheEnd) = (results[0], results.All(result => result.Stop == StopReason.Halt));
        Warnings = [.. ModelRuns.WarningsOf(workload.Name, results)];
        Rows =
        [
            .. policies.Zip(results.Skip(1), (policy, result) => new SmtRow(
                policy.Name, result, [.. CyclesOf(_baseline).Zip(CyclesOf(result), Numbers.Ratio)])),
        ];
    }

    public IReadOnlyList<string> Threads { get; }

    public IReadOnlyList<SmtRow> Rows { get; }

    public IReadOnlyList<string> Warnings { get; }

    public bool RanToTheEnd { get; }

    public Table Describe() => new()
    {
        ["schema"] = Schema,
        ["threads"] = Threads,
        ["policies"] = Rows.Select(row =>
        {
            Table policy = row.Describe();
            (policy["thread_speedups"], policy["machine"]) = (row.Speedups, row.Result.Machine.Describe());
            return policy;
        }).ToList(),
        ["baseline"] = new Table { ["cycles"] = _baseline.Cycles, ["machine"] = _baseline.Machine.Describe() },
        ["warnings"] = Warnings,
    };

    // A single thread on a plain machine has no table of threads.
    private static IEnumerable<double> CyclesOf(RunResult result) => result.Core.Contains("threads")
        ? ((Table)result.Core["threads"]).Select(thread => (double)(ulong)((Table)thread.Value)["cycles"])
        : [result.Cycles];
}
