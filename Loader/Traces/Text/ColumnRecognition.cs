namespace Spear2Emu.Loader.Traces.Text;

/// <summary>
/// Works out the delimiter, the header, the columns and their bases from the first lines of a trace. What could be
/// read in two ways is refused, or draws a warning where one of the ways is the custom.
/// </summary>
internal sealed class ColumnRecognition
{
    private const int MostTitleLines = 8;

    // A shorter number is more likely a size or a count.
    private const int LeastAddressDigits = 4;
    private const string Example = "--columns \"kind address:hex size:dec\"";

    private readonly KindWords _kinds;
    private readonly TraceAccount _account;
    private readonly SampleLine _first;
    private readonly byte _delimiter;
    private readonly string[]? _header;
    private readonly List<string[]> _rows;

    /// <param name="lines">At least one.</param>
    public ColumnRecognition(List<SampleLine> lines, KindWords kinds, TraceAccount account)
    {
        _kinds = kinds;
        _account = account;
        int start = lines.FindIndex(0, Math.Min(lines.Count, MostTitleLines + 2), IsRecord);
        start = start < 0 ? 0 : lines.FindIndex(line => HasNumbersWhere(lines[start], line));
        _first = lines[start];

        // A row of units may lie between the header and the records.
        List<SampleLine> above = lines[..start].FindAll(line => Fields.Split(line.Text, Fields.Loose).Length > 0);
        SampleLine? heading = above.FindLast(NamesAddress) ?? above.LastOrDefault();
        _delimiter = DelimiterOf(heading?.Text ?? _first.Text, isHeader: heading is not null);
        _header = heading is null ? null : Fields.Split(heading.Text, _delimiter);
        _rows = lines[start..].ConvertAll(line => Fields.Split(line.Text, _delimiter)).FindAll(row => row.Length > 0);
    }

    /// <summary>Whether the fields make a record of that layout.</summary>
    public static bool Fits(string[] row, ColumnLayout layout, KindWords kinds) =>
        row.Length >= layout.Needed && Fields.IsNumber(row[layout.Address])
        && (layout.Kind < 0 || kinds.MeaningOf(row[layout.Kind]) is not null);

    /// <summary>Takes the columns that the user has given.</summary>
    public TextForm Follow(ColumnLayout layout)
    {
        // In "L 40,1" the comma is only one of the separators.
        string[] cells = Fields.Split(_first.Text, _delimiter);
        bool usesDelimiter = cells.Length >= layout.Needed && Fields.IsNumber(cells[layout.Address]);
        return FormOf(SettleBases(layout)) with { Delimiter = usesDelimiter ? _delimiter : Fields.Loose };
    }

    public TextForm Guess()
    {
        if (_rows.Count == 0 || !_rows[0].Any(Fields.IsNumber) || !_rows.Exists(HasDigitOrKind))
        {
            throw Unclear($"this is not a din, xdin, lackey or other trace that can be recognised; use {Example}");
        }

        Column[] named = Array.ConvertAll(_header ?? [], HeaderNames.ColumnOf);
        bool usesHeader = named.Length >= _rows[0].Length && named.Any(column => column.Role == ColumnRole.Address);
        Column[] columns = usesHeader ? named : new Column[_rows[0].Length];
        FindKind(columns);
        FindAddress(columns);
        if (columns.CountBy(column => column.Role).Any(role => role is { Key: not ColumnRole.Skip, Value: > 1 }))
        {
            throw Unclear(
                $"the header names several columns of one kind; pick them, as in {Example}, with skip for others");
        }

        ColumnLayout layout = SettleBases(new ColumnLayout(columns));
        Plausibility.CheckColumns(layout, _rows, _kinds, _account);
        return FormOf(layout) with { AllowsMoreFields = false };
    }

    private static bool NamesAddress(SampleLine line) =>
        Fields.Split(line.Text, DelimiterOf(line.Text, isHeader: true)) is { Length: > 1 } cells
        && cells.Any(cell => HeaderNames.ColumnOf(cell).Role == ColumnRole.Address);

    /// <summary>A line of a record's shape is no title, even if its kind is unknown.</summary>
    private static bool HasNumbersWhere(SampleLine record, SampleLine line) =>
        Fields.Split(line.Text, Fields.Loose).Select(Fields.IsNumber)
            .SequenceEqual(Fields.Split(record.Text, Fields.Loose).Select(Fields.IsNumber));

    /// <summary>A delimiter is trusted in a header, and in a record whose cells have no blanks inside.</summary>
    private static byte DelimiterOf(string line, bool isHeader)
    {
        foreach (byte delimiter in isHeader ? ";\t,|"u8 : ";,|"u8)
        {
            string[] cells = Fields.Split(line, delimiter);
            bool isAlignment = delimiter == '\t' && cells.Contains("");
            if (line.Contains((char)delimiter) && !isAlignment
                && (isHeader || !cells.Any(cell => cell.AsSpan().ContainsAny(' ', '\t'))))
            {
                return delimiter;
            }
        }

        return Fields.Loose;
    }

    /// <summary>
    /// A title or a header may have a number in it, as in "Lab 3", but then neither a kind nor only numbers. A line
    /// that is short of its address counts as a record, so that it is refused and not lost.
    /// </summary>
    private bool IsRecord(SampleLine line)
    {
        string[] fields = Fields.Split(line.Text, Fields.Loose);
        bool IsWordForKind(string field) => !Fields.IsNumber(field) && _kinds.MeaningOf(field) is not null;
        bool hasNumber = fields.Any(field => field.Any(char.IsAsciiDigit) && Fields.IsNumber(field));
        bool isBrief = fields.Count(field => !Fields.IsNumber(field)) <= 1;
        return fields.Any(field => field.StartsWith("0x", StringComparison.OrdinalIgnoreCase))
            || (fields.Any(IsWordForKind) && (isBrief || hasNumber))
            || (fields.Length > 0 && fields.All(Fields.IsNumber))
            || (hasNumber && isBrief && fields.All(field => Fields.IsNumber(field) || field.Length <= 2));
    }

    private bool HasDigitOrKind(string[] row) =>
        row.Any(field => field.Any(char.IsAsciiDigit) || _kinds.MeaningOf(field) is not null);

    private TextForm FormOf(ColumnLayout layout) =>
        new(TraceFormat.Columns) { FirstLine = _first.Number, Layout = layout, Kinds = _kinds, Delimiter = _delimiter };

    private UnclearFormException Unclear(string message) => new(_first, message);

    private List<string> ValuesOf(int column) =>
        [.. _rows.Where(row => column < row.Length).Select(row => row[column])];

    private List<int> Unassigned(Column[] columns) =>
        [.. Enumerable.Range(0, _rows[0].Length).Where(column => columns[column].Role == ColumnRole.Skip)];

    /// <summary>The kind is the column of words such as "r"; or else the only one of labels such as 0 and 1.</summary>
    private void FindKind(Column[] columns)
    {
        if (columns.Any(column => column.Role == ColumnRole.Kind))
        {
            return;
        }

        List<int> known = Unassigned(columns).FindAll(column => _kinds.MeaningOf(_rows[0][column]) is not null);
        List<int> words = known.FindAll(column => !Fields.IsNumber(_rows[0][column]));
        List<int> labels = known.FindAll(column => ValuesOf(column).TrueForAll(value => value.Length == 1));
        List<int> unknown = Unassigned(columns).FindAll(column => !Fields.IsNumber(_rows[0][column]));
        bool hasNames = columns.Any(column => column.Role != ColumnRole.Skip);
        List<int> candidates = words.Count > 0 ? words
            : hasNames || columns.Length == 1 ? []
            : unknown.Count > 0 ? unknown
            : labels;
        if (candidates.Count > 1 || (candidates.Count == 0 && columns.Length > 1 && !hasNames))
        {
            throw Unclear($"it is unclear which field says read or write; name the fields, as in {Example}");
        }

        candidates.ForEach(column => columns[column] = new Column(ColumnRole.Kind));
    }

    /// <summary>The address is the only field that looks like one, except in Pin's "PC: R ADDRESS".</summary>
    private void FindAddress(Column[] columns)
    {
        if (columns.Any(column => column.Role == ColumnRole.Address))
        {
            return;
        }

        if (columns is [_, { Role: ColumnRole.Kind }, _, ..] && ValuesOf(0).Exists(Fields.IsSurelyHex)
            && _first.Text.StartsWith($"{_rows[0][0]}:", StringComparison.Ordinal))
        {
            columns[0] = new Column(ColumnRole.Pc);
            columns[2] = new Column(ColumnRole.Address);
            return;
        }

        List<int> numbers = Unassigned(columns).FindAll(column => Fields.IsNumber(_rows[0][column]));
        List<int> hex = numbers.FindAll(column => ValuesOf(column).Exists(Fields.IsSurelyHex));
        List<int> longOnes =
            numbers.FindAll(column => ValuesOf(column).Exists(value => value.Length >= LeastAddressDigits));
        if ((hex.Count > 0 ? hex : longOnes.Count > 0 ? longOnes : numbers) is not [int address])
        {
            throw Unclear(
                $"it is ambiguous which field is the address, and in which base; say so, as in {Example}, "
                + "with skip for any other field");
        }

        columns[address] = new Column(ColumnRole.Address);
    }

    /// <summary>Sizes are decimal and PCs are written like addresses, unless something says otherwise.</summary>
    private ColumnLayout SettleBases(ColumnLayout layout)
    {
        if (layout.Size >= 0 && layout.Columns[layout.Size].Radix == 0)
        {
            layout = layout.WithRadix(layout.Size, 10);
        }

        if (layout.Columns[layout.Address].Radix == 0)
        {
            layout = layout.WithRadix(layout.Address, AddressRadix(layout));
        }

        if (layout.Pc >= 0 && layout.Columns[layout.Pc].Radix == 0)
        {
            bool isHex = ValuesOf(layout.Pc).Exists(Fields.IsSurelyHex);
            layout = layout.WithRadix(layout.Pc, isHex ? 16 : layout.Columns[layout.Address].Radix);
        }

        return layout;
    }

    private int AddressRadix(ColumnLayout layout)
    {
        List<string> addresses = ValuesOf(layout.Address).FindAll(Fields.IsNumber);
        bool mayBeBinary =
            addresses.TrueForAll(address => address.Length >= 5 && address.All(digit => digit is '0' or '1'));
        bool isPadded = addresses.Exists(address => address is ['0', _, ..]);
        if (addresses.Exists(Fields.IsSurelyHex) || addresses.TrueForAll(address => address.Length == 1)
            || (isPadded && !mayBeBinary))
        {
            return 16;
        }

        string choice = $"--columns \"{layout.WithRadix(layout.Address, 16)}\", or address:dec"
            + (mayBeBinary ? " or address:bin" : "");

        // Tools that write a kind and an address with blanks between them write the address in hexadecimal.
        bool isCustomary = _delimiter == Fields.Loose && _header is null && layout.Kind >= 0;
        if (!isCustomary || mayBeBinary || Plausibility.LookDecimal(addresses))
        {
            throw Unclear($"the base of the addresses is ambiguous; settle it with {choice}");
        }

        _account.Warn(
            $"the base of the addresses is ambiguous, and was taken for hexadecimal; settle it with {choice}");
        return 16;
    }
}
