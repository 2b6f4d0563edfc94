using Spear2Emu.Caches.Faults;
using Spear2Emu.Cli.Reports;
using Spear2Emu.Studies.Faults;

namespace Spear2Emu.Cli.Html;

/// <summary>The page of one or several fault campaigns.</summary>
internal static class CampaignPage
{
    public const string NoCampaign = "No program ran as it should without faults, so no fault was injected.";

    private const int FaultsPerCell = 12;
    private const int MostSufferers = 50;

    private static readonly PlotAxis Share = new("Share of the faults", rate => $"{100 * rate:0.##}%");

    public static HtmlPage Of(CampaignSet campaigns)
    {
        List<CampaignSummary> summaries = campaigns.Summaries;
        var page = new HtmlPage(summaries.Count == 0
            ? NoCampaign
            : $"What do flipped bits do to {(campaigns.IsSuite ? "these programs" : summaries[0].Workload)}?");
        string NameOf(CampaignSummary summary) =>
            $"{(campaigns.IsSuite ? $"{summary.Workload} " : "")}{summary.Label} {summary.Campaign.Plan.Target}";
        if (summaries.Count > 1)
        {
            page.AddTable("Side by side", CampaignReport.Comparison(campaigns));
            page.AddFigures([OutcomeStacks(campaigns)]);
        }

        foreach (CampaignSummary summary in summaries)
        {
            if (summaries.Count > 1)
            {
                page.AddHeading(NameOf(summary));
            }

            page.AddParagraph($"{CampaignReport.Title(summary)}. {CampaignReport.Scope(summary)}");
            page.AddCards(Cards(summary));
            page.AddFigures(summary.Faults == 0 ? [] : [Map(NameOf(summary), summary), OutcomeBars(
                NameOf(summary), summary)]);
            page.AddTable("Outcomes", CampaignReport.OutcomeTable(summary), isOpen: summaries.Count == 1);
            (string, Grid)[] tables =
            [
                ("Analysis beside injection", CampaignReport.Analysis(summary)),
                ("Functions that suffer", CampaignReport.Functions(summary)),
                ("Variables that suffer", CampaignReport.Holders(summary)),
            ];
            foreach ((string title, Grid grid) in tables.Where(table => table.Item2.Rows.Count > 0))
            {
                page.AddTable(
                    title, grid with { Rows = [.. grid.Rows.Take(MostSufferers)] }, isOpen: summaries.Count == 1);
            }
        }

        return page;
    }

    private static IEnumerable<(string, string, string)> Cards(CampaignSummary summary)
    {
        Proportion harmful = summary.Harmful;
        yield return ("Faults that did harm", CampaignReport.Rate(harmful.Rate),
            $"95% interval: {CampaignReport.Interval(harmful)}");
        if (summary.Predictions is [var first, ..])
        {
            yield return (
                $"Analytical {first.Metric}, from one fault-free run",
                CampaignReport.Rate(first.Value),
                $"{(first.IsBound ? "bounds" : "predicts")} {first.Of}, which injection puts at "
                + $"{CampaignReport.Rate(first.Measured.Rate)}");
        }
    }

    private static Figure OutcomeStacks(CampaignSet campaigns)
    {
        List<Outcome> classes = [.. campaigns.Classes];
        bool hasOneMachine = campaigns.Summaries.DistinctBy(campaigns.LabelOf).Count() == 1;
        string BarOf(CampaignSummary summary) => !campaigns.IsSuite ? $"{summary.Label} {summary.Campaign.Plan.Target}"
            : hasOneMachine ? summary.Workload
            : $"{campaigns.LabelOf(summary)}, {summary.Workload}";
        return new Figure("outcomes", "Outcomes", "Harmful outcomes come first, from the left.", SvgPlot.Stacks(
            Share,
            classes.ConvertAll(outcome => outcome.Name()),
            campaigns.Summaries.ConvertAll(summary => (BarOf(summary),
                classes.Select(outcome => summary.Share(outcome).Rate).ToArray()))));
    }

    private static Figure OutcomeBars(string name, CampaignSummary summary) => new(
        $"{name}-outcomes",
        "Outcomes",
        "Each fault counts under the first of these that applies.",
        SvgPlot.Stacks(Share, ["faults"],
            [.. summary.Classes.Select(outcome => (outcome.Name(), new[] { summary.Share(outcome).Rate }))]));

    private static Figure Map(string name, CampaignSummary summary)
    {
        FaultTargetShape shape = summary.Campaign.Shape;
        (int sets, ulong cycles) = (shape.Rows / shape.Ways, summary.Campaign.Golden.Cycles);

        // As fine a grid as leaves each cell enough faults to mean something.
        int side = (int)Math.Clamp(Math.Sqrt(summary.Faults / (double)FaultsPerCell), 2, 64);
        int rows = Math.Min(sets, 1 << (int)Math.Log2(side));
        int columns = (int)Math.Min((ulong)Math.Clamp(summary.Faults / FaultsPerCell / rows, 2, 64), cycles);
        double[][] cells = HarmfulShares(summary, columns, rows);
        string rowName = shape.Addresses is null ? shape.RowName ?? "set" : "byte, of those that the run reads";
        return new Figure(
            $"{name}-map",
            "Where and when flips did harm",
            $"The darker a cell, the more of its faults (about {summary.Faults / (rows * columns):N0}) did "
            + "harm. An empty cell had none.",
            SvgPlot.Heat(PlotAxes.Count("Cycle of the flip"), cycles,
                PlotAxes.Count(char.ToUpperInvariant(rowName[0]) + rowName[1..]), sets, Share, cells));
    }

    /// <returns>By column and row of the map; NaN where there was no fault.</returns>
    private static double[][] HarmfulShares(CampaignSummary summary, int columns, int rows)
    {
        FaultTargetShape shape = summary.Campaign.Shape;
        GoldenRun golden = summary.Campaign.Golden;
        int ColumnOf(ulong cycle) => (int)((double)cycle * columns / golden.Cycles);
        ulong ExposedBefore(int column) =>
            golden.ExposedBefore((ulong)Math.Ceiling((double)column * golden.Cycles / columns));

        double[,] all = new double[columns, rows];
        double[,] harmful = new double[columns, rows];
        foreach ((Fault fault, TrialResult result, long weight) in summary.Trials)
        {
            // A class reaches back from its last flip, and may cover several columns.
            int row = (int)((long)(fault.Row / shape.Ways) * rows / (shape.Rows / shape.Ways));
            ulong end = golden.ExposedBefore(fault.Cycle) + 1;
            ulong left = (ulong)weight;
            for (int column = ColumnOf(fault.Cycle); left > 0; column--)
            {
                ulong flips = weight == 1 ? 1 : Math.Min(left, end - Math.Min(end, ExposedBefore(column)));
                all[column, row] += flips;
                harmful[column, row] += result.IsHarmful ? flips : 0;
                end -= flips;
                left -= flips;
            }
        }

        return [.. Enumerable.Range(0, columns).Select(column =>
            Enumerable.Range(0, rows).Select(row => harmful[column, row] / all[column, row]).ToArray())];
    }
}
