using System.CommandLine;
using Spear2Emu.Cli.Debugger;
using Spear2Emu.Cli.Reports;
using Spear2Emu.Cli.Terminal;
using Spear2Emu.Common;
using Spear2Emu.Emulator;
using Spear2Emu.Emulator.Description;
using Spear2Emu.Emulator.Inspection;
using Spear2Emu.Loader;
using Spear2Emu.Memory;
using Spear2Emu.Memory.Modules;
using Spear2Emu.Toolchain.Disassembling;

namespace Spear2Emu.Cli.Commands;

internal sealed class DebugCommand
{
    private const string Prompt = "(spear2) ";

    private readonly MachineOptions _machine = new();

    private readonly Argument<string> _program = new("PROGRAM") { Description = "As for 'spear2 run'." };

    private readonly Argument<string[]> _arguments = new("ARGUMENT") { Description = "The program's own arguments." };

    private readonly Option<string> _script =
        new("--script") { Description = "Takes the commands from a file, and then quits.", HelpName = "FILE" };

    private readonly Option<string> _input =
        new("--input") { Description = "The program's input, which is otherwise empty.", HelpName = "FILE" };

    private readonly Option<string> _directory =
        new("--dir") { Description = "Files for the program. What it writes stays in memory.", HelpName = "DIR" };

    private readonly Option<ulong?> _maxCycles = CountOption.Create("--max-cycles", "Ends the run after N cycles.");

    public static Command Create()
    {
        var debug = new DebugCommand();
        var command = new Command("debug", "Step through a run, forward and back, and look at pipeline and caches.")
        {
            debug._program, debug._arguments, debug._machine.Machine, debug._machine.Set, debug._machine.Plugin,
            debug._script, debug._input, debug._directory, debug._maxCycles,
        };
        command.SetAction(debug.Execute);
        return command;
    }

    private static int Converse(Interpreter interpreter)
    {
        Console.Write($"'help' lists the commands.\n{Prompt}");
        while (!interpreter.HasQuit && Console.ReadLine() is { } line)
        {
            try
            {
                Obey(interpreter, line);
            }
            catch (InputException error)
            {
                Console.Error.WriteLine(ValueText.Printable(error.Message));
            }

            Console.Write(interpreter.HasQuit ? "" : Prompt);
        }

        Console.Write(interpreter.HasQuit ? "" : "\n");
        return ExitStatus.Success;
    }

    private static int Follow(Interpreter interpreter, TextReader script, string name)
    {
        for (int number = 1; !interpreter.HasQuit && script.ReadLine()?.Trim() is { } line; number++)
        {
            if (line is "" or ['#', ..])
            {
                continue;
            }

            Console.WriteLine(Prompt + ValueText.Printable(line));
            try
            {
                if (!Obey(interpreter, line))
                {
                    return ExitStatus.Interrupted;
                }
            }
            catch (InputException error)
            {
                throw new InputException(ValueText.Printable($"{name}:{number}: {error.Message}"), error);
            }
        }

        return ExitStatus.Success;
    }

    /// <returns>False if Ctrl-C has cut the command short.</returns>
    private static bool Obey(Interpreter interpreter, string line)
    {
        using var interruption = new Interruption();
        Console.Write(string.Concat(interpreter.Execute(line, interruption.Token).Select(answer => answer + '\n')));
        return !interruption.Token.IsCancellationRequested;
    }

    private int Execute(ParseResult parsed)
    {
        UnknownOptions.Refuse(parsed, _program, _arguments);
        string? path = parsed.GetValue(_script);
        using StringReader? script = path is null ? null : new StringReader(InputFile.ReadText(path));
        var interpreter = new Interpreter(Open(parsed));
        Console.WriteLine(interpreter.Where);
        return script is null && !Console.IsInputRedirected
            ? Converse(interpreter)
            : Follow(interpreter, script ?? Console.In, path ?? "standard input");
    }

    private Session Open(ParseResult parsed)
    {
        string name = parsed.GetRequiredValue(_program);
        MachineDescription machine = _machine.Load(parsed);
        ProgramImage image =
            ProgramResolver.Resolve(name, machine.Core.Width, (uint?)machine.Hierarchy.Memory.DataSize);
        var options = new RunOptions
        {
            Console = new BufferConsole(parsed.GetValue(_input) is { } input ? InputFile.ReadBytes(input) : null),
            Files = parsed.GetValue(_directory) is { } directory ? new GrantedDirectory(directory) : null,
            Arguments = [Path.GetFileNameWithoutExtension(name), .. parsed.GetValue(_arguments) ?? []],
            MaxCycles = parsed.GetValue(_maxCycles) ?? ulong.MaxValue,
        };
        return new Session(machine, image, options, InstructionFormatter.Format);
    }
}
