using System.Numerics;

namespace Spear2Emu.Loader.Traces.Text;

/// <summary>Warns of first lines that can be read in some form, but were probably meant in another.</summary>
internal static class Plausibility
{
    // Among this many hexadecimal addresses, one would have a letter.
    private const int ManyAddresses = 50;
    private const ulong LargestUsualSize = 512;
    private const int WordBytes = 4;

    /// <summary>Whether addresses that can be read in either base make more sense as decimal numbers.</summary>
    public static bool LookDecimal(List<string> addresses)
    {
        if (!addresses.TrueForAll(address => address.All(char.IsAsciiDigit) && address is not ['0', _, ..]))
        {
            return false;
        }

        HashSet<string> distinct = [.. addresses];
        bool AreAligned(int radix) => distinct.All(address => Fields.Parse(address, radix) % WordBytes == 0);
        return distinct.Count >= ManyAddresses || (distinct.Count > 1 && AreAligned(10) && !AreAligned(16));
    }

    /// <param name="rows">The words of each line.</param>
    public static void CheckDinero(TraceFormat format, List<string[]> rows, KindWords kinds, TraceAccount account)
    {
        rows = rows.FindAll(row =>
            row.Length >= 2 && kinds.MeaningOf(row[0], format) <= RecordKind.OtherRead && Fields.IsNumber(row[1]));
        if (LookDecimal(rows.ConvertAll(row => row[1])))
        {
            string size = format == TraceFormat.Xdin ? " size:dec" : "";
            account.Warn(
                $"the addresses look decimal, but {format.Word()} has them in hexadecimal; "
                + $"if they are, use --columns \"kind address:dec{size}\"");
        }

        List<string> thirds = [.. rows.Where(row => row.Length > 2 && Fields.IsNumber(row[2])).Select(row => row[2])];
        if (format == TraceFormat.Xdin)
        {
            CheckSizes(thirds, account);
            return;
        }

        CheckFetches(rows, kinds, account);
        if (thirds.Count == 0 || thirds.Count < rows.Count)
        {
            return;
        }

        if (rows.TrueForAll(row => row[1].Length <= 2) && thirds.Exists(third => third.Length > 3))
        {
            account.Warn(
                "din takes the second field for the address and ignores the rest, but here the third looks like the "
                + "address; name the fields, as in --columns \"skip kind address:hex\"");
        }
        else if (LookLikeSizes(thirds) && thirds.Exists(third => third != $"{WordBytes}"))
        {
            account.Warn(
                "din has no sizes, so the third field was ignored; "
                + "if it is the size, use --columns \"kind address:hex size:dec\"");
        }
    }

    /// <summary>For columns that were guessed.</summary>
    public static void CheckColumns(ColumnLayout layout, List<string[]> rows, KindWords kinds, TraceAccount account)
    {
        List<string> ValuesOf(int column) => [.. rows.Where(row => column < row.Length).Select(row => row[column])];
        int ignored = Array.FindIndex(layout.Columns, column => column.Role == ColumnRole.Skip);
        if (layout.Kind < 0 && ignored >= 0)
        {
            account.Warn("no column is known to say read or write, so all records were read as reads; "
                + "if one does, name it kind in --columns");
        }

        if (layout.Kind >= 0 && ValuesOf(layout.Kind).Exists(word => Fields.IsNumber(word) && !kinds.Explains(word)))
        {
            account.Warn("the kinds are numbers, and were taken as Dinero's; "
                + "confirm or change that with --kinds 0=read,1=write,2=fetch");
        }

        for (int column = 0; column < layout.Columns.Length && layout.Size < 0; column++)
        {
            List<string> values = ValuesOf(column);
            if (layout.Columns[column].Role == ColumnRole.Skip && LookLikeSizes(values)
                && values.Exists(size => size != "1"))
            {
                Column[] withSize = [.. layout.Columns];
                withSize[column] = new Column(ColumnRole.Size, 10);
                account.Warn(
                    $"field {column + 1} was ignored, so each record is to one byte; "
                    + $"if it is the size, use --columns \"{new ColumnLayout(withSize)}\"");
                return;
            }
        }
    }

    private static bool IsUsualSize(string field, int radix) =>
        Fields.Parse(field, radix) is <= LargestUsualSize and ulong size && BitOperations.IsPow2(size);

    private static bool LookLikeSizes(List<string> fields) => fields.TrueForAll(field => IsUsualSize(field, 10));

    private static void CheckSizes(List<string> sizes, TraceAccount account)
    {
        int asDecimal = sizes.Count(size => IsUsualSize(size, 10));
        int asHex = sizes.Count(size => IsUsualSize(size, 16));
        if (asDecimal > asHex && sizes.TrueForAll(size => size.All(char.IsAsciiDigit)))
        {
            account.Warn(
                "the sizes look decimal, but xdin has them in hexadecimal; "
                + "if they are, use --columns \"kind address:hex size:dec\"");
        }
        else if (2 * sizes.Count(size => Fields.Parse(size, 16) > LargestUsualSize) > sizes.Count)
        {
            account.Warn(
                $"most sizes are above {LargestUsualSize} bytes, so the third field may be something else; "
                + "name the fields, as in --columns \"kind address:hex skip\"");
        }
    }

    /// <summary>
    /// Some courses put cycles of computation between the accesses, under label 2. Those are far smaller than the data
    /// addresses, never come twice in a row, and do not follow each other as instructions do.
    /// </summary>
    private static void CheckFetches(List<string[]> rows, KindWords kinds, TraceAccount account)
    {
        List<ulong> fetched = [];
        List<ulong> data = [];
        bool followsFetch = false;
        foreach (string[] row in kinds.Explains("2") ? [] : rows)
        {
            bool isFetch = row[0] == "2";
            if (isFetch && followsFetch)
            {
                return;
            }

            (isFetch ? fetched : data).Add(Fields.Parse(row[1], 16) ?? 0);
            followsFetch = isFetch;
        }

        if (fetched.Count < 2 || data.Count == 0)
        {
            return;
        }

        data.Sort();
        int sequential = fetched.Zip(fetched.Skip(1)).Count(pair => pair.Second - pair.First is > 0 and <= 8);
        bool areRound = fetched.TrueForAll(address => address % 16 == 0);
        if (fetched.Max() < data[data.Count / 2] / 16 && 2 * sequential < fetched.Count - 1 && !areRound)
        {
            account.Warn(
                "label 2 is a fetch in din, but its values look like counts and not like addresses of code; "
                + "if they are, use --kinds 0=read,1=write,2=skip");
        }
    }
}
