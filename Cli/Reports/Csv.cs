using System.Collections;
using System.Globalization;
using System.Text;
using Spear2Emu.Common.Metrics;

namespace Spear2Emu.Cli.Reports;

/// <summary>
/// Tidy CSV: a row for each table and a column for each value, named by its dotted path. Lists are left out,
/// but for warnings: if there are any, a last column repeats them in every row, since rows are often read alone.
/// </summary>
internal static class Csv
{
    private const string WarningsColumn = "warnings";

    /// <param name="warnings">One that some rows list as their own goes into those rows only.</param>
    public static byte[] Serialize(IEnumerable<Table> rows, IReadOnlyList<string> warnings)
    {
        List<OrderedDictionary<string, object>> flat = [];
        List<IEnumerable<string>> own = [];
        foreach (Table row in rows.DefaultIfEmpty([]))
        {
            flat.Add(new OrderedDictionary<string, object>(Flatten(row, "")));
            own.Add(row.Contains(WarningsColumn) ? (IEnumerable<string>)row[WarningsColumn] : []);
        }

        List<string> columns = [.. flat.SelectMany(row => row.Keys).Distinct()];
        if (warnings.Count > 0)
        {
            List<string> owned = [.. own.SelectMany(list => list).Distinct()];
            List<string> common = [.. warnings.Where(
                warning => !owned.Exists(text => warning.EndsWith(text, StringComparison.Ordinal)))];
            columns.Add(WarningsColumn);
            foreach ((int i, OrderedDictionary<string, object> row) in flat.Index())
            {
                row[WarningsColumn] = string.Join(" | ", own[i].Concat(common));
            }
        }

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
