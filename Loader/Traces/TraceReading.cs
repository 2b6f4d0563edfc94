using Spear2Emu.Common;
using Spear2Emu.Loader.Traces.Text;

namespace Spear2Emu.Loader.Traces;

/// <summary>What the user has said about how to read a trace.</summary>
internal sealed class TraceReading
{
    /// <param name="columns">As <c>--columns</c> takes them.</param>
    /// <param name="kinds">As <c>--kinds</c> takes them.</param>
    public TraceReading(TraceFormat format = TraceFormat.Auto, string? columns = null, string? kinds = null)
    {
        Format = format;
        Columns = columns is null ? null : ColumnLayout.Parse(columns);
        Kinds = kinds is null ? null : KindWords.Parse(kinds);
        if (Columns is not null && format != TraceFormat.Auto)
        {
            throw new InputException("--columns describes a format of its own; leave out --format.");
        }

        if (Kinds is not null && format is not (TraceFormat.Auto or TraceFormat.Din or TraceFormat.Xdin))
        {
            throw new InputException($"--kinds does not apply to --format {format.Word()}, whose kinds are fixed.");
        }

        if (Kinds is not null && Columns is { Kind: < 0 })
        {
            throw new InputException("--kinds needs a kind among the --columns.");
        }

        Options = (format == TraceFormat.Auto ? "" : $"--format {format.Word()}")
            + (Columns is null ? "" : $" --columns \"{Columns}\"")
            + (Kinds is null ? "" : $" --kinds {Kinds}");
    }

    public TraceFormat Format { get; }

    public ColumnLayout? Columns { get; }

    public KindWords? Kinds { get; }

    /// <summary>Whether the user has said that the trace is text.</summary>
    public bool DescribesLines => Columns is not null || Kinds is not null;

    /// <summary>The options that were given, as on a command line; empty if there were none.</summary>
    public string Options { get; }
}
