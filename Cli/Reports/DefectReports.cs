using Spear2Emu.Cli.Html;
using Spear2Emu.Cli.Outputs;
using Spear2Emu.Common;
using Spear2Emu.Studies.Models;
using Spear2Emu.Studies.Models.Defects;
using Spear2Emu.Studies.Sweeps;
using static Spear2Emu.Cli.Reports.ModelReport;

namespace Spear2Emu.Cli.Reports;

/// <summary>The reports of the two models that work from one cache's stack profile.</summary>
internal static class DefectReports
{
    public static ModelReport Of(BlockFaultAnalysis analysis)
    {
        static string[] Row(FaultCase each) =>
        [
            $"{each.Placement.Count}, {each.PlacementName}", $"{each.ExtraMisses.Mean:N1}",
            $"{each.ExtraMisses.Max:N0}",
            $"{each.ExtraMisses.Deviation:N1}", Percent(each.RelativeIncrease.Mean), Percent(each.RelativeIncrease.Max),
            Percent(each.MissRatio.Mean), $"{each.BreakEvenCycles:F4}",
        ];

        CacheSurvey survey = analysis.Survey;
        IEnumerable<IGrouping<int, SingleFault>> byWays = analysis.SingleFaults.GroupBy(each => each.Ways);
        var report = new ModelReport(
            Title(survey), survey.Warnings, survey.RanToTheEnd, analysis.Describe, analysis.Rows)
        {
            Figures = () =>
            [
                new Figure(
                    $"{survey.Workload}-one-fault",
                    "The cost of one faulty block",
                    "The mean increase in misses, over every set that the fault can fall on.",
                    SvgPlot.Curves(
                        PlotAxes.Size("Size"),
                        PlotAxes.MissRate with { Title = "More misses", LogBase = 10 },
                        [
                            .. byWays.Select(curve => new PlotSeries(
                                StackReport.NameOf(curve.Key),
                                [.. curve.Select(each => ((double)each.SizeBytes, each.RelativeIncrease.Mean))])),
                        ])),
            ],
        };
        report.Tables.Add((
            "Extra misses, over every placement of the faults",
            new Grid(
                1,
                ["faults", "mean", "worst", "spread", "increase", "worst", "miss ratio", "break-even"],
                [.. analysis.Cases.Select(Row)])));
        report.Tables.Add(
            ("Increase in misses from one fault in other LRU caches, mean (worst)", OtherSizes(analysis, byWays)));
        report.Notes.Add("Break-even: spare memory is better only if it adds fewer cycles than this to each access.");
        ScoreSheet scores = report.ScoresOfRows(
            row => $"{row["count"]} {row["placement"]}, at most {row["max_per_set"]} in a set",
            "relative_increase.mean");
        scores = scores with { IsShare = path => path.Split('.')[0] is "relative_increase" or "miss_ratio" };
        return WithSimulated(report with { Scores = scores }, survey, "the first row's faults");
    }

    public static ModelReport Of(EmrAnalysis analysis)
    {
        StackProfile profile = analysis.Survey.Profile;
        string[] Row(EmrPoint point) =>
        [
            $"{point.Cells.PFail:0.0#e0}", Percent(point.Cells.BlockFailure), Ratio(point.Emr), Ratio(point.Deviation),
            Change(Numbers.Ratio((point.Emr * profile.References) - profile.Misses[0], profile.Misses[0])),
            Ratio(point.Sampled.Mean), Ratio(point.Sampled.Deviation), Percent(point.Cells.SetYield),
            Percent(point.Cells.CacheYield),
            analysis.WordDisablingRatio is null ? "-" : Percent(point.Cells.WordYield),
        ];

        CacheSurvey survey = analysis.Survey;
        var report = new ModelReport(
            Title(survey), survey.Warnings, survey.RanToTheEnd, analysis.Describe, analysis.Rows)
        {
            Figures = () => [Distribution(analysis, analysis.Points[^1])],
        };
        report.Tables.Add((
            $"Expected miss ratio with faulty blocks disabled, at {survey.BitsPerBlock} bits a block; "
                + $"by the model, and sampled from {analysis.Maps:N0} maps",
            new Grid(
                1,
                [
                    "p-fail", "blocks lost", "EMR", "spread", "increase", "sampled", "spread", "set yield",
                    "cache yield", "word yield",
                ],
                [.. analysis.Points.Select(Row)])));
        if (survey.Settings.ClusterAlpha is { } alpha)
        {
            static string[] Clustered(double pFail, (double MissRatio, double Set, double Cache) mean) =>
                [$"{pFail:0.0#e0}", Ratio(mean.MissRatio), Percent(mean.Set), Percent(mean.Cache)];

            report.Tables.Add((
                $"With faults clustered on some chips (alpha {alpha}), as they are in the sampled maps",
                new Grid(
                    1,
                    ["p-fail", "expected EMR", "set yield", "cache yield"],
                    [.. analysis.Points.Select(point => Clustered(point.Cells.PFail, point.Clustered!.Value))])));
        }

        report.Notes.Add(analysis.WordDisablingRatio is { } word
            ? $"Word disabling misses {Ratio(word)} at any p-fail, and adds a cycle to each access."
            : "Word disabling needs an even number of ways.");
        report.Notes.AddRange(
            analysis.SetCorrelation is { } r ? [$"The sets' profiles have a mean correlation of {r:F3}."] : []);
        ScoreSheet scores =
            report.ScoresOfRows(row => $"p-fail={row["p_fail"]:0.0#e0}", "emr") with { IsShare = _ => true };
        return WithSimulated(report with { Scores = scores }, survey, $"p-fail {survey.Settings.PFail:0.0#e0}");
    }

    private static string Ratio(double share) => $"{100 * share:F3}%";

    private static string Title(CacheSurvey survey) =>
        $"{survey.Workload}: {survey.Cache.Name.ToUpperInvariant()} of "
        + $"{ByteSize.Format(survey.Cache.Geometry.SizeBytes)}, {StackReport.NameOf(survey.Profile.Ways)}; "
        + $"without faults {survey.Profile.Misses[0]:N0} of {survey.Profile.References:N0} references miss";

    private static Grid OtherSizes(BlockFaultAnalysis analysis, IEnumerable<IGrouping<int, SingleFault>> byWays)
    {
        static string Cell(IEnumerable<SingleFault> curve, long size) => curve.Where(each => each.SizeBytes == size)
            .Select(each => $"{100 * each.RelativeIncrease.Mean:N2}% ({100 * each.RelativeIncrease.Max:N1}%)")
            .FirstOrDefault("-");

        return new Grid(
            1,
            ["size", .. byWays.Select(curve => StackReport.NameOf(curve.Key))],
            [
                .. analysis.SingleFaults.Select(each => each.SizeBytes).Distinct()
                    .Select(size => (string[])[ByteSize.Format(size), .. byWays.Select(curve => Cell(curve, size))]),
            ]);
    }

    private static Figure Distribution(EmrAnalysis analysis, EmrPoint point) => new(
        $"{analysis.Survey.Workload}-emr",
        $"The miss ratio at p-fail {point.Cells.PFail:0.0#e0}",
        "Each mark is a number of faulty blocks, with the miss ratio to expect from it. Clustering is left out.",
        SvgPlot.Curves(
            PlotAxes.MissRate with { StartsAtZero = false },
            PlotAxes.MissRate with { Title = "Share of chips" },
            [
                new(
                    "block disabling",
                    [.. analysis.DistributionOf(point).Select(each => (each.MissRatio, each.Probability))]),
            ]));

    private static ModelReport WithSimulated(ModelReport report, CacheSurvey survey, string faults)
    {
        static string[] Row(string name, Spread spread, Func<double, string> format) =>
            [name, format(spread.Mean), format(spread.Max), format(spread.Deviation)];

        if (survey.Simulated is var (maps, rejected, missRatio, extraCycles))
        {
            report.Tables.Add((
                $"{maps} simulated maps with {faults}{(rejected > 0 ? $"; {rejected} more chips were rejected" : "")}",
                new Grid(
                    1,
                    ["", "mean", "worst", "spread"],
                    [Row("miss ratio", missRatio, Ratio), Row("extra cycles", extraCycles, n => $"{n:N0}")])));
        }

        return report;
    }
}
