using System.Runtime.CompilerServices;
using System.Text;
using System.Text.RegularExpressions;

namespace Spear2Emu.Loader.Traces.Text;

/// <summary>The log of <c>valgrind --tool=lackey --trace-mem=yes</c>.</summary>
internal readonly struct LackeyFormat(LackeyOtherLines otherLines) : ILineFormat
{
    // What a program prints may start with a '#', and still have a record after it.
    public bool ReadsComments => true;

    /// <param name="kind">In lower case.</param>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void Write(char kind, ulong address, ulong size, ReferenceWriter writer)
    {
        int bytes = RecordChecks.Size(address, size);
        if (kind == 'i')
        {
            writer.Fetch(address, bytes);
            return;
        }

        writer.Data(kind == 's', address, bytes);
        if (kind == 'm')
        {
            writer.Data(isWrite: true, address, bytes);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Read(ref LineCursor line, ReferenceWriter writer)
    {
        int start = line.Position;
        char kind = line.Letter();
        if (kind is 'i' or 'l' or 's' or 'm'
            && line.TryHex(out ulong address) && line.TrySizeAfterComma(out ulong size))
        {
            Write(kind, address, size, writer);
            return;
        }

        line.Position = start;
        otherLines.Read(line.TakeLine(), writer);
    }
}

/// <summary>
/// The lines of a Lackey log that are not plain records. Unless it is told otherwise, Valgrind writes its log where
/// the program's own errors go, so that a record may follow on the same line as what the program has printed.
/// </summary>
internal sealed partial class LackeyOtherLines
{
    private long _skipped;
    private long _glued;
    private string? _first;

    /// <summary>Null if there were none but Valgrind's own messages.</summary>
    public string? Warning => _first is null ? null
        : $"lines that are not Lackey records, such as '{_first}': {_skipped:N0} skipped"
            + (_glued == 0 ? "" : $", and {_glued:N0} read from where a record follows the other text")
            + "; valgrind's --log-file keeps a program's output apart";

    /// <summary>Whether the line shows that its file is a Lackey log.</summary>
    public static bool IsTelltale(string line) => Message().IsMatch(line) || RecordStart().IsMatch(line);

    [MethodImpl(MethodImplOptions.NoInlining)]
    public void Read(ReadOnlySpan<byte> bytes, ReferenceWriter writer)
    {
        string line = Encoding.UTF8.GetString(bytes).TrimEnd();
        if (DamagedRecord().IsMatch(line))
        {
            throw new FormatException("a record has a hexadecimal address, a comma and a decimal size");
        }

        Match record = RecordAtEnd().Match(line);
        if (!record.Success && (line is ['#', ..] || Message().IsMatch(line)))
        {
            return;
        }

        _first ??= Quoting.Clean(line);

        // After "#" alone, a record has more likely been commented out.
        if (!record.Success || line.AsSpan(0, record.Index).TrimEnd() is "#")
        {
            _skipped++;
            return;
        }

        _glued++;
        LackeyFormat.Write(
            char.ToLowerInvariant(record.Groups[1].Value.Trim()[0]),
            Fields.Parse(record.Groups[2].Value, 16)!.Value,
            Fields.Parse(record.Groups[3].Value, 10)!.Value,
            writer);
    }

    [GeneratedRegex(@"^(==|--|\*\*)[\d:. ]+\1")]
    private static partial Regex Message();

    [GeneratedRegex(@"^[ILSM][ \t]+(0x)?[0-9a-f]+[ \t]*,[ \t]*[0-9]", RegexOptions.IgnoreCase)]
    private static partial Regex RecordStart();

    // Exactly as Lackey writes it.
    [GeneratedRegex("(I  | [LSM] )([0-9a-f]{8,16}),([0-9]{1,5})$")]
    private static partial Regex RecordAtEnd();

    // One that is cut short, or has a wrong character. The digit tells it from a sentence that starts with "I".
    [GeneratedRegex(@"^[ILSM]([ \t]+[0-9]\w*([ \t]*,\S*)?|[ \t]+\w+,[0-9]+)$", RegexOptions.IgnoreCase)]
    private static partial Regex DamagedRecord();
}
