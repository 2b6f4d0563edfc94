using Spear2Emu.Studies.Models.SlowCaches;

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
        foreach ((int index, Measure measure) in table.Measures.Index())
        {
            string Text(PaperCell? cell) => cell is null ? ""
                : (comparison.Mean(cell, index) is { } mean ? $"{100 * mean:F2}" : "-")
                + (index == 0 && cell.PaperPercent is { } paper ? $" ({paper:F2})" : "");

            IEnumerable<string[]> rows = table.Cells.GroupBy(cell => cell.Row).Select(row => (string[])
                [row.Key, .. columns.Select(column => Text(row.FirstOrDefault(cell => cell.Column == column)))]);
            report.Tables.Add((measure.Heading, new Grid(1, ["", .. columns], [.. rows])));
        }

        report.Notes.Add(
            $"Means over {comparison.Chips} {(comparison.Chips == 1 ? "chip" : "chips")} and "
            + $"{string.Join(", ", comparison.Workloads)}.");
        report.Notes.Add("In brackets: the paper's figure, from its own processor and SPEC programs.");
        return report;
    }
}
