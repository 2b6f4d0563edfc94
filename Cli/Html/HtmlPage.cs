using System.Net;
using System.Text;
using Spear2Emu.Cli.Reports;

namespace Spear2Emu.Cli.Html;

/// <summary>A plot and its words.</summary>
/// <param name="Name">Names its file, without the extension.</param>
/// <param name="Svg">One <c>svg</c> element.</param>
internal sealed record Figure(string Name, string Title, string Caption, string Svg)
{
    /// <summary>Whether it needs the whole width of a page.</summary>
    public bool IsWide { get; init; }
}

/// <summary>
/// A self-contained page without scripts. Every string but markup is text, and is escaped here.
/// </summary>
internal sealed class HtmlPage(string title)
{
    private readonly StringBuilder _body = new();

    /// <summary>All that have been added.</summary>
    public List<Figure> Figures { get; } = [];

    /// <summary>Puts what <paramref name="add"/> adds ahead of all that the page has so far.</summary>
    public void AddAtTop(Action add)
    {
        string rest = _body.ToString();
        _body.Clear();
        add();
        _body.Append(rest);
    }

    public void AddHeading(string text) => _body.Append($"<h2>{Escape(text)}</h2>\n");

    public void AddParagraph(string text) => _body.Append($"<p>{Escape(text)}</p>\n");

    public void AddWarnings(IEnumerable<string> warnings) =>
        _body.AppendJoin("", warnings.Select(text => $"<p class=\"warning\">{Escape(text)}</p>\n"));

    /// <summary>Answers, side by side and in large type.</summary>
    public void AddCards(IEnumerable<(string Title, string Answer, string Detail)> cards) => AddGroup(
        "cards",
        cards.Select(card => $"<div class=\"card\"><span>{Escape(card.Title)}</span>"
            + $"<strong>{Escape(card.Answer)}</strong><span>{Escape(card.Detail)}</span></div>\n"));

    public void AddFigures(IReadOnlyList<Figure> figures)
    {
        // Plots number their clipping paths alike, and in one page the names must differ.
        string Plot(Figure figure, int i) =>
            SvgPlot.ForPage(figure.Svg, $"f{Figures.Count + i}-", Escape(figure.Title));
        AddGroup("figures", figures.Select((figure, i) =>
            $"<figure{(figure.IsWide ? " class=\"wide\" tabindex=\"0\"" : "")}>"
            + $"<figcaption><strong>{Escape(figure.Title)}</strong>{Escape(figure.Caption)}</figcaption>\n"
            + $"{Plot(figure, i)}</figure>\n"));
        Figures.AddRange(figures);
    }

    public void AddTable(string summary, Grid grid, bool isOpen = true)
    {
        string Row(string[] cells, string tag) => "<tr>" + string.Concat(cells.Select((cell, column) =>
            $"<{tag}{(column < grid.TextColumns ? "" : " class=\"number\"")}>{Escape(cell)}</{tag}>")) + "</tr>\n";

        _body.Append($"<details{(isOpen ? " open" : "")}><summary>{Escape(summary)}</summary>\n")
            .Append($"<div class=\"table\" tabindex=\"0\"><table>\n<thead>{Row(grid.Header, "th")}</thead>\n<tbody>\n")
            .AppendJoin("", grid.Rows.Select(row => Row(row, "td")))
            .Append("</tbody></table></div></details>\n");
    }

    /// <summary>The caller has passed all text in it through <see cref="Escape"/>.</summary>
    public void AddMarkup(string html) => _body.Append(html);

    public byte[] ToBytes()
    {
        using var style = new StreamReader(typeof(HtmlPage).Assembly.GetManifestResourceStream("page.css")!);
        return Encoding.UTF8.GetBytes($"""
            <!DOCTYPE html>
            <html lang="en">
            <head>
            <meta charset="utf-8">
            <meta name="viewport" content="width=device-width, initial-scale=1">
            <title>{Escape(title)}</title>
            <style>
            {style.ReadToEnd()}</style>
            </head>
            <body>
            <h1>{Escape(title)}</h1>
            {_body}</body>
            </html>

            """);
    }

    public static string Escape(string text) => WebUtility.HtmlEncode(ValueText.Printable(text));

    private void AddGroup(string style, IEnumerable<string> members) =>
        _body.Append($"<div class=\"{style}\">\n").AppendJoin("", members).Append("</div>\n");
}
