using System.Text;
using Spear2Emu.Cli.Html;
using Spear2Emu.Common.Metrics;

namespace Spear2Emu.Cli.Reports;

/// <summary>A model's result in every form. The terminal and the page show the same tables and notes.</summary>
/// <param name="Warnings">Without the word in front.</param>
internal sealed record ModelReport(
    string Title, IReadOnlyList<string> Warnings, bool RanToTheEnd, Func<Table> Json, Func<IEnumerable<Table>> CsvRows)
{
    private const int MaxRows = 24;

    public List<(string Heading, Grid Grid)> Tables { get; } = [];

    public List<string> Notes { get; } = [];

    public Func<IReadOnlyList<Figure>> Figures { get; init; } = () => [];

    public static string Percent(double share) => $"{100 * share:F2}%";

    public static string Change(double share) => $"{100 * share:+0.0;-0.0;0.0}%";

    public string ToText()
    {
        var text = new StringBuilder();
        void AddLines(params IEnumerable<string> lines) =>
            text.AppendJoin("", lines.Select(line => ValueText.Printable(line) + "\n"));

        AddLines([Title, .. Warnings.Select(warning => $"warning: {warning}")]);
        foreach ((string heading, Grid grid) in Tables)
        {
            AddLines("", heading);
            text.Append(grid.ToText(MaxRows));
        }

        AddLines(["", .. Notes]);
        return text.ToString();
    }

    public HtmlPage ToPage()
    {
        var page = new HtmlPage(Title);
        page.AddWarnings(Warnings);
        Notes.ForEach(page.AddParagraph);
        page.AddFigures(Figures());
        Tables.ForEach(table => page.AddTable(table.Heading, table.Grid));
        return page;
    }
}
