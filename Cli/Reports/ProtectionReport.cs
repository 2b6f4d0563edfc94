using Spear2Emu.Cli.Html;
using Spear2Emu.Cli.Outputs;
using Spear2Emu.Studies;
using Spear2Emu.Studies.Faults;
using Spear2Emu.Studies.Models.Protection;

namespace Spear2Emu.Cli.Reports;

/// <summary>The tables and plots of <c>analyze protection</c>.</summary>
internal static class ProtectionReport
{
    private static readonly string[] Parts = ["data", "tag", "state", "added arrays"];

    public static ModelReport Of(ProtectionRanking ranking)
    {
        List<SchemeResult> results = ranking.Results;
        var report = new ModelReport(
            $"Protecting the L1D of {ranking.Machine.Name} while it runs {ranking.Workload}", ranking.Warnings,
            RanToTheEnd: true, ranking.Describe, ranking.Rows)
        {
            Figures = () => Figures(results),
        };
        Grid Table(string[] header, Func<SchemeResult, IEnumerable<string>> cells) =>
            new(1, ["scheme", .. header], results.ConvertAll(each => (string[])[each.Scheme.Name, .. cells(each)]));

        report.Tables.Add(("Failures for 100 strikes on the unprotected cache, with 95% intervals", Table(
            ["SDC", "DUE", "crash or hang", "cycles", "added bits"],
            each => [Text(each.Sdc), Text(each.Due), Text(each.CrashOrHang), $"{each.Cycles:N0}",
                $"{each.AddedBits:N0}"])));
        report.Tables.Add(("Ranks: one more than the number of schemes that are surely better", Table(
            ["SDC", "DUE", "cycles", "added bits"], each => ranking.RanksOf(each).Select(rank => $"{rank}"))));
        report.Tables.Add(("Where the failures of all kinds begin", Table(
            Parts, each => FailuresByPart(each).Select(rate => $"{100 * rate:F3}"))));
        report.Notes.Add(
            "Every stored bit is struck equally often, so a scheme's added bits and cycles draw further strikes.");
        report.Notes.Add(
            $"{results.Sum(result => result.Arrays.Sum(array => array.Faults)):N0} "
            + $"{(ranking.Plan.Burst == 1 ? "single flips" : $"bursts of {ranking.Plan.Burst}")}, "
            + $"drawn with seed {ranking.Plan.Seed}. The levels below the L1D are taken to be safe.");
        if (results[0].FaultFree.State is null)
        {
            report.Notes.Add("A trace has no output, so every error that escapes counts as SDC.");
        }

        ScoreSheet scores = report.ScoresOfRows(row => (string)row["scheme"], "sdc", "due");
        return report with { Scores = scores with { IsShare = path => path is "sdc" or "due" or "crash_or_hang" } };
    }

    private static string Text(Estimate estimate) =>
        $"{100 * estimate.Rate:F2} ({100 * estimate.Low:F2}-{100 * estimate.High:F2})";

    private static double[] FailuresByPart(SchemeResult result)
    {
        double[] rates = new double[Parts.Length];
        foreach (ArrayResult array in result.Arrays)
        {
            // The cells that compression leaves unused, "tag-high", belong to the tags.
            int part = Array.IndexOf(Parts, array.Target.Split('.', 2)[1].Replace("tag-high", "tag"));
            rates[part < 0 ? ^1 : part] +=
                result.WeightOf(array) * (1 - array.Share(Outcome.Corrected, Outcome.Masked).Rate);
        }

        return rates;
    }

    private static List<Figure> Figures(List<SchemeResult> results)
    {
        var failures = new PlotAxis("Failures for 100 strikes on the unprotected cache", rate => $"{100 * rate:0.###}");
        Figure Rates(string name, string title, Func<SchemeResult, Estimate> of) => new(
            name, title, "Lines are 95% confidence intervals.",
            SvgPlot.Intervals(
                failures, results.ConvertAll(each => (each.Scheme.Name, of(each).Low, of(each).Rate, of(each).High))));
        Figure Cost(string name, string title, Func<SchemeResult, double> of) => new(
            name, title, "Over the unprotected cache.",
            SvgPlot.Stacks(
                new PlotAxis(title, share => $"{100 * share:0.###}%"), [name],
                results.ConvertAll(each => (each.Scheme.Name, new[] { (of(each) / of(each.Baseline)) - 1 }))));
        return
        [
            Rates("sdc", "Silent data corruption", each => each.Sdc),
            Rates("due", "Detected unrecoverable errors", each => each.Due),
            Cost("cycles", "Added cycles", each => each.Cycles),
            Cost("bits", "Added bits", each => each.StorageBits),
            new("parts", "Where the failures begin", "SDC, DUE, crashes and hangs together.", SvgPlot.Stacks(
                failures, Parts, results.ConvertAll(each => (each.Scheme.Name, FailuresByPart(each))))),
        ];
    }
}
