using Spear2Emu.Caches.Energy;
using Spear2Emu.Cli.Html;
using Spear2Emu.Cli.Outputs;
using Spear2Emu.Emulator.Results;
using Spear2Emu.Emulator.Running;
using Spear2Emu.Studies.Sweeps;

namespace Spear2Emu.Cli.Reports;

/// <summary>Gathers a sweep's text, page, rows and warnings.</summary>
internal static class SweepFindings
{
    public static Findings Of(Sweep sweep, double seconds, int resumed) => new(
        SweepReport.Format(sweep), Warnings(sweep), sweep.Describe, () => SweepReport.CsvRows(sweep),
        () => SweepPage.Of(sweep))
    {
        Closing = $"{SweepReport.Summary(sweep)}; {seconds:F2} s"
            + (resumed > 0 ? $"; {resumed:N0} came from the journal\n" : "\n"),
        Scores = new ScoreSheet(sweep.Scores, UsualMetrics(sweep))
        {
            LabelOfRow =
                row => sweep.Grid.LabelOf((string)row["machine"], (IReadOnlyList<string>)row[SweepReport.ValuesField]),
            Summary = sweep.SeedGroups is [] ? null : sweep.SeedGroups.Select(group => group.MeanScore),
            AlwaysHasMeans = true,
        },
    };

    public static IEnumerable<string> Warnings(Sweep sweep) => sweep.Rankings.SelectMany(ranking =>
    {
        List<SweepRun> runs = [.. ranking.Finished, .. ranking.Unfinished];
        IEnumerable<string> unranked = ranking.Unfinished
            .DistinctBy(run => (run.Result.Stop, run.Result.Failure))
            .Select(run => $"{ranking.Workload} is not ranked{WhereOf(run, ranking)}: {WhyNotRanked(run.Result)}");
        IEnumerable<string> others = runs
            .SelectMany(run => run.Result.Warnings.Where(warning => warning != run.Result.Failure))
            .Select(warning => sweep.Rankings.Count > 1 ? $"{ranking.Workload}: {warning}" : warning);
        IEnumerable<string> clocks = runs.Where(_ => ranking.Key == RankKey.Cycles)
            .Select(run => run.Result.Machine)
            .Select(machine => machine.KeyOfCore<ISetsCoreClock>() ?? machine.Hierarchy.KeyOf<IScalesVoltage>())
            .OfType<string>().Take(1)
            .Select(key => $"{key} changes the clock, so cycles are not time; use --rank time");
        return unranked.Concat(others).Concat(clocks);
    });

    private static string WhereOf(SweepRun run, Ranking ranking) =>
        ranking.Finished.Count == 0 && run.Result.Fault is null ? "" : $" on {run.Point.Label}";

    private static string WhyNotRanked(RunResult result) =>
        result.Disqualification
            ?? (result.Stop == StopReason.Limit ? "it reached the cycle limit" : "it was interrupted");

    /// <summary>What the sweep ranks by, and the miss rates of the caches that it varies.</summary>
    private static string[] UsualMetrics(Sweep sweep)
    {
        List<string> varied = [.. sweep.Caches.Where(
            cache => sweep.Grid.Keys.Any(key => key.StartsWith($"{cache}.", StringComparison.Ordinal)))];
        string cost = sweep.Key == RankKey.Cycles ? "cpi" : $"energy.{sweep.Key.EnergyField()}";
        return [cost, .. (varied.Count > 0 ? varied : sweep.Caches).Select(cache => $"caches.{cache}.miss_rate")];
    }
}
