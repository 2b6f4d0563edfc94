using System.Text;
using System.Text.RegularExpressions;

namespace Spear2Emu.Loader.Traces.Text;

/// <summary>Cuts a line of text into fields, and reads numbers from them.</summary>
internal static partial class Fields
{
    /// <summary>In place of a delimiter: any run of blanks, commas, semicolons, colons, bars or quotes.</summary>
    public const byte Loose = 0;

    /// <summary>Further fields are dropped.</summary>
    public const int Max = 64;

    /// <param name="delimiter">
    /// <see cref="Loose"/>, or what ends each cell of a spreadsheet's row. A cell may be empty or in quotes.
    /// </param>
    /// <returns>How many fields it has put into <paramref name="fields"/>, less any empty ones at the end.</returns>
    public static int Split(ReadOnlySpan<byte> line, byte delimiter, Span<Range> fields) =>
        delimiter == Loose ? SplitLoosely(line, fields) : SplitCells(line, delimiter, fields);

    public static string[] Split(string line, byte delimiter)
    {
        byte[] bytes = Encoding.UTF8.GetBytes(line);
        var fields = new Range[Max];
        int count = Split(bytes, delimiter, fields);
        return Array.ConvertAll(fields[..count], field => Encoding.UTF8.GetString(bytes.AsSpan(field)));
    }

    /// <summary>Reads a number of up to 64 bits. One that starts with 0x is hexadecimal whatever the radix.</summary>
    public static bool TryParse(ReadOnlySpan<byte> field, int radix, out ulong value)
    {
        if (field is [(byte)'0', (byte)'x' or (byte)'X', ..])
        {
            radix = 16;
            field = field[2..];
        }

        // A table of real numbers has whole ones as "4.0".
        field = radix == 10 && field.EndsWith(".0"u8) ? field[..^2] : field;
        value = 0;
        foreach (byte character in field)
        {
            int digit = char.IsAsciiDigit((char)character) ? character - '0'
                : char.IsAsciiLetter((char)character) ? (character | 0x20) - 'a' + 10
                : radix;
            ulong overflow = Math.BigMul(value, (ulong)radix, out ulong scaled);
            value = scaled + (ulong)digit;
            if (digit >= radix || overflow != 0 || value < scaled)
            {
                return false;
            }
        }

        return !field.IsEmpty;
    }

    /// <returns>Null if it is no number in that radix.</returns>
    public static ulong? Parse(string field, int radix) =>
        TryParse(Encoding.UTF8.GetBytes(field), radix, out ulong value) ? value : null;

    /// <summary>Whether it is a number in any of our bases.</summary>
    public static bool IsNumber(string field) => (Parse(field, 16) ?? Parse(field, 10) ?? Parse(field, 2)) is not null;

    /// <summary>Whether it is a number that can only be hexadecimal.</summary>
    public static bool IsSurelyHex(string field) => Parse(field, 16) is not null && !field.All(char.IsAsciiDigit);

    /// <summary>A line that starts with '#' is a comment, unless that begins a spreadsheet's error value.</summary>
    public static bool IsComment(string line) => line is ['#', ..] && !ErrorCell().IsMatch(line);

    [GeneratedRegex(@"^#(N/A|[A-Z][A-Z/0]+[!?])[,;\t]")]
    private static partial Regex ErrorCell();

    private static bool Separates(byte character) =>
        character is (byte)' ' or (byte)'\t' or (byte)',' or (byte)';' or (byte)':' or (byte)'|' or (byte)'"';

    private static int SplitLoosely(ReadOnlySpan<byte> line, Span<Range> fields)
    {
        int count = 0;
        for (int position = 0; position < line.Length && count < fields.Length; position++)
        {
            // After the first field, a '#' starts a comment.
            if (line[position] == '#' && count > 0)
            {
                break;
            }

            int start = position;
            while (position < line.Length && !Separates(line[position]))
            {
                position++;
            }

            if (position > start)
            {
                fields[count++] = start..position;
            }
        }

        return count;
    }

    private static int SplitCells(ReadOnlySpan<byte> line, byte delimiter, Span<Range> cells)
    {
        int count = 0;
        int filled = 0;
        for (int position = 0; position <= line.Length && count < cells.Length; position++)
        {
            int start = position;
            for (bool isQuoted = false; position < line.Length && (isQuoted || line[position] != delimiter); position++)
            {
                isQuoted ^= line[position] == '"';
            }

            ReadOnlySpan<byte> rest = line[start..position].TrimStart(" \t\""u8);
            int length = rest.TrimEnd(" \t\""u8).Length;
            cells[count++] = (position - rest.Length)..(position - rest.Length + length);
            filled = length > 0 ? count : filled;
        }

        return filled;
    }
}
