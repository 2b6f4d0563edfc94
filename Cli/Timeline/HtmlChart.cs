using System.Text;
using Spear2Emu.Cli.Html;
using Spear2Emu.Emulator.Inspection;

namespace Spear2Emu.Cli.Timeline;

/// <summary>The chart of instructions by cycles as a self-contained page.</summary>
internal static class HtmlChart
{
    private const int ColumnsEach = 18;

    private const string Style = """
        <style>
        .panel { break-inside: avoid; }
        .panel .table { max-height: none; padding: 8px; }
        .chart { width: auto; border-collapse: separate; border-spacing: 2px; print-color-adjust: exact; }
        .chart tbody tr:nth-child(even) { background: none; }
        .chart th, .chart td { position: static; padding: 1px 4px; min-width: 22px; text-align: center; }
        .chart th { font-size: 12px; border-radius: 3px; }
        .chart .name { font-family: ui-monospace, monospace; font-size: 13px; padding-right: 12px; }
        .chart .name, .chart .remark { text-align: left; white-space: nowrap; }
        .chart .remark { color: #4a5566; font-size: 13px; }
        .chart tbody td:empty:not(.name, .remark) { background: #f8f9fb; }
        .F, .D, .X, .W, .bubble, .frozen { border-radius: 3px; font-weight: 600; white-space: nowrap; }
        .F { background: #cfe3f7; } .D { background: #d3eed9; } .X { background: #fbe2b4; } .W { background: #e3d9f5; }
        .bubble { outline: 1px dashed #6b7686; outline-offset: -1px; color: #4a5566; }
        .frozen { background: repeating-linear-gradient(135deg, #f6d0cc 0 4px, #fdf0ee 4px 8px); }
        .chart th.frozen { white-space: normal; line-height: 1.2; }
        .chart th span { display: block; font-weight: 400; }
        .chart th b, .panel li b { white-space: nowrap; }
        .key span { padding: 1px 8px; margin: 0 5px 0 14px; color: #1c2430; }
        .key span:first-child { margin-left: 0; }
        .panel ul { margin: 8px 0; padding-left: 20px; font-size: 14px; }
        @media print { @page { size: landscape; } .panel { zoom: 0.8; } }
        </style>

        """;

    public static byte[] Format(string title, IReadOnlyList<CycleView> cycles, Names names)
    {
        var html = new StringBuilder(Style).Append("<p class=\"key\">");
        (string Style, string Mark, string Meaning)[] key =
        [
            ("F", "F", "fetch"), ("D", "D", "decode"), ("X", "X", "execute"), ("W", "W", "write-back"),
            ("X", "X" + Panel.Forwarded, "takes a forwarded result"), ("bubble", Panel.Bubble, "bubble"),
            ("frozen", Panel.Frozen, "frozen: no stage moves"),
        ];
        html.AppendJoin(' ', key.Select(each => Element("span", each.Style, each.Mark) + each.Meaning));
        html.Append("</p>\n");
        foreach (Panel panel in Panel.Split(cycles, names, ColumnsEach))
        {
            Append(html, panel);
        }

        var page = new HtmlPage(title);
        page.AddMarkup(html.ToString());
        return page.ToBytes();
    }

    private static void Append(StringBuilder html, Panel panel)
    {
        html.Append($"<section class=\"panel\"><h2>{panel.Heading}</h2>\n")
            .Append("<div class=\"table\" tabindex=\"0\"><table class=\"chart\">\n")
            .Append("<thead><tr><th colspan=\"2\">cycle</th>")
            .AppendJoin("", panel.Columns.Select(column => column.IsFrozen
                ? $"<th class=\"frozen\">{Element("span", null, column.First.Cause!)}<b>{column.Heading}</b></th>"
                : Element("th", null, column.Heading)))
            .Append("</tr></thead>\n<tbody>\n");
        foreach (PanelRow row in panel.Rows)
        {
            html.Append($"<tr>{Element("td", "name", row.Place)}{Element("td", "name", row.Text)}")
                .AppendJoin("", row.Cells.Zip(panel.Columns, Cell))
                .Append($"{Element("td", "remark", row.Remarks)}</tr>\n");
        }

        html.Append("</tbody></table></div>\n<ul>\n")
            .AppendJoin("", panel.Columns.Where(column => column.IsFrozen).Select(column =>
                $"<li>{Element("b", null, $"{column.Heading}: {column.First.Cause}, {column.Length}.")} "
                + $"{HtmlPage.Escape(column.Explanation)}</li>\n"))
            .Append("</ul></section>\n");
    }

    private static string Cell(ChartCell? cell, PanelColumn column) => Element(
        "td",
        cell is null ? null : column.IsFrozen ? "frozen" : cell.Bubble is null ? Panel.LetterOf(cell.Stage) : "bubble",
        Panel.Mark(cell, column));

    private static string Element(string tag, string? style, string text) =>
        $"<{tag}{(style is null ? "" : $" class=\"{style}\"")}>{HtmlPage.Escape(text)}</{tag}>";
}
