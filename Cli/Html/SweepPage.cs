using Spear2Emu.Cli.Reports;
using Spear2Emu.Studies.Sweeps;

namespace Spear2Emu.Cli.Html;

/// <summary>The page of a sweep, which opens with its answer.</summary>
internal static class SweepPage
{
    public static HtmlPage Of(Sweep sweep)
    {
        bool isSingle = sweep.Rankings.Count == 1;
        var page = new HtmlPage($"Which cache suits {(isSingle ? sweep.Rankings[0].Workload : "these programs")}?");
        page.AddParagraph($"{Scope(sweep.Grid)} {SweepReport.Summary(sweep)}.");
        if (!isSingle && sweep.SeedGroups is [] && Ranking.Overall(sweep.Rankings) is { Count: > 0 } overall)
        {
            AddAdvice(page, SweepReport.Advise(sweep, overall));
            page.AddTable("The best machines for each program", BestOfEach(sweep));
            page.AddTable(
                $"All programs together. {SweepReport.OverallNote(sweep)}", SweepReport.Ranked(sweep, overall),
                isOpen: false);
        }

        foreach (Ranking ranking in sweep.Rankings)
        {
            if (!isSingle)
            {
                page.AddHeading(ranking.Workload);
            }

            if (SeedReport.GroupsOf(sweep, ranking) is { Count: > 0 } groups)
            {
                page.AddWarnings(SweepReport.Notes(ranking));
                SeedFigures.AddTo(page, sweep, groups);
                page.AddTable(
                    $"Every run, {SweepReport.Order(sweep)}", SweepReport.Ranked(sweep, ranking), isOpen: false);
                continue;
            }

            AddAdvice(page, SweepReport.Advise(ranking));
            page.AddWarnings(ranking.Finished.Count == 0 ? ["No run ended well, so none can be ranked."] : []);
            page.AddWarnings(SweepReport.Notes(ranking));
            page.AddFigures(new SweepFigures(sweep, ranking).All());
            page.AddTable(
                $"Every machine, {SweepReport.Order(sweep)}. {SweepReport.FrontNote(sweep)}",
                SweepReport.Ranked(sweep, ranking), isSingle);
        }

        if (sweep.Skipped.Count > 0)
        {
            page.AddTable("Impossible combinations", SweepReport.Skipped(sweep));
        }

        if (!sweep.Runs.Any(run => sweep.Caches.Any(cache => run.Metric(cache, "conflict") is not null)))
        {
            page.AddParagraph(
                "With --classify, this page also sorts the misses into compulsory, capacity and conflict.");
        }

        return page;
    }

    private static string Scope(SweepGrid grid) =>
        $"{string.Join(", ", grid.Bases)}{(grid.Settings.Count > 0 ? " with " : "")}{string.Join(' ', grid.Settings)}"
        + $"{(grid.Keys.Count > 0 ? ", varying " : "")}{string.Join(", ", grid.Keys)}:";

    private static void AddAdvice(HtmlPage page, List<Advice> advice) =>
        page.AddCards(advice.Select(each => (each.Title, each.Point.Label, each.Figures)));

    private static Grid BestOfEach(Sweep sweep) => new(
        3,
        ["program", RankWords.Of(sweep.Key).Best, SweepReport.ThriftyTitle.ToLowerInvariant(), "best CPI"],
        [
            .. sweep.Rankings.Where(ranking => ranking.Finished.Count > 0).Select(ranking => (string[])
            [
                ranking.Workload, ranking.Finished[0].Point.Label, ranking.Thriftiest!.Point.Label,
                $"{ranking.Finished[0].Result.Cpi:F3}",
            ]),
        ]);
}
