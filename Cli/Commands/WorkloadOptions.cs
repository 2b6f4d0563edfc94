using System.CommandLine;

namespace Spear2Emu.Cli.Commands;

/// <summary>The options that say what a command runs: programs with their surroundings, suites and traces.</summary>
internal sealed class WorkloadOptions
{
    public const string Help = "A program as for 'run', in quotes with its arguments if it has any; or a trace.";

    public TraceOptions Trace { get; } = new();

    public Option<string> Suite { get; } = new("--suite")
    {
        Description = "Takes the programs of a suite file; 'bundled' is the suite of the bundled C benchmarks.",
        HelpName = "FILE|bundled",
    };

    public Option<string[]> Only { get; } = new("--only")
    {
        Description = "Takes only these programs of the suite.",
        HelpName = "NAME,...",
    };

    public Option<string> Input { get; } =
        new("--input") { Description = "What programs read as their standard input.", HelpName = "FILE" };

    public Option<string> Directory { get; } = new("--dir")
    {
        Description = "Lets programs use the files in this directory. Only 'run' changes them: elsewhere, what a "
            + "program writes stays in memory.",
        HelpName = "DIR",
    };

    public Option<string> Argv0 { get; } =
        new("--argv0") { Description = "What a C program finds in argv[0]. [default: a.out]", HelpName = "NAME" };

    public Option<string> Region { get; } = new("--region")
    {
        Description = "Bounds statistics, vulnerability and fault sampling to a function and what it calls.",
        HelpName = "FUNCTION",
    };

    public Option<bool> MeasuredOnly { get; } = new("--measured-only")
    {
        Description = "Lets marks and --warmup bound vulnerability and fault sampling, as they bound the statistics.",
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

    /// <summary>For commands that take programs and traces alike.</summary>
    public void AddTo(Command command)
    {
        AddForPrograms(command);
        Trace.AddTo(command);
    }

    public void AddForPrograms(Command command) =>
        Array.ForEach((Option[])[Suite, Only, Input, Directory, Argv0, Region, MeasuredOnly, MaxCycles], command.Add);
}
