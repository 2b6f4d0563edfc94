using Spear2Emu.Emulator.Results;
using Spear2Emu.Studies.Suites;

namespace Spear2Emu.Studies.Models.Claims;

/// <summary>A machine of a claim.</summary>
/// <param name="Settings">As for <c>--set</c>, separated by spaces.</param>
/// <param name="WithoutMechanism">Further settings that switch off what the claim is about.</param>
internal sealed record Setup(string Preset, string Settings = "", string WithoutMechanism = "");

/// <summary>Reads a figure from a run.</summary>
/// <returns>Null where it has no meaning.</returns>
internal delegate double? Metric(RunResult run);

internal static class Metrics
{
    /// <summary>The number at a dotted path of the JSON result.</summary>
    public static Metric At(string path) => run => run.Number(path);

    public static double? Number(this RunResult run, string path) => ProgramScore.NumbersOf(run.Describe())
        .Where(number => number.Path == path).Select(number => (double?)number.Value).FirstOrDefault();
}

/// <summary>A way to get our figure for a claim.</summary>
internal abstract record Measurement
{
    /// <returns>Null if no workload gives the figure.</returns>
    public abstract double? Take(ClaimBench bench);
}

/// <summary>The arithmetic mean of a metric over the programs.</summary>
internal sealed record Level(Metric Metric, Setup Machine) : Measurement
{
    public override double? Take(ClaimBench bench) => bench.Run(Machine).Average(runs => Metric(runs[0]));
}

/// <summary>By how much the mean of a metric exceeds the baseline's.</summary>
internal sealed record Difference(Metric Metric, Setup Machine, Setup Baseline) : Measurement
{
    public override double? Take(ClaimBench bench) =>
        bench.Run(Machine, Baseline).Average(runs => Metric(runs[0]) - Metric(runs[1]));
}

/// <summary>The relative change of a metric against a baseline, as the geometric mean over the programs.</summary>
internal sealed record Change(Metric Metric, Setup Machine, Setup Baseline) : Measurement
{
    public override double? Take(ClaimBench bench)
    {
        List<double> ratios =
        [
            .. bench.Run(Machine, Baseline).Select(runs => Metric(runs[0]) / Metric(runs[1])).OfType<double>()
                .Where(ratio => ratio > 0 && double.IsFinite(ratio)),
        ];
        return ratios.Count == 0 ? null : Math.Exp(ratios.Average(Math.Log)) - 1;
    }
}

/// <summary>The relative change of a metric's mean, for metrics that are 0 on some programs.</summary>
internal sealed record ChangeOfMean(Metric Metric, Setup Machine, Setup Baseline) : Measurement
{
    /// <summary>If set, what is compared is the share by which the metric exceeds this machine's.</summary>
    public Setup? Ideal { get; init; }

    public override double? Take(ClaimBench bench)
    {
        List<RunResult[]> all = Ideal is null ? bench.Run(Machine, Baseline) : bench.Run(Machine, Baseline, Ideal);
        double? MeanOn(int machine) =>
            all.Average(runs => Ideal is null ? Metric(runs[machine]) : (Metric(runs[machine]) / Metric(runs[2])) - 1);

        return (MeanOn(0) / MeanOn(1)) - 1;
    }
}

/// <summary>For a figure that takes a model or several steps.</summary>
internal sealed record Procedure(Func<ClaimBench, double?> Run) : Measurement
{
    public override double? Take(ClaimBench bench) => Run(bench);
}
