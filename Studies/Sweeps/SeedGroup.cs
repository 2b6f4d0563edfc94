using Spear2Emu.Common.Metrics;
using Spear2Emu.Studies.Suites;

namespace Spear2Emu.Studies.Sweeps;

/// <summary>How a figure varies over a population.</summary>
internal readonly record struct Spread(double Mean, double Deviation, double Min, double Max)
{
    /// <summary>With the deviation of a sample, which divides by one less than its size.</summary>
    public static Spread Of(IEnumerable<double> sample)
    {
        double[] values = [.. sample];
        double mean = values.Average();
        double squares = values.Sum(value => (value - mean) * (value - mean));
        return new(mean, Math.Sqrt(squares / Math.Max(1, values.Length - 1)), values.Min(), values.Max());
    }

    public Spread Times(double factor) => new(Mean * factor, Deviation * factor, Min * factor, Max * factor);

    public Table Describe() => new() { ["mean"] = Mean, ["deviation"] = Deviation, ["min"] = Min, ["max"] = Max };
}

/// <summary>The runs of one workload that differ only in seeds: a Monte-Carlo sample of chips or fault maps.</summary>
/// <param name="Label">What tells it from the other groups.</param>
/// <param name="Runs">Those that reached their end, fastest first; never none.</param>
/// <param name="LeftOut">Seeds whose chip was rejected, or whose run did not end.</param>
internal sealed record SeedGroup(string Workload, string Label, IReadOnlyList<SweepRun> Runs, int LeftOut)
{
    public SweepRun Worst => Runs[^1];

    public ProgramScore MeanScore => new(
        Workload, Label, Metrics.ToDictionary(metric => metric.Key, metric => Estimate.Exactly(metric.Value.Mean)));

    /// <summary>Every number that all the runs report, by its dotted path in a run's JSON.</summary>
    public IReadOnlyDictionary<string, Spread> Metrics => field ??= new OrderedDictionary<string, Spread>(Runs
        .SelectMany(run => ProgramScore.NumbersOf(run.Result.Describe()))
        .GroupBy(number => number.Path, number => number.Value)
        .Where(values => values.Count() == Runs.Count)
        .Select(values => KeyValuePair.Create(values.Key, Spread.Of(values))));

    public static bool IsSeed(string key) => key == "seed" || key.EndsWith(".seed", StringComparison.Ordinal);

    /// <returns>The groups in the order of the command line; none unless a seed is varied.</returns>
    public static List<SeedGroup> Of(Sweep sweep)
    {
        SweepGrid grid = sweep.Grid;
        int seeds = grid.Variations.Where(each => IsSeed(each.Key)).Aggregate(1, (n, each) => n * each.Values.Count);
        return seeds == 1 ? [] :
        [
            .. sweep.Runs.Where(run => run.Result.IsSound)
                .GroupBy(run => (run.Workload, Label: grid.LabelOf(run.Point.Base, run.Point.Values, IsSeed)))
                .Select(runs => new SeedGroup(
                    runs.Key.Workload,
                    runs.Key.Label,
                    [.. runs.OrderBy(run => run.Result.Cycles)],
                    seeds - runs.Count())),
        ];
    }

    public Table Describe()
    {
        Table metrics = [];
        foreach ((string path, Spread spread) in Metrics)
        {
            metrics[path] = spread.Describe();
        }

        return new Table
        {
            ["program"] = Workload,
            ["label"] = Label,
            ["runs"] = Runs.Count,
            ["left_out"] = LeftOut,
            ["worst"] = Worst.Point.Label,
            ["metrics"] = metrics,
        };
    }
}
