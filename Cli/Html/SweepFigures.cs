using Spear2Emu.Cli.Reports;
using Spear2Emu.Common;
using Spear2Emu.Emulator.Results;
using Spear2Emu.Studies.Sweeps;

namespace Spear2Emu.Cli.Html;

/// <summary>The plots of one workload of a sweep.</summary>
internal sealed class SweepFigures(Sweep sweep, Ranking ranking)
{
    private const int MaxBars = 12;
    private static readonly string[] MissClasses = ["compulsory", "capacity", "conflict"];

    private static readonly (string Name, Func<RunResult, ulong> Cycles)[] CycleUses =
    [
        ("instructions", result => result.Instructions),
        ("bubbles", result => result.JumpBubbles + result.OtherCycles),
        ("fetch stalls", result => result.FetchStalls),
        ("data stalls", result => result.DataStalls),
        ("donor stalls", result => result.CoreStalls),
        ("sleep", result => result.SleepCycles),
    ];

    /// <summary>The fastest runs all look alike, so a large sweep shows an even sample of its ranking.</summary>
    private List<SweepRun> Sample => field ??= ranking.Finished.Count <= MaxBars
        ? [.. ranking.Finished]
        : [.. Enumerable.Range(0, MaxBars)
            .Select(i => ranking.Finished[i * (ranking.Finished.Count - 1) / (MaxBars - 1)])];

    private string SampleNote =>
        (Sample.Count < ranking.Finished.Count ? $"{Sample.Count} of {ranking.Finished.Count} machines, from" : "From")
        + (sweep.Key <= RankKey.Time ? " the fastest to the slowest" : " the best to the worst")
        + $", labelled with {string.Join(", ", SweepReport.SettingNames(sweep.Grid))}.";

    private IEnumerable<string> VariedFirst =>
        sweep.Caches.OrderBy(cache => !sweep.Grid.Keys.Any(key => key.StartsWith(cache, StringComparison.Ordinal)));

    public List<Figure> All() => ranking.Finished.Count == 0
        ? []
        : [Pareto(), .. sweep.Caches.SelectMany(MissRates), CpiStacks(), .. VariedFirst.SelectMany(MissClassStacks)];

    private Figure Pareto()
    {
        List<(double, double)> Points(IEnumerable<SweepRun> runs) =>
            [.. runs.Select(run => ((double)run.StorageBits, ranking.Cost(run)))];

        PlotSeries[] series =
        [
            new("other machines", Points(ranking.Finished.Except(ranking.Front)), SeriesStyle.Cloud),
            new("Pareto front", Points(ranking.Front)),
            .. SweepReport.Advise(ranking).Select(advice => new PlotSeries(
                advice.Title.ToLowerInvariant(),
                Points(ranking.Front.Where(run => run.Point == advice.Point)),
                SeriesStyle.Highlight)),
        ];
        ulong least = ranking.Front[^1].StorageBits;
        bool isWide = least > 0 && ranking.Finished.Max(run => run.StorageBits) >= 4 * least;
        var words = RankWords.Of(sweep.Key);
        string cost = RankWords.Capitalised(words.Name);
        return Create(
            "pareto",
            $"{cost} against storage",
            "Lower and further left is better. Storage is the data, tag and state bits of all caches.",
            SvgPlot.Curves(
                isWide ? PlotAxes.Bits("Storage bits") : PlotAxes.Count("Storage bits") with { StartsAtZero = false },
                (sweep.Key == RankKey.Cycles ? PlotAxes.Count(cost) : new(cost, words.Format)) with
                {
                    StartsAtZero = false,
                },
                [.. series.Where(each => each.Points.Count > 0)]));
    }

    private IEnumerable<Figure> MissRates(string cache)
    {
        double SizeOf(SweepRun run) =>
            run.Result.Machine.Hierarchy.Caches.First(each => each.Name == cache).Geometry.SizeBytes;

        List<SweepRun> runs = [.. ranking.Finished.Where(run => run.Metric(cache, "miss_rate") is not null)];
        if (!sweep.Grid.Keys.Contains($"{cache}.size") || runs.Count == 0)
        {
            yield break;
        }

        string LineOf(SweepRun run) =>
            sweep.Grid.LabelOf(run.Point.Base, run.Point.Values, key => key == $"{cache}.size");
        List<string> lines = [.. runs.Select(LineOf).Distinct()];
        HashSet<string> shown = [.. lines.Take(SvgPlot.MaxLines)];
        PlotSeries[] series =
        [
            .. runs.OrderBy(run => sweep.Grid.Points.IndexOf(run.Point)).GroupBy(LineOf)
                .Where(line => shown.Contains(line.Key))
                .Select(line => new PlotSeries(
                    line.Key,
                    [.. line.OrderBy(SizeOf).Select(run => (SizeOf(run), run.Metric(cache, "miss_rate")!.Value))])),
        ];
        string name = cache.ToUpperInvariant();
        yield return Create(
            $"{cache}-miss-rate",
            $"{name} miss rate against size",
            lines.Count > shown.Count
                ? $"The {shown.Count} of {lines.Count} combinations that have the best machines."
                : "Where a curve levels off, a larger cache gains nothing.",
            SvgPlot.Curves(PlotAxes.Size($"{name} size"), PlotAxes.MissRate, series));
    }

    private Figure CpiStacks()
    {
        var uses = CycleUses.Where((use, i) => i == 0 || Sample.Exists(run => use.Cycles(run.Result) > 0)).ToList();
        double[] Stack(RunResult result) =>
            [.. uses.Select(use => Numbers.Ratio(use.Cycles(result), result.Instructions))];
        return Create(
            "cpi",
            "Where the cycles go",
            SampleNote,
            SvgPlot.Stacks(
                PlotAxes.Count("Cycles per instruction"),
                uses.ConvertAll(use => use.Name),
                Sample.ConvertAll(run => (BarLabel(run), Stack(run.Result)))));
    }

    private IEnumerable<Figure> MissClassStacks(string cache)
    {
        List<(string Label, double[] Misses)> bars =
        [
            .. Sample.Where(run => run.Metric(cache, MissClasses[0]) is not null)
                .Select(run => (BarLabel(run), Array.ConvertAll(MissClasses, name => run.Metric(cache, name)!.Value))),
        ];
        if (bars.Count == 0)
        {
            yield break;
        }

        bool areAlike = bars.Count > 1 && bars.TrueForAll(bar => bar.Misses.SequenceEqual(bars[0].Misses));
        yield return Create(
            $"{cache}-3c",
            $"Why the {cache.ToUpperInvariant()} misses",
            areAlike ? "More ways remove conflict misses, and more size capacity misses." : SampleNote,
            SvgPlot.Stacks(PlotAxes.Count("Misses"), MissClasses, areAlike ? [("all alike", bars[0].Misses)] : bars));
    }

    private string BarLabel(SweepRun run) => string.Join(", ", SweepReport.Settings(sweep.Grid, run.Point));

    private Figure Create(string name, string title, string caption, string svg) =>
        new($"{ranking.Workload}-{name}", title, caption, svg);
}
