using System.CommandLine;

namespace Spear2Emu.Cli.Commands;

/// <summary>The options of commands that take programs and traces alike.</summary>
internal sealed class WorkloadOptions
{
    public const string Help = "A program as for 'run', in quotes with its arguments if it has any; or a trace.";

    public TraceOptions Trace { get; } = new();

    public Option<string> Input { get; } = new("--input")
    {
        Description = "What programs read as their standard input; by default nothing. Their output is dropped.",
        HelpName = "FILE",
    };

    public Option<ulong?> MaxCycles { get; } =
        CountOption.Create("--max-cycles", "Stops a program after N cycles, with exit status 3.");

    /// <summary>Not among those of <see cref="AddTo"/>, since most analyses take one thread.</summary>
    public Option<string[]> Thread { get; } = new("--thread")
    {
        Description = "Runs a further program, in quotes with its arguments, or a trace on the same caches, which "
            + "the real SPEAR2 cannot. Up to three times.",
        HelpName = "PROGRAM",
    };

    public void AddTo(Command command)
    {
        Trace.AddTo(command);
        foreach (Option option in (Option[])[Input, MaxCycles])
        {
            command.Add(option);
        }
    }
}
