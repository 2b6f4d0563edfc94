using System.Text;
using Spear2Emu.Cli.Html;
using Spear2Emu.Cli.Outputs;
using Spear2Emu.Common.Metrics;
using Spear2Emu.Studies.Suites;

namespace Spear2Emu.Cli.Reports;

/// <summary>A model's result in every form. The terminal and the page show the same tables and notes.</summary>
/// <param name="Warnings">Without the word in front.</param>
internal sealed record ModelReport(
    string Title, IReadOnlyList<string> Warnings, bool RanToTheEnd, Func<Table> Json, Func<IEnumerable<Table>> CsvRows)
{
    private const int Schema = 1;
    private const int MaxRows = 24;

    public List<(string Heading, Grid Grid)> Tables { get; } = [];

    public List<string> Notes { get; } = [];

    /// <summary>The answers with which the page opens.</summary>
    public IReadOnlyList<(string Title, string Answer, string Detail)> Cards { get; init; } = [];

    public Func<IReadOnlyList<Figure>> Figures { get; init; } = () => [];

    public ScoreSheet? Scores { get; init; }

    /// <summary>The reports of single programs, if this one joins them.</summary>
    private IReadOnlyList<ModelReport> Parts { get; init; } = [];

    public static string Percent(double share) => $"{100 * share:F2}%";

    public static string Change(double share) => $"{100 * share:+0.0;-0.0;0.0}%";

    /// <summary>For a study whose every workload has failed.</summary>
    public static ModelReport Empty() => new(
        "No program ran as it should, so there is nothing to report.", [], RanToTheEnd: false,
        () => new Table { ["schema"] = Schema, ["results"] = Array.Empty<Table>() }, () => []);

    /// <summary>Joins the reports of a model that takes one program at a time.</summary>
    public static ModelReport Join(string title, IReadOnlyList<(string Program, ModelReport Report)> parts) => new(
        title,
        [.. parts.SelectMany(part => part.Report.Warnings.Select(warning =>
            warning.StartsWith($"{part.Program}: ", StringComparison.Ordinal)
                ? warning
                : $"{part.Program}: {warning}"))],
        parts.All(part => part.Report.RanToTheEnd),
        () => new Table
        {
            ["schema"] = Schema,
            ["results"] = parts.Select(part => Named(part.Program, part.Report.Json())).ToList(),
        },
        () => parts.SelectMany(part => part.Report.CsvRows().Select(row => Named(part.Program, row))))
    {
        Parts = [.. parts.Select(part => part.Report)],
        Scores =
            parts[0].Report.Scores! with { Scores = parts.SelectMany(part => part.Report.ScoresFor(part.Program)) },
    };

    /// <summary>For a model whose every CSV row is one machine or scheme. The command fills in the program.</summary>
    public ScoreSheet ScoresOfRows(Func<Table, string> labelOf, params string[] metrics) => new(
        CsvRows().Select(
            row => ProgramScore.Of(row.Contains("program") ? (string)row["program"] : "", labelOf(row), row)),
        metrics)
    {
        LabelOfRow = labelOf,
    };

    public ModelReport For(string program) => this with { Scores = Scores! with { Scores = ScoresFor(program) } };

    /// <param name="warnings">Those that the model itself does not know of.</param>
    public Findings ToFindings(IEnumerable<string> warnings) =>
        new(ToText(), warnings.Concat(Warnings), Json, CsvRows, ToPage) { Scores = Scores };

    private static Table Named(string program, Table fields)
    {
        var named = new Table { ["program"] = program };
        foreach ((string name, object value) in fields)
        {
            named[name] = value;
        }

        return named;
    }

    private IEnumerable<ProgramScore> ScoresFor(string program) =>
        Scores!.Scores.Select(score => score with { Program = program });

    private string ToText()
    {
        if (Parts.Count > 0)
        {
            return string.Join('\n', Parts.Select(part => part.ToText()));
        }

        var text = new StringBuilder();
        void AddLines(params IEnumerable<string> lines) =>
            text.AppendJoin("", lines.Select(line => ValueText.Printable(line) + "\n"));

        AddLines(Title);
        foreach ((string heading, Grid grid) in Tables)
        {
            AddLines("", heading);
            text.Append(grid.ToText(MaxRows));
        }

        AddLines(Notes.Count == 0 ? [] : ["", .. Notes]);
        return text.ToString();
    }

    private HtmlPage ToPage()
    {
        var page = new HtmlPage(Title);
        AddTo(page);
        foreach (ModelReport part in Parts)
        {
            page.AddHeading(part.Title);
            part.AddTo(page);
        }

        return page;
    }

    private void AddTo(HtmlPage page)
    {
        Notes.ForEach(page.AddParagraph);
        page.AddCards(Cards);
        page.AddFigures(Figures());
        Tables.ForEach(table => page.AddTable(table.Heading, table.Grid));
    }
}
