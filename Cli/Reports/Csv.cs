using System.Collections;
using System.Globalization;
using System.Text;
using Spear2Emu.Common.Metrics;

namespace Spear2Emu.Cli.Reports;

/// <summary>
/// Tidy CSV: a row for each table and a column for each value, named by its dotted path. Lists are left out.
/// </summary>
internal static class Csv
{
    public static byte[] Serialize(IEnumerable<Table> rows)
    {
        var flat = rows.Select(row => new OrderedDictionary<string, object>(Flatten(row, ""))).ToList();
        List<string> columns = [.. flat.SelectMany(row => row.Keys).Distinct()];
        var text = new StringBuilder().AppendJoin(',', columns.Select(Cell)).Append('\n');
        foreach (OrderedDictionary<string, object> row in flat)
        {
            text.AppendJoin(',', columns.Select(column => Cell(row.GetValueOrDefault(column)))).Append('\n');
        }

        return Encoding.UTF8.GetBytes(text.ToString());
    }

    private static IEnumerable<KeyValuePair<string, object>> Flatten(Table table, string prefix) =>
        table.SelectMany(entry => entry.Value switch
        {
            Table inner => Flatten(inner, $"{prefix}{entry.Key}."),
            IEnumerable and not string => [],
            _ => [KeyValuePair.Create(prefix + entry.Key, entry.Value)],
        });

    private static string Cell(object? value) => value switch
    {
        // A spreadsheet would run text that starts like a formula.
        string and ['=' or '+' or '-' or '@' or '\t' or '\r', ..] => Quote($"'{value}"),
        string text => Quote(text),
        bool flag => flag ? "true" : "false",
        double real when !double.IsFinite(real) => "",
        _ => Convert.ToString(value, CultureInfo.InvariantCulture) ?? "",
    };

    private static string Quote(string text) =>
        text.AsSpan().ContainsAny(",\"\r\n") ? $"\"{text.Replace("\"", "\"\"")}\"" : text;
}
