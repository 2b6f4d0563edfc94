using System.Text;
using Spear2Emu.Common;
using Spear2Emu.Common.Metrics;
using Spear2Emu.Emulator.Results;
using Spear2Emu.Studies.Sweeps;

namespace Spear2Emu.Cli.Reports;

/// <summary>A machine that a sweep recommends, and why.</summary>
internal sealed record Advice(string Title, SweepPoint Point, string Figures);

/// <summary>The words and tables of a sweep's result.</summary>
internal static class SweepReport
{
    /// <summary>A list in each CSV row, and so no column: the values that make its machine's label.</summary>
    public const string ValuesField = "varied values";

    private const int MaxRows = 64;

    public static readonly string ThriftyTitle = $"Smallest within {100 * (Ranking.NearlyAsFast - 1):F0}%";

    public static string FrontNote(Sweep sweep) =>
        $"Pareto: no other machine is as {(sweep.Key <= RankKey.Time ? "fast" : "frugal")} and as small, "
        + "and better in one.";

    public static string OverallNote(Sweep sweep) => $"Each machine's {RankWords.Of(sweep.Key).Name} over each "
        + $"program's {(sweep.Key == RankKey.Cycles ? "fewest" : "least")}, as a geometric mean.";

    public static string Order(Sweep sweep) => $"{RankWords.Of(sweep.Key).Best} first";

    public static string Format(Sweep sweep)
    {
        var text = new StringBuilder();
        void Section(string title, Grid grid, IEnumerable<Advice> advice, IEnumerable<string> notes) => text
            .Append(ValueText.Printable(title)).Append("\n\n").Append(grid.ToText(MaxRows)).Append('\n')
            .AppendJoin("", advice.Select(each => $"{each.Title}: {each.Point.Label} ({each.Figures})").Concat(notes)
                .Select(line => ValueText.Printable(line) + "\n"))
            .Append('\n');

        foreach (Ranking ranking in sweep.Rankings)
        {
            if (SeedReport.GroupsOf(sweep, ranking) is { Count: > 0 } groups)
            {
                Grid summary = SeedReport.Summary(sweep, groups);
                Section($"{ranking.Workload}, over the seeds", summary, [], [SeedReport.Note, .. Notes(ranking)]);
                continue;
            }

            string title = $"{ranking.Workload}, {Order(sweep)}";
            Section(title, Ranked(sweep, ranking), Advise(ranking), Notes(ranking));
        }

        if (sweep is { Rankings.Count: > 1, SeedGroups: [] }
            && Ranking.Overall(sweep.Rankings) is { Count: > 0 } overall)
        {
            Section(
                $"All together, {Order(sweep)}", Ranked(sweep, overall), Advise(sweep, overall), [OverallNote(sweep)]);
        }

        if (sweep.Skipped.Count > 0)
        {
            text.Append(Skipped(sweep).ToText(MaxRows)).Append('\n');
        }

        return text.ToString();
    }

    public static string Summary(Sweep sweep) => $"{sweep.Runs.Count:N0} {(sweep.Runs.Count == 1 ? "run" : "runs")}"
        + (sweep.Runs.Count(run => run.RanAlone) is > 0 and int alone ? $" ({alone:N0} executed alone)" : "")
        + (sweep.Skipped.Count > 0 ? $", {sweep.Skipped.Count:N0} skipped" : "");

    public static List<Advice> Advise(Ranking ranking)
    {
        var words = RankWords.Of(ranking.Key);
        Advice For(string title, SweepRun run) => new(
            title,
            run.Point,
            $"{words.Format(ranking.Cost(run))}, CPI {run.Result.Cpi:F3}, {run.StorageBits:N0} bits of storage");

        return ranking.Finished.Count == 0
            ? []
            : Pair(For(RankWords.Capitalised(words.Best), ranking.Finished[0]), For(ThriftyTitle, ranking.Thriftiest!));
    }

    public static List<Advice> Advise(Sweep sweep, List<Standing> overall)
    {
        var words = RankWords.Of(sweep.Key);
        Advice For(string title, Standing standing) => new(
            title,
            standing.Point,
            $"{Excess(standing.Slowdown)} {words.Name} over each program's best, "
            + $"{standing.StorageBits:N0} bits of storage");

        Standing thriftiest = overall
            .Where(standing => standing.Slowdown <= overall[0].Slowdown * Ranking.NearlyAsFast)
            .MinBy(standing => standing.StorageBits)!;
        return Pair(For(RankWords.Capitalised(words.Best), overall[0]), For(ThriftyTitle, thriftiest));
    }

    public static IEnumerable<string> Notes(Ranking ranking) =>
        ranking.Finished.Concat(ranking.Unfinished).Any(run => EnergyWords.IsIllustrative(run.Result))
            ? [EnergyWords.Caveat]
            : [];

    public static Grid Ranked(Sweep sweep, Ranking ranking)
    {
        HashSet<string> front = [.. ranking.Front.Select(run => run.Point.Label)];
        RankKey[] costs = sweep.Runs.Any(run => run.Result.Energy.Count > 0) ? EnergyWords.Keys : [];
        string[] Row(SweepRun run, string rank, string excess) =>
        [
            rank, .. Settings(sweep.Grid, run.Point), $"{run.Result.Cycles:N0}",
            .. costs.Select(
                key => run.Result.Energy.Count > 0 ? RankWords.Of(key).Format(key.CostOf(run.Result)) : "-"),
            excess, $"{run.Result.Cpi:F3}",
            .. sweep.Caches.Select(
                cache => run.Metric(cache, "miss_rate") is { } rate ? ValueText.Percent(rate, 1) : "-"),
            $"{run.StorageBits:N0}", front.Contains(run.Point.Label) ? "yes" : "",
        ];

        string[] settings = SettingNames(sweep.Grid);
        return new Grid(
            1 + settings.Length,
            [
                "rank", .. settings, "cycles", .. costs.Select(key => RankWords.Of(key).Name), "vs best", "CPI",
                .. sweep.Caches.Select(cache => $"{cache.ToUpperInvariant()} miss"), "storage bits", "Pareto",
            ],
            [
                .. ranking.Finished.Select((run, i) => Row(run, $"{i + 1}", Excess(ranking.Slowdown(run)))),
                .. ranking.Unfinished.Select(run => Row(
                    run, run.Result.Stop == StopReason.Halt ? "failed" : run.Result.Stop.ToString().ToLowerInvariant(),
                    "-")),
            ]);
    }

    public static Grid Ranked(Sweep sweep, List<Standing> overall) => new(
        1 + SettingNames(sweep.Grid).Length,
        ["rank", .. SettingNames(sweep.Grid), "vs best", "storage bits"],
        [
            .. overall.Select((standing, i) => (string[])
                [$"{i + 1}", .. Settings(sweep.Grid, standing.Point), Excess(standing.Slowdown),
                    $"{standing.StorageBits:N0}"]),
        ]);

    public static Grid Skipped(Sweep sweep) => new(
        2,
        ["skipped", "because"],
        [
            .. sweep.Skipped.Select(
                run => (string[])[run.Workload is null ? run.Machine : $"{run.Workload} on {run.Machine}", run.Reason]),
        ]);

    /// <summary>The varied keys, with sizes in bytes, and then the counts of each run.</summary>
    public static IEnumerable<Table> CsvRows(Sweep sweep) => sweep.Runs.Select(run =>
    {
        var row = new Table { ["program"] = run.Workload, ["machine"] = run.Point.Base };
        foreach ((string key, string value) in sweep.Grid.Keys.Zip(run.Point.Values))
        {
            row[key] = ByteSize.TryParse(value, out long number) ? number : value;
        }

        row[ValuesField] = run.Point.Values;
        row["storage_bits"] = run.StorageBits;
        foreach ((string name, object value) in run.Result.Describe()
            .Where(entry => entry.Key is not ("schema" or "state" or "machine")))
        {
            row[name == "modules" ? "module_metrics" : row.Contains(name) ? $"{name}_metrics" : name] = value;
        }

        return row;
    });

    public static string[] SettingNames(SweepGrid grid) =>
        ShowsBase(grid) ? ["machine", .. grid.Keys] : [.. grid.Keys];

    public static string[] Settings(SweepGrid grid, SweepPoint point) =>
        ShowsBase(grid) ? [point.Base, .. point.Values] : [.. point.Values];

    private static bool ShowsBase(SweepGrid grid) => grid.Bases.Count > 1 || grid.Keys.Count == 0;

    private static List<Advice> Pair(Advice fastest, Advice thriftiest) =>
        fastest.Point == thriftiest.Point ? [fastest] : [fastest, thriftiest];

    private static string Excess(double slowdown) => $"+{100 * (slowdown - 1):F1}%";
}
