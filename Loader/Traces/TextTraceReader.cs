using System.Runtime.CompilerServices;
using System.Text;
using Spear2Emu.Common;

namespace Spear2Emu.Loader.Traces;

/// <summary>Reads a text trace in pieces of whole lines.</summary>
internal sealed class TextTraceReader(Stream stream, string name, TraceFormat format)
{
    public const int MaxLineBytes = 1 << 16;
    private const int BufferBytes = 1 << 18;
    private const int QuotedBytes = 60;

    private readonly byte[] _buffer = new byte[BufferBytes + 1 + LineCursor.Padding];
    private long _line = 1;
    private bool _hasFirstRecord;

    public TraceFormat Format { get; private set; } = format;

    public void ReadAll(ReferenceWriter writer)
    {
        int filled = 0;
        for (int count; (count = stream.Read(_buffer, filled, BufferBytes - filled)) > 0;)
        {
            filled += count;

            // A carriage return at the very end may be the first half of a line break.
            int usable = filled - (_buffer[filled - 1] == '\r' ? 1 : 0);
            int whole = _buffer.AsSpan(0, usable).LastIndexOfAny((byte)'\n', (byte)'\r') + 1;
            ReadLines(whole, writer);
            filled -= whole;
            _buffer.AsSpan(whole, filled).CopyTo(_buffer);
            if (filled > MaxLineBytes)
            {
                throw Malformed(0, filled, TooLong());
            }
        }

        _buffer[filled] = (byte)'\n';
        ReadLines(filled + 1, writer);
    }

    private static FormatException TooLong() => new($"the line is longer than {MaxLineBytes} bytes");

    private void ReadLines(int end, ReferenceWriter writer)
    {
        int start = _hasFirstRecord ? 0 : FindFirstRecord(end);
        switch (Format)
        {
            case TraceFormat.Din:
                (int position, int lines) = DinFormat.ReadPlainLines(_buffer, start, end, writer);
                _line += lines;
                ReadLines<DinFormat>(position, end, writer);
                break;
            case TraceFormat.Xdin:
                ReadLines<ExtendedDinFormat>(start, end, writer);
                break;
            case TraceFormat.Lackey:
                ReadLines<LackeyFormat>(start, end, writer);
                break;
            case TraceFormat.Spear2:
                ReadLines<Spear2Format>(start, end, writer);
                break;
        }
    }

    private void ReadLines<TFormat>(int start, int end, ReferenceWriter writer)
        where TFormat : struct, ILineFormat
    {
        try
        {
            ReadRecords<TFormat>(ref start, end, writer);
        }
        catch (FormatException error)
        {
            throw Malformed(start, end, error);
        }
    }

    // Apart from the handler, which would keep the cursor out of registers.
    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    private void ReadRecords<TFormat>(ref int start, int end, ReferenceWriter writer)
        where TFormat : struct, ILineFormat
    {
        var line = new LineCursor(_buffer) { Position = start };
        for (; line.Position < end; start = line.Position, _line++)
        {
            line.SkipBlanks();
            if (!line.IsAtLineEnd && line.Next != '#')
            {
                default(TFormat).Read(ref line, writer);
            }

            line.EndLine();
            if (line.Position - start > MaxLineBytes)
            {
                throw TooLong();
            }
        }
    }

    /// <returns>Where the records start, or <paramref name="end"/> if they have not yet.</returns>
    private int FindFirstRecord(int end)
    {
        var line = new LineCursor(_buffer);
        for (; line.Position < end && !_hasFirstRecord; _line++)
        {
            int start = line.Position;
            line.SkipBlanks();
            int first = line.Position;
            line.SkipRestOfLine();
            string record = Encoding.UTF8.GetString(_buffer, first, line.Position - first).Split('#')[0];
            line.EndLine();
            try
            {
                _hasFirstRecord = record.Length > 0;
                if (_hasFirstRecord && !SettleFormat(record))
                {
                    return start;
                }
            }
            catch (FormatException error)
            {
                throw Malformed(start, end, error);
            }
        }

        return line.Position;
    }

    /// <returns>Whether the line is a header.</returns>
    private bool SettleFormat(string record)
    {
        string[] fields = record.ToLowerInvariant().Split([' ', '\t'], StringSplitOptions.RemoveEmptyEntries);
        Format = Format != TraceFormat.Auto ? Format : fields switch
        {
            [Spear2Format.Signature, ..] => TraceFormat.Spear2,
            [['=', '=', ..] or ['-', '-', ..], ..] => TraceFormat.Lackey,
            ["i" or "l" or "s" or "m", string address, ..] when address.Contains(',') => TraceFormat.Lackey,
            [[>= '0' and <= '9'], _, ..] => TraceFormat.Din,
            ["r" or "w" or "i" or "m" or "c" or "v", _, ..] => TraceFormat.Xdin,
            _ => throw new FormatException("this is not a din, xdin, lackey, champsim or spear2 trace"),
        };
        if (Format == TraceFormat.Spear2
            && string.Join(' ', fields) != $"{Spear2Format.Signature} {Spear2Format.Version}")
        {
            throw new FormatException(
                $"this version reads traces that start with '{Spear2Format.Signature} {Spear2Format.Version}'");
        }

        return Format == TraceFormat.Spear2;
    }

    private InputException Malformed(int start, int end, FormatException error)
    {
        ReadOnlySpan<byte> text = _buffer.AsSpan(start, Math.Min(end - start, QuotedBytes));
        text = text.IndexOfAny((byte)'\n', (byte)'\r') is >= 0 and int length ? text[..length] : text;
        string quoted = string.Concat(Encoding.UTF8.GetString(text).Select(c => char.IsControl(c) ? ' ' : c)).Trim();
        string reading = Format == TraceFormat.Auto ? "" : $" as {Format.ToString().ToLowerInvariant()}";
        return new InputException($"{name}:{_line}: cannot read '{quoted}'{reading}: {error.Message}.", error);
    }
}
