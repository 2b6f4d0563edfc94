namespace Spear2Emu.Loader.Traces.Text;

/// <summary>One of the first lines of a text trace, without the blanks around it. It is not blank.</summary>
/// <param name="Number">Counted from 1.</param>
internal sealed record SampleLine(long Number, string Text)
{
    public bool IsComment => Fields.IsComment(Text);
}

/// <summary>How the lines of one text trace are to be read.</summary>
internal sealed record TextForm(TraceFormat Format)
{
    /// <summary>The lines before this one are a title and a header.</summary>
    public long FirstLine { get; init; }

    /// <summary>Set if the lines are read by their columns, and not by a loop of the format's own.</summary>
    public ColumnLayout? Layout { get; init; }

    public KindWords Kinds { get; init; } = KindWords.Usual;

    public byte Delimiter { get; init; } = Fields.Loose;

    /// <summary>Whether a line may have fields beyond those of the layout, which are then ignored.</summary>
    public bool AllowsMoreFields { get; init; } = true;

    /// <summary>Whether a line that starts with '#' is a record, and no comment.</summary>
    public bool HashStartsRecord { get; init; }
}

/// <summary>A line that does not fit, found while the form of its trace is being worked out.</summary>
/// <param name="message">Completes "cannot read LINE: ...".</param>
internal sealed class UnclearFormException(SampleLine line, string message) : FormatException(message)
{
    public SampleLine Line => line;
}
