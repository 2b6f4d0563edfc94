using Spear2Emu.Cli.Html;
using Spear2Emu.Cli.Outputs;
using Spear2Emu.Studies.Models.Defects;
using static Spear2Emu.Cli.Reports.ModelReport;

namespace Spear2Emu.Cli.Reports;

internal static class InterplayReport
{
    public static ModelReport Of(InterplayAnalysis analysis)
    {
        InterplayOptions options = analysis.Options;
        InterplayFormula formula = options.Formula;
        List<Prediction> worst =
        [
            .. analysis.Predictions.GroupBy(each => each.Ways)
                .Select(programs => programs.MaxBy(each => each.Slowdown(formula))!)
                .OrderByDescending(each => each.Slowdown(formula)),
        ];
        string[] Row(Prediction each) =>
        [
            $"{each.Ways}", each.Workload, $"{each.Cpi[(int)InterplayFormula.Linear]:F3}",
            $"{each.Cpi[(int)formula]:F3}",
            each.ActualCpi is { } actual ? $"{actual:F3}" : "-",
            each.IsTraining ? "training" : each.Error(formula) is { } error ? Change(error) : "-",
            Change(each.Slowdown(formula)), analysis.IsFieldReturn(each) ? "yes" : "",
        ];

        int all = analysis.Configurations.Count;
        var report = new ModelReport(
            $"Ways left as L2_L1D_L1I, from {analysis.Configurations[0]}: {analysis.TrainingRuns} runs of each program "
                + $"predict {all - analysis.TrainingRuns} more configurations",
            analysis.Warnings,
            analysis.RanToTheEnd,
            analysis.Describe,
            analysis.Rows)
        {
            Figures = () => [Plot(worst, formula)],
        };
        report.Tables.Add((
            $"The program that each configuration slows most, by the {InterplayAnalysis.NameOf(formula)} formula",
            new Grid(
                2,
                ["ways", "program", "linear CPI", "predicted", "actual", "error", "slowdown", "return"],
                worst.ConvertAll(Row))));
        if (analysis.Accuracy(formula) is not null)
        {
            report.Tables.Add(("Error of the predictions against simulation", Accuracy(analysis)));
        }

        report.Notes.Add(
            $"{analysis.FieldReturns} of {all} configurations slow some program by over "
            + $"{100 * options.DegradationLimit:0.##}%.");
        report.Notes.AddRange(
            options.Validates ? [] : ["These are estimates; --validate simulates them all and shows the error."]);
        ScoreSheet scores = report.ScoresOfRows(row => (string)row["ways"], "slowdown");
        return report with { Scores = scores with { IsShare = path => path.Split('.')[0] is "slowdown" or "error" } };
    }

    private static Grid Accuracy(InterplayAnalysis analysis) => new(
        1,
        ["formula", $"within {100 * analysis.Options.ErrorLimit:0.##}%", "mean", "worst"],
        [
            .. from formula in Enum.GetValues<InterplayFormula>()
               let errors = analysis.Accuracy(formula)!.Value
               let name = InterplayAnalysis.NameOf(formula)
               select new[] { name, Percent(errors.Within), Percent(errors.Mean), Percent(errors.Max) },
        ]);

    private static Figure Plot(List<Prediction> worst, InterplayFormula formula)
    {
        PlotSeries[] series =
        [
            new("predicted", [.. worst.Select((each, i) => (i + 1.0, each.Slowdown(formula)))]),
            new(
                "simulated",
                [
                    .. worst.Index().Where(each => each.Item is { ActualCpi: not null, BaselineCpi: > 0 })
                        .Select(each => (each.Index + 1.0, (each.Item.ActualCpi!.Value / each.Item.BaselineCpi) - 1)),
                ],
                SeriesStyle.Cloud),
        ];
        return new Figure(
            "interplay",
            "Slowdown of each configuration",
            "For the program that it is predicted to slow most.",
            SvgPlot.Curves(
                PlotAxes.Count("Configurations, worst first"), PlotAxes.MissRate with { Title = "Slowdown" }, series));
    }
}
