using Spear2Emu.Cli.Html;
using Spear2Emu.Cli.Outputs;
using Spear2Emu.Cli.Reports;
using Spear2Emu.Common.Metrics;
using Spear2Emu.Emulator.Description;
using Spear2Emu.Emulator.Results;
using Spear2Emu.Studies.Models;
using Spear2Emu.Studies.Suites;

namespace Spear2Emu.Cli.Suites;

/// <summary>What <c>spear2 suite</c> reports.</summary>
internal static class SuiteReport
{
    private const int Schema = 1;

    public static Findings Of(string suite, MachineDescription machine, SuiteCheck[] checks, double seconds)
    {
        string title = $"{suite} on {machine.Name}";
        string[] caches = [.. machine.Hierarchy.Caches.Select(cache => cache.Name)];
        Grid grid = Programs(checks, caches);
        string tally =
            string.Join(", ", checks.CountBy(check => check.Verdict).Select(each => $"{each.Value} {each.Key}"));
        List<string> notes =
        [
            "The last four columns are the shares of the cycles that are spent in library routines.",
            .. checks.Any(check => check.Verdict == "ran")
                ? ["'ran': it ended, but the suite expects nothing of it."]
                : (string[])[],
        ];

        // A compiler's errors have many lines, of which a warning can hold only the first.
        IEnumerable<string> details = checks.Where(check => check.Failure?.Contains('\n') == true)
            .SelectMany(check => check.Failure!.Split('\n').Prepend(""));
        string text = $"{ValueText.Printable(title)}\n\n{grid.ToText()}"
            + string.Concat(notes.Prepend("").Concat(details).Select(line => ValueText.Printable(line) + "\n"));

        HtmlPage Page()
        {
            var page = new HtmlPage(title);
            page.AddTable(tally, grid);
            notes.ForEach(page.AddParagraph);
            return page;
        }

        return new Findings(
            text, checks.SelectMany(Warnings),
            () => new Table { ["schema"] = Schema, ["runs"] = checks.Select(check => check.Describe()).ToList() },
            () => checks.Select(CsvRow), Page)
        {
            Closing = $"{tally}; {seconds:F1} s\n",
            Scores = new ScoreSheet(
                checks.Where(check => check.Failure is null)
                    .Select(check => ProgramScore.Of(check.Name, machine.Name, check.Describe())),
                ["cpi", .. caches.Select(cache => $"caches.{cache}.miss_rate")])
            {
                LabelOfRow = _ => machine.Name,
            },
        };
    }

    private static IEnumerable<string> Warnings(SuiteCheck check) =>
    [
        .. check.Failure is null ? [] : new[] { $"{check.Name} has failed: {check.Failure.Split('\n')[0]}" },
        .. (check.Result?.Warnings ?? []).Where(warning => warning != check.Failure)
            .Select(warning => $"{check.Name}: {warning}"),
    ];

    private static Table CsvRow(SuiteCheck check)
    {
        Table row = [];
        foreach ((string name, object value) in check.Describe().Where(
            field => field.Key is not ("schema" or "state" or "machine")))
        {
            row[name] = value;
        }

        return row;
    }

    private static Grid Programs(SuiteCheck[] checks, string[] caches)
    {
        IEnumerable<string> Figures(SuiteCheck check, RunResult result) =>
        [
            $"{result.Instructions:N0}", $"{result.Cycles:N0}", $"{result.Cpi:F3}",
            .. caches.Select(cache => ValueText.Percent((double)result.MetricsOf(cache)["miss_rate"], 1)),
            .. (check.Routines is { } of ? [of.Multiply, of.Divide, of.SoftFloat, of.InputOutput] : (double[])[])
                .Select(share => $"{100 * share:F1}%"),
        ];

        return new Grid(
            2,
            [
                "program", "result", "instructions", "cycles", "CPI",
                .. caches.Select(cache => $"{cache.ToUpperInvariant()} miss"), "multiply", "divide", "soft-float",
                "I/O",
            ],
            Array.ConvertAll(checks, check => (string[])
                [check.Name, check.Verdict, .. check.Failure is null ? Figures(check, check.Result!) : []]));
    }
}
