using Spear2Emu.Cli.Reports;
using Spear2Emu.Studies.Sweeps;

namespace Spear2Emu.Cli.Html;

/// <summary>The part of a sweep's page that shows one workload over seeds.</summary>
internal static class SeedFigures
{
    public static void AddTo(HtmlPage page, Sweep sweep, List<SeedGroup> groups)
    {
        List<SeedGroup> shown = [.. groups.Take(SvgPlot.MaxLines)];
        page.AddCards(shown.Select(group => Card(group, group.Metrics["cycles"])));
        page.AddFigures(
        [
            new Figure(
                $"{groups[0].Workload}-seeds",
                "Cycles over the seeds",
                "Each mark is one seed, from the fastest to the slowest. A flat curve means little spread."
                + (groups.Count > shown.Count ? $" The {shown.Count} of {groups.Count} with the lowest means." : ""),
                SvgPlot.Curves(
                    new PlotAxis("Share of seeds that are at least as fast", share => $"{100 * share:0}%"),
                    PlotAxes.Count("Cycles") with { StartsAtZero = false },
                    shown.ConvertAll(Distribution))),
        ]);
        page.AddTable($"Over the seeds. {SeedReport.Note}", SeedReport.Summary(sweep, groups));
    }

    private static (string, string, string) Card(SeedGroup group, Spread cycles) => (
        group.Label,
        $"{cycles.Mean:N0} cycles",
        $"mean of {group.Runs.Count} seeds; spread {cycles.Deviation:N0}, worst {cycles.Max:N0}");

    private static PlotSeries Distribution(SeedGroup group) =>
        new(group.Label, [.. group.Runs.Select((run, i) => ((i + 1.0) / group.Runs.Count, (double)run.Result.Cycles))]);
}
