using Spear2Emu.Common;
using Spear2Emu.Studies.Sweeps;

namespace Spear2Emu.Cli.Reports;

/// <summary>
/// The table of a sweep over seeds. It replaces the ranking, since nobody gets to pick the best chip.
/// </summary>
internal static class SeedReport
{
    public const string Note =
        "Spread is the standard deviation. Left out: chips that were rejected, and runs that did not end.";

    /// <summary>One workload's groups, lowest mean first.</summary>
    public static List<SeedGroup> GroupsOf(Sweep sweep, Ranking ranking) =>
    [
        .. sweep.SeedGroups.Where(group => group.Workload == ranking.Workload)
            .OrderBy(group => group.Runs.Average(ranking.Cost)),
    ];

    public static Grid Summary(Sweep sweep, List<SeedGroup> groups)
    {
        string[] MissRate(SeedGroup group, string cache) =>
            group.Metrics.TryGetValue($"caches.{cache}.miss_rate", out Spread rate)
                ? [ValueText.Percent(rate.Mean, 1), ValueText.Percent(rate.Max, 1)]
                : ["-", "-"];

        RankWords[] costs = sweep.Key == RankKey.Cycles ? [] : [RankWords.Of(sweep.Key)];
        string[] Row(SeedGroup group, Spread cycles) =>
        [
            group.Label, $"{group.Runs.Count}", $"{group.LeftOut}", $"{cycles.Mean:N0}", $"{cycles.Deviation:N0}",
            $"{cycles.Max:N0}", $"+{100 * Numbers.Ratio(cycles.Max - cycles.Mean, cycles.Mean):F1}%",
            string.Join(',', group.Worst.Point.Values.Where((_, i) => SeedGroup.IsSeed(sweep.Grid.Keys[i]))),
            .. costs.Select(words => words.Format(group.Runs.Average(run => sweep.Key.CostOf(run.Result)))),
            .. sweep.Caches.SelectMany(cache => MissRate(group, cache)),
        ];

        return new Grid(
            1,
            [
                "machine", "runs", "left out", "mean cycles", "spread", "worst", "vs mean", "at seed",
                .. costs.Select(words => $"mean {words.Name}"),
                .. sweep.Caches.SelectMany(cache => (string[])[$"{cache.ToUpperInvariant()} miss", "worst"]),
            ],
            groups.ConvertAll(group => Row(group, group.Metrics["cycles"])));
    }
}
