using System.Runtime.CompilerServices;
using System.Text;
using Spear2Emu.Common;

namespace Spear2Emu.Loader.Traces.Text;

/// <summary>Reads a text trace in pieces of whole lines.</summary>
internal sealed class TextTraceReader(Stream stream, string name, TraceReading reading, TraceAccount account)
{
    public const int MaxLineBytes = 1 << 16;
    private const int BufferBytes = 1 << 18;
    private const int SampleLines = 200;

    private readonly byte[] _buffer = new byte[BufferBytes + 1 + LineCursor.Padding];
    private readonly LackeyOtherLines _otherLines = new();
    private long _line = 1;
    private bool _hasComments;
    private TextForm? _form;
    private ColumnFormat _columns;

    public void ReadAll(ReferenceWriter writer)
    {
        int filled = 0;
        for (int count; (count = ReadMore(filled)) > 0;)
        {
            filled += count;

            // A carriage return at the very end may be the first half of a line break.
            int usable = filled - (_buffer[filled - 1] == '\r' ? 1 : 0);
            int whole = _buffer.AsSpan(0, usable).LastIndexOfAny((byte)'\n', (byte)'\r') + 1;

            // All of a short trace belongs to the sample, even a last line without a break.
            whole = _form is null && filled < BufferBytes ? 0 : whole;
            ReadPiece(whole, writer);
            filled -= whole;
            _buffer.AsSpan(whole, filled).CopyTo(_buffer);
            if (filled > MaxLineBytes && (_form is not null || filled == BufferBytes))
            {
                throw Malformed(0, filled, TooLong());
            }
        }

        _buffer[filled] = (byte)'\n';
        ReadPiece(filled + 1, writer);
        if (_form is null && _hasComments)
        {
            throw new InputException(
                $"{name}: every line is a comment, since it starts with '#'. If those are records, name their fields, "
                + "as in --columns \"skip kind address:hex\".");
        }

        if (_otherLines.Warning is { } warning)
        {
            account.Warn(warning);
        }
    }

    private static FormatException TooLong() => new($"the line is longer than {MaxLineBytes} bytes");

    /// <summary>The form is told from a full buffer, so that it does not depend on how a pipe delivers.</summary>
    private int ReadMore(int filled)
    {
        Span<byte> free = _buffer.AsSpan(filled..BufferBytes);
        return _form is null ? stream.ReadAtLeast(free, free.Length, throwOnEndOfStream: false) : stream.Read(free);
    }

    private void ReadPiece(int end, ReferenceWriter writer)
    {
        _form ??= Recognise(end);
        int start = 0;
        for (; start < end && _line < (_form?.FirstLine ?? long.MaxValue); _line++)
        {
            start = StartOfNextLine(start);
        }

        // The first record is read alone, to show what it has made.
        while (start < end && account.FirstRecord is null)
        {
            int next = StartOfNextLine(start);
            ReadLines(start, next, writer);
            if (writer.HasStarted)
            {
                account.NoteRecord($"line {_line - 1}, '{Quoting.Clean(TextOf(start, end))}',", writer);
            }

            start = next;
        }

        if (start < end)
        {
            ReadLines(start, end, writer);
        }
    }

    private TextForm? Recognise(int end)
    {
        List<SampleLine> sample = [];
        long number = _line;
        for (int start = 0, records = 0; start < end && records < SampleLines; start = StartOfNextLine(start), number++)
        {
            string text = TextOf(start, end).Trim(' ', '\t');
            if (text.Length > 0)
            {
                sample.Add(new SampleLine(number, text));
                records += sample[^1].IsComment ? 0 : 1;
                _hasComments |= sample[^1].IsComment;
            }
        }

        try
        {
            TextForm? form = FormRecognition.Recognise(sample, reading, account);
            account.Format = form?.Format ?? account.Format;
            account.Columns = form?.Format == TraceFormat.Columns ? form.Layout!.ToString() : null;
            _columns = form?.Layout is null ? default : new ColumnFormat(form);
            return form;
        }
        catch (UnclearFormException error)
        {
            throw new InputException(
                $"{name}:{error.Line.Number}: cannot read '{Quoting.Clean(error.Line.Text)}': {error.Message}.", error);
        }
    }

    private void ReadLines(int start, int end, ReferenceWriter writer)
    {
        switch (_form!.Layout is null ? _form.Format : TraceFormat.Columns)
        {
            case TraceFormat.Din:
                (int position, int lines) = DinFormat.ReadPlainLines(_buffer, start, end, writer);
                _line += lines;
                ReadLines(default(DinFormat), position, end, writer);
                break;
            case TraceFormat.Xdin:
                ReadLines(default(ExtendedDinFormat), start, end, writer);
                break;
            case TraceFormat.Lackey:
                ReadLines(new LackeyFormat(_otherLines), start, end, writer);
                break;
            case TraceFormat.Spear2:
                ReadLines(default(Spear2Format), start, end, writer);
                break;
            default:
                ReadLines(_columns, start, end, writer);
                break;
        }
    }

    private void ReadLines<TFormat>(TFormat format, int start, int end, ReferenceWriter writer)
        where TFormat : struct, ILineFormat
    {
        try
        {
            ReadRecords(format, ref start, end, writer);
        }
        catch (FormatException error)
        {
            throw Malformed(start, end, error);
        }
    }

    // Apart from the handler, which would keep the cursor out of registers.
    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    private void ReadRecords<TFormat>(TFormat format, ref int start, int end, ReferenceWriter writer)
        where TFormat : struct, ILineFormat
    {
        var line = new LineCursor(_buffer) { Position = start };
        for (; line.Position < end; start = line.Position, _line++)
        {
            line.SkipBlanks();
            if (!line.IsAtLineEnd && (format.ReadsComments || line.Next != '#'))
            {
                format.Read(ref line, writer);
            }

            line.EndLine();
            if (line.Position - start > MaxLineBytes)
            {
                throw TooLong();
            }
        }
    }

    private int StartOfNextLine(int start)
    {
        var line = new LineCursor(_buffer) { Position = start };
        line.SkipRestOfLine();
        line.EndLine();
        return line.Position;
    }

    private string TextOf(int start, int end)
    {
        ReadOnlySpan<byte> text = _buffer.AsSpan(start..end);
        int length = text.IndexOfAny((byte)'\n', (byte)'\r');
        return Encoding.UTF8.GetString(length < 0 ? text : text[..length]);
    }

    private InputException Malformed(int start, int end, FormatException error)
    {
        string form = account.Columns is { } columns ? $" as \"{columns}\""
            : _form is null ? ""
            : $" as {_form.Format.Word()}";
        string advice = _form is { Layout: null, Format: TraceFormat.Din or TraceFormat.Xdin }
            ? " If the trace has another form, describe it with --columns and --kinds."
            : "";
        string quoted = Quoting.Clean(TextOf(start, end));
        return new InputException($"{name}:{_line}: cannot read '{quoted}'{form}: {error.Message}.{advice}", error);
    }
}
