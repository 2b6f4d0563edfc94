namespace Spear2Emu.Cli.Reports;

/// <summary>A table of finished text, which the terminal and a page show alike.</summary>
/// <param name="TextColumns">How many columns, from the first, are text; the rest are numbers.</param>
internal sealed record Grid(int TextColumns, string[] Header, IReadOnlyList<string[]> Rows)
{
    public string ToText(int maxRows = int.MaxValue)
    {
        var table = new TextTable(TextColumns);
        foreach (string[] row in Rows.Take(maxRows).Prepend(Header))
        {
            table.Add(row);
        }

        return Rows.Count > maxRows
            ? $"{table}... and {Rows.Count - maxRows:N0} more; --csv and --html have them all.\n"
            : table.ToString();
    }
}
