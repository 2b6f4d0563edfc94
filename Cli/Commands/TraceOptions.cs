using System.CommandLine;
using Spear2Emu.Loader.Traces;

namespace Spear2Emu.Cli.Commands;

/// <summary>The options that say how a trace is read, which every command that takes traces has.</summary>
internal sealed class TraceOptions
{
    private readonly Option<TraceFormat> _format =
        WordOption.Create<TraceFormat>("--format", "The format of a trace. [default: auto]");

    public void AddTo(Command command) => command.Add(_format);

    public TraceReading Read(ParseResult parsed) => new(parsed.GetValue(_format));
}
