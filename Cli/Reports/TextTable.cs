using System.Text;

namespace Spear2Emu.Cli.Reports;

/// <summary>
/// Plain aligned columns that never wrap, so that a report reads the same in a terminal, a file and grep.
/// </summary>
/// <param name="leftAligned">How many columns, from the first, are text; the rest are numbers.</param>
internal sealed class TextTable(int leftAligned = 1, int indent = 0)
{
    private readonly List<string[]> _rows = [];

    public void Add(params string[] cells) => _rows.Add(Array.ConvertAll(cells, ValueText.Printable));

    public override string ToString()
    {
        List<int> widths = [];
        foreach (string[] row in _rows)
        {
            widths.AddRange(new int[Math.Max(0, row.Length - widths.Count)]);
            for (int column = 0; column < row.Length; column++)
            {
                widths[column] = Math.Max(widths[column], row[column].Length);
            }
        }

        var text = new StringBuilder();
        foreach (string[] row in _rows)
        {
            IEnumerable<string> cells = row.Select(
                (cell, column) => column < leftAligned ? cell.PadRight(widths[column]) : cell.PadLeft(widths[column]));
            text.Append(' ', indent).Append(string.Join("  ", cells).TrimEnd()).Append('\n');
        }

        return text.ToString();
    }
}
