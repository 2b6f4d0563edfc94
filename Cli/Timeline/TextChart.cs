using System.Text;
using Spear2Emu.Cli.Reports;
using Spear2Emu.Emulator.Inspection;

namespace Spear2Emu.Cli.Timeline;

/// <summary>The chart of instructions by cycles as plain text.</summary>
internal static class TextChart
{
    public const string Legend = $"F fetch, D decode, X execute, W write-back, {Panel.Forwarded} takes a forwarded "
        + $"result, {Panel.Bubble} bubble, {Panel.Frozen} frozen";

    private const int ColumnsEach = 16;

    public static string Format(IReadOnlyList<CycleView> cycles, Names names)
    {
        var text = new StringBuilder(Legend).Append('\n');
        foreach (Panel panel in Panel.Split(cycles, names, ColumnsEach))
        {
            var table = new TextTable(leftAligned: int.MaxValue);
            table.Add(["cycle", "", .. panel.Columns.Select(column => column.Heading)]);
            foreach (PanelRow row in panel.Rows)
            {
                table.Add([row.Place, row.Text, .. row.Cells.Zip(panel.Columns, Panel.Mark), row.Remarks]);
            }

            var freezes = new TextTable(leftAligned: 3, indent: 2);
            foreach (PanelColumn column in panel.Columns.Where(column => column.IsFrozen))
            {
                freezes.Add(column.Heading, $"{column.First.Cause}, {column.Length}", column.Explanation);
            }

            text.Append($"\n{table}{freezes}");
        }

        return text.ToString();
    }
}
