using System.Text;

namespace Spear2Emu.Loader.Traces.Text;

/// <summary>Reads any text with a record on each line, by the columns of its <see cref="TextForm"/>.</summary>
internal readonly struct ColumnFormat(TextForm form) : ILineFormat
{
    private const ulong DinWordBytes = 4;

    private readonly ColumnLayout _layout = form.Layout!;
    private readonly Range[] _fields = new Range[Math.Max(Fields.Max, form.Layout!.Columns.Length)];

    // The kind words that have been met, as they were spelt, so that no string is made for each line.
    private readonly List<(byte[] Word, RecordKind Kind)> _metKinds = [];

    public bool ReadsComments => true;

    public void Read(ref LineCursor line, ReferenceWriter writer)
    {
        ReadOnlySpan<byte> text = line.TakeLine();
        if (text[0] == '#' && !form.HashStartsRecord && Fields.IsComment(Encoding.UTF8.GetString(text)))
        {
            return;
        }

        int count = Fields.Split(text, form.Delimiter, _fields);
        if (count == 0)
        {
            // A spreadsheet saves an empty row as its delimiters alone.
            return;
        }

        RecordKind kind = _layout.Kind < 0 ? RecordKind.Read : KindOf(FieldOf(text, count, _layout.Kind));
        if (kind == RecordKind.Skip)
        {
            return;
        }

        if (count > _layout.Columns.Length && !form.AllowsMoreFields)
        {
            throw new FormatException($"it has {count} fields, where the first lines have {_layout.Columns.Length}");
        }

        // A record without a size is to one byte, so that it is one access whatever the lines.
        ulong address = NumberOf(text, count, _layout.Address);
        ulong size = _layout.Size < 0 ? 1 : NumberOf(text, count, _layout.Size);
        if (form.Format == TraceFormat.Din)
        {
            writer.Record(kind, address & ~(DinWordBytes - 1), DinWordBytes);
        }
        else if (_layout.Pc >= 0 && kind is RecordKind.Read or RecordKind.Write or RecordKind.Modify)
        {
            ulong pc = NumberOf(text, count, _layout.Pc);
            writer.Data(kind == RecordKind.Write, address, RecordChecks.Size(address, size), pc);
            if (kind == RecordKind.Modify)
            {
                writer.Data(isWrite: true, address, (int)size, pc);
            }
        }
        else
        {
            writer.Record(kind, address, size);
        }
    }

    private ReadOnlySpan<byte> FieldOf(ReadOnlySpan<byte> text, int count, int column)
    {
        if (column >= count)
        {
            throw new FormatException($"it ends before field {column + 1}, the {NameOf(column)}");
        }

        return text[_fields[column]];
    }

    private ulong NumberOf(ReadOnlySpan<byte> text, int count, int column)
    {
        int radix = _layout.Columns[column].Radix;
        if (Fields.TryParse(FieldOf(text, count, column), radix, out ulong value))
        {
            return value;
        }

        string digits = radix switch { 2 => "binary", 10 => "decimal", _ => "hexadecimal" };
        throw new FormatException(
            $"field {column + 1}, the {NameOf(column)}, must be a {digits} number of at most 64 bits");
    }

    private string NameOf(int column) => new Column(_layout.Columns[column].Role).ToString();

    private RecordKind KindOf(ReadOnlySpan<byte> word)
    {
        foreach ((byte[] met, RecordKind kind) in _metKinds)
        {
            if (word.SequenceEqual(met))
            {
                return kind;
            }
        }

        string text = Encoding.UTF8.GetString(word);
        if (form.Kinds.MeaningOf(text, form.Format) is not { } meaning)
        {
            string quoted = Quoting.Clean(text);
            throw new FormatException(
                $"the kind '{quoted}' is unknown; say what it means, as in --kinds {quoted}=read or {quoted}=skip");
        }

        _metKinds.Add((word.ToArray(), meaning));
        return meaning;
    }
}
