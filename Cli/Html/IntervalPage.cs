using Spear2Emu.Common;
using Spear2Emu.Common.Metrics;
using Spear2Emu.Emulator.Results;
using Spear2Emu.Studies.Sweeps;

namespace Spear2Emu.Cli.Html;

/// <summary>The plots of a run's time series, all over the same axis of instructions.</summary>
internal sealed class IntervalPage
{
    // About one for each pixel.
    private const int MaxSteps = 500;

    private readonly Table[][] _steps;

    private IntervalPage(IReadOnlyList<Table> rows) => _steps = [.. rows.Chunk(((rows.Count - 1) / MaxSteps) + 1)];

    private static PlotAxis Instructions => PlotAxes.Count("Instructions");

    public static HtmlPage Of(string name, RunResult result)
    {
        var plots = new IntervalPage(result.Intervals);
        var page = new HtmlPage($"{name} over time");
        int joined = plots._steps[0].Length;
        page.AddParagraph(
            $"On {result.Machine.Name}, in {result.Intervals.Count:N0} intervals of "
            + $"{result.Intervals[0]["instructions"]:N0} instructions."
            + (joined > 1 ? $" Each step joins {joined} of them, and shows their commonest configuration." : ""));
        page.AddFigures([.. plots.Figures(result)]);
        return page;
    }

    private static double Sum(Table[] rows, string? cache, string name) =>
        rows.Sum(row => Convert.ToDouble((cache is null ? row : (Table)row[cache])[name], null));

    private IEnumerable<Figure> Figures(RunResult result)
    {
        string[] caches = [.. result.Caches.Select(cache => cache.Key)];
        foreach (string cache in caches.Where(cache => ((Table)_steps[0][0][cache]).Contains("configuration")))
        {
            yield return Configurations(cache);
        }

        if (caches.Length > 0)
        {
            PlotSeries[] rates = Array.ConvertAll(caches, cache => Steps(
                cache.ToUpperInvariant(),
                rows => Numbers.Ratio(Sum(rows, cache, "misses"), Sum(rows, cache, "accesses"))));
            yield return new Figure(
                "miss-rate", "Miss rates", "Each cache's misses over its own accesses.",
                SvgPlot.Curves(Instructions, PlotAxes.MissRate, rates));
        }

        yield return PerInstruction("cpi", "cycles", "Cycles per instruction", "Stalls and bubbles included.");
        yield return PerInstruction(
            "energy", "energy_nj", "nJ per instruction",
            EnergyWords.IsIllustrative(result) ? EnergyWords.Caveat : "Dynamic energy and leakage.");
    }

    private Figure PerInstruction(string name, string column, string title, string caption) => new(
        name, title, caption,
        SvgPlot.Curves(
            Instructions,
            PlotAxes.Count(title),
            [Steps(title, rows => Numbers.Ratio(Sum(rows, null, column), Sum(rows, null, "instructions")))]));

    private Figure Configurations(string cache)
    {
        string Commonest(Table[] rows) =>
            rows.CountBy(row => (string)((Table)row[cache])["configuration"]).MaxBy(use => use.Value).Key;

        // Shorter names first puts 8k1w below 16k1w.
        List<string> names =
            [.. _steps.Select(Commonest).Distinct().Order(StringComparer.Ordinal).OrderBy(name => name.Length)];
        string title = $"{cache.ToUpperInvariant()} configuration";
        return new Figure(
            $"{cache}-configuration", title, "What was in force when each interval ended.",
            SvgPlot.Levels(Instructions, names, Steps(title, rows => names.IndexOf(Commonest(rows)))));
    }

    private PlotSeries Steps(string name, Func<Table[], double> valueOf) => new(
        name,
        [
            .. from rows in _steps
               let start = (ulong)rows[0]["start"]
               let value = valueOf(rows)
               from x in (double[])[start, start + Sum(rows, null, "instructions")]
               select (x, value),
        ],
        SeriesStyle.Steps);
}
