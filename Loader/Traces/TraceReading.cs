namespace Spear2Emu.Loader.Traces;

/// <summary>What the user has said about how to read a trace.</summary>
internal sealed record TraceReading(TraceFormat Format = TraceFormat.Auto)
{
    /// <summary>The options that were given, as on a command line; empty if there were none.</summary>
    public string Options => Format == TraceFormat.Auto ? "" : $"--format {Format.ToString().ToLowerInvariant()}";
}
