using Spear2Emu.Cli.Outputs;
using Spear2Emu.Studies.Models.Papers;

namespace Spear2Emu.Cli.Reports;

/// <summary>A paper's table with our figures, and the paper's in brackets beside them.</summary>
internal static class ComparisonReport
{
    public static ModelReport Of(PaperComparison comparison)
    {
        PaperTable table = comparison.Table;
        var report = new ModelReport(
            table.Title, comparison.Warnings, comparison.RanToTheEnd, comparison.Describe, comparison.Rows);
        string[] columns = [.. table.Cells.Select(cell => cell.Column).Distinct()];
        string Text(PaperCell? cell, int index) => cell is null ? ""
            : (comparison.Mean(cell, index) is { } mean ? $"{100 * mean:F2}" : "-")
            + ((table.Measures[index].PaperPercent?.Invoke(cell)
                ?? (index == 0 ? cell.PaperPercent : null)) is { } paper
                ? $" ({paper:F2})"
                : "");

        if (table.Measures[0].PaperPercent is not null)
        {
            IEnumerable<string[]> rows = table.Cells.Select(
                cell => (string[])[cell.Row, .. table.Measures.Select((_, index) => Text(cell, index))]);
            report.Tables.Add((columns[0], new Grid(1, ["", .. table.Measures.Select(m => m.Heading)], [.. rows])));
        }
        else
        {
            foreach ((int index, Measure measure) in table.Measures.Index())
            {
                IEnumerable<string[]> rows = table.Cells.GroupBy(cell => cell.Row).Select(row => (string[])
                    [row.Key, .. columns.Select(column => Text(row.FirstOrDefault(c => c.Column == column), index))]);
                report.Tables.Add((measure.Heading, new Grid(1, ["", .. columns], [.. rows])));
            }
        }

        string chips = comparison.Chips == 1 ? "" : $"{comparison.Chips} chips and ";
        report.Notes.Add($"Means over {chips}{string.Join(", ", comparison.Workloads)}.");
        report.Notes.Add("In brackets: the paper's figure, from its own processor and SPEC programs.");
        string[] metrics =
            [.. table.Measures.SelectMany(_ => columns, (measure, column) => comparison.PathOf(column, measure))];
        return report with
        {
            Scores = new ScoreSheet(comparison.Scores, metrics)
            {
                LabelOfRow = row => (string)row["row"],
                IsShare = _ => true,
                HasOwnMeans = true,
            },
        };
    }
}
