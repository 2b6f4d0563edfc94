using System.CommandLine;
using System.CommandLine.Invocation;
using Spear2Emu.Cli;
using Spear2Emu.Cli.Commands;
using Spear2Emu.Cli.Help;
using Spear2Emu.Cli.Lab;
using Spear2Emu.Common;
using Spear2Emu.Emulator.Description;

var commands = new Dictionary<string, Func<Command>>
{
    ["run"] = RunCommand.Create,
    ["debug"] = DebugCommand.Create,
    ["replay"] = ReplayCommand.Create,
    ["sweep"] = SweepCommand.Create,
    ["inject"] = InjectCommand.Create,
    ["merge"] = MergeCommand.Create,
    ["analyze"] = AnalyzeCommand.Create,
    ["lab"] = LabCommand.Create,
    ["asm"] = AsmCommand.Create,
    ["cc"] = CcCommand.Create,
    ["place"] = PlaceCommand.Create,
    ["disasm"] = DisasmCommand.Create,
    ["list"] = ListCommand.Create,
    ["completion"] = Completion.Create,
};

// Building every command's options takes longer than a short run, so only the command that is named is built.
var root = new RootCommand("A cycle-accurate emulator of the SPEAR2 processor and its caches.");
bool isNamed = args.Length > 0 && commands.ContainsKey(args[0]);
foreach ((string name, Func<Command> create) in commands)
{
    if (!isNamed || name == args[0])
    {
        root.Add(create());
    }
}

Examples.AddTo(root);
if (args is [['[', ..], ..])
{
    Completion.AddValues(root);
}

ParseResult parsed = root.Parse(args, new ParserConfiguration { ResponseFileTokenReplacer = null });
if (args.Length > 0 && parsed.Action is ParseErrorAction)
{
    // The parser's own handler would bury the errors under the help text, and put that on standard output.
    string command = parsed.CommandResult.Command == root ? "spear2" : $"spear2 {parsed.CommandResult.Command.Name}";
    string nearest = parsed.CommandResult.Command == root
        ? Suggestion.DidYouMean(args[0], root.Subcommands.Select(c => c.Name))
        : "";
    Console.Error.WriteLine(
        $"{string.Join('\n', parsed.Errors.Select(error => error.Message))}{nearest}\nSee '{command} --help'.");
    return ExitStatus.BadInput;
}

try
{
    // Commands handle Ctrl-C themselves, so that they can report what they have.
    int status = parsed.Invoke(
        new InvocationConfiguration { EnableDefaultExceptionHandler = false, ProcessTerminationTimeout = null });
    return args.Length == 0 ? ExitStatus.BadInput : status;
}
catch (InputException error)
{
    Console.Error.WriteLine(error.Message);
    return ExitStatus.BadInput;
}
catch (OperationCanceledException)
{
    Console.Error.WriteLine("Interrupted before there was anything to report.");
    return ExitStatus.Interrupted;
}
catch (Exception error) when (Plugins.Blame(error) is { } message)
{
    Console.Error.WriteLine(message);
    return ExitStatus.BadInput;
}

// Without this, the web framework would make the class public.
internal sealed partial class Program;
