namespace Spear2Emu.Loader.Traces.Text;

/// <summary>Works out the form of a text trace from its first lines, and from what the user has said.</summary>
internal static class FormRecognition
{
    /// <returns>Null if there are only comments so far.</returns>
    /// <exception cref="UnclearFormException">The form is unknown or ambiguous.</exception>
    public static TextForm? Recognise(List<SampleLine> sample, TraceReading reading, TraceAccount account)
    {
        KindWords kinds = reading.Kinds ?? KindWords.Usual;
        List<SampleLine> lines = sample.FindAll(line => !line.IsComment);
        if (reading.Columns is { } layout)
        {
            return lines.Count > 0
                ? new ColumnRecognition(lines, kinds, account).Follow(layout)
                : FollowAfterHashes(sample, layout, kinds, account);
        }

        if (lines.Count == 0)
        {
            return null;
        }

        TraceFormat format = reading.Format == TraceFormat.Auto ? FormatOf(lines, kinds) : reading.Format;
        if (reading.Kinds is not null && format is TraceFormat.Lackey or TraceFormat.Spear2)
        {
            throw new UnclearFormException(
                lines[0], $"the kinds of a {format.Word()} trace are fixed; leave out --kinds, or add --columns");
        }

        return format switch
        {
            TraceFormat.Din => DineroForm(format, "kind address:hex", lines, reading, account),
            TraceFormat.Xdin => DineroForm(format, "kind address:hex size:hex", lines, reading, account),
            TraceFormat.Spear2 => Spear2Form(lines[0]),
            TraceFormat.Lackey => new TextForm(format),
            _ => new ColumnRecognition(lines, kinds, account).Guess(),
        };
    }

    private static string[] WordsOf(SampleLine line) =>
        line.Text.Split('#')[0].ToLowerInvariant().Split([' ', '\t'], StringSplitOptions.RemoveEmptyEntries);

    private static TraceFormat FormatOf(List<SampleLine> lines, KindWords kinds) => WordsOf(lines[0]) switch
    {
        [Spear2Format.Signature, ..] => TraceFormat.Spear2,

        // Dinero ignores whatever follows the address, even after a comma.
        [[>= '0' and <= '9'], string address, ..] when Fields.IsNumber(address.Split(',')[0]) => TraceFormat.Din,
        ["r" or "w" or "i" or "m" or "c" or "v", string address, string size, ..]
            when Fields.IsNumber(address) && Fields.IsNumber(size.Split(',')[0])
                && !lines.Exists(line => IsUnknownToXdin(WordsOf(line)[0], kinds)) => TraceFormat.Xdin,
        _ when lines.Exists(line => LackeyOtherLines.IsTelltale(line.Text)) && !lines.Exists(IsReadOrWrite) =>
            TraceFormat.Lackey,
        _ => TraceFormat.Columns,
    };

    /// <summary>A trace of "l" and "s" may well start with a fetch, "i".</summary>
    private static bool IsUnknownToXdin(string word, KindWords kinds) => word is "l" or "s" && !kinds.Explains(word);

    /// <summary>A trace of "R ADDRESS,SIZE" may have fetches, which look like Lackey's.</summary>
    private static bool IsReadOrWrite(SampleLine line) =>
        WordsOf(line) is ["r" or "w", string rest]
        && rest.Split(',') is [string address, _] && Fields.IsNumber(address);

    private static TextForm DineroForm(
        TraceFormat format, string columns, List<SampleLine> lines, TraceReading reading, TraceAccount account)
    {
        KindWords kinds = reading.Kinds ?? KindWords.Usual;
        Plausibility.CheckDinero(format, lines.ConvertAll(WordsOf), kinds, account);

        // Only words of the user's own call for the general reader, which is slower.
        ColumnLayout? layout = reading.Kinds is null ? null : ColumnLayout.Parse(columns);
        return new TextForm(format) { Layout = layout, Kinds = kinds };
    }

    private static TextForm Spear2Form(SampleLine header)
    {
        string expected = $"{Spear2Format.Signature} {Spear2Format.Version}";
        if (string.Join(' ', WordsOf(header)) != expected)
        {
            throw new UnclearFormException(header, $"this version reads traces that start with '{expected}'");
        }

        return new TextForm(TraceFormat.Spear2) { FirstLine = header.Number + 1 };
    }

    /// <summary>Some courses start each record with a '#', which --columns may or may not count.</summary>
    private static TextForm? FollowAfterHashes(
        List<SampleLine> sample, ColumnLayout layout, KindWords kinds, TraceAccount account)
    {
        foreach (ColumnLayout each in (ColumnLayout[])[layout, new([new Column(ColumnRole.Skip), .. layout.Columns])])
        {
            if (sample.Count > 0 && ColumnRecognition.Fits(Fields.Split(sample[0].Text, Fields.Loose), each, kinds))
            {
                return new ColumnRecognition(sample, kinds, account).Follow(each) with { HashStartsRecord = true };
            }
        }

        return null;
    }
}
