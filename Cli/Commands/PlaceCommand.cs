using System.CommandLine;
using System.CommandLine.Parsing;
using Spear2Emu.Cli.Reports;
using Spear2Emu.Cli.Terminal;
using Spear2Emu.Common;
using Spear2Emu.Common.Metrics;
using Spear2Emu.Emulator.Description;
using Spear2Emu.Emulator.Results;
using Spear2Emu.Studies;
using Spear2Emu.Studies.Models.SlowCaches;
using Spear2Emu.Toolchain.Output;

namespace Spear2Emu.Cli.Commands;

internal sealed class PlaceCommand
{
    private const int Schema = 1;

    private readonly MachineOptions _machine = new();
    private readonly WorkloadOptions _workload = new();

    private readonly Argument<string[]> _sources = new("FILE")
    {
        Description = "Assembly files as for 'asm', or C and other files as for 'cc'.",
        Arity = ArgumentArity.OneOrMore,
    };

    private readonly Option<string> _output = new("--output", "-o")
    {
        Description = "The ELF file to write; by default the first source's name with .elf.",
        HelpName = "FILE",
    };

    private readonly Option<string> _arguments = new("--args")
    {
        Description = "The program's arguments while it is profiled, in quotes.",
        HelpName = "WORDS",
    };

    private readonly Option<string> _compilerOptions = new("--cflags")
    {
        Description = "Options for 'cc', in quotes. [default: -O2]",
        HelpName = "WORDS",
    };

    public static Command Create()
    {
        var place = new PlaceCommand();
        var command =
            new Command("place", "Build a program with its functions ordered for a machine's instruction cache.")
        {
            place._sources, place._output, place._arguments, place._compilerOptions, place._workload.Input,
            place._workload.MaxCycles,
        };
        place._machine.AddTo(command);
        command.SetAction(place.Execute);
        return command;
    }

    private static string Report(string name, PlacedProgram before, PlacedProgram after, IEnumerable<string> warnings)
    {
        var table = new TextTable();
        table.Add("", "before", "after", "change");
        void Add(string row, Func<PlacedProgram, ulong> count) => table.Add(
            row, $"{count(before):N0}", $"{count(after):N0}",
            $"{Numbers.Ratio((double)count(after) - count(before), count(before)):+0.0%;-0.0%;0.0%}");

        Add("L1I misses", run => run.Misses);
        Add("instructions", run => run.Result.Instructions);
        Add("cycles", run => run.Result.Cycles);
        string outcome = ReferenceEquals(before, after) ? "found no better order" : "reordered the functions";
        if (LoopRelocation.IsWantedBy(before.Result.Machine))
        {
            Add("code bytes", run => (ulong)run.CodeBytes);
            outcome = ReferenceEquals(before, after) ? "found no loop worth moving" : "moved loops to fast sets";
        }

        IEnumerable<string> lines = warnings.Distinct().Select(warning => $"warning: {warning}")
            .Prepend($"{name} on {after.Result.Machine.Name}: {outcome}");
        return $"{string.Join('\n', lines.Select(ValueText.Printable))}\n\n{table}";
    }

    private static (PlacedProgram, PlacedProgram, List<string>) Place(
        Relinker link, string name, string[] arguments, MachineDescription machine, StudyOptions options)
    {
        if (LoopRelocation.IsWantedBy(machine))
        {
            var relocation = new LoopRelocation(link, arguments, machine, options);
            (PlacedProgram original, PlacedProgram relocated) = relocation.Run();
            return (original, relocated, relocation.Warnings);
        }

        var placement = new ProcedurePlacement(link, name, arguments, machine, options);
        (PlacedProgram before, PlacedProgram after) = placement.Run();
        return (before, after, placement.Warnings);
    }

    private int Execute(ParseResult parsed)
    {
        UnknownOptions.Refuse(parsed, _sources);
        string[] paths = parsed.GetRequiredValue(_sources);
        string stem = Path.GetFileNameWithoutExtension(paths[0]);
        MachineDescription machine = _machine.Load(parsed);
        using var workloads = new Workloads(_workload, parsed);
        StudyOptions options = workloads.ReadOptions(_machine);
        using var outputs = new OutputFiles([.. paths, .. workloads.Files]);
        OutputFile elf = outputs.Open(parsed.GetValue(_output) ?? $"{stem}.elf")!;
        OutputFile? json = outputs.Open(parsed.GetValue(_machine.Json));

        using var progress = new StudyProgress();
        string[] arguments = [stem, .. CommandLineParser.SplitCommandLine(parsed.GetValue(_arguments) ?? "")];
        Relinker link = Relinkers.For(paths, parsed.GetValue(_compilerOptions))(machine);
        (PlacedProgram before, PlacedProgram after, List<string> warnings) =
            Place(link, paths[0], arguments, machine, progress.Watch(options));
        progress.Finish();
        if (before.Result.Stop != StopReason.Halt)
        {
            Console.Error.Write(
                RunReport.Format(paths[0], before.Result, "Placement needs a run that ends; nothing was written."));
            return progress.StatusAfter(allRunsEnded: false);
        }

        Console.Error.Write(Report(paths[0], before, after, warnings));
        elf.Write(ElfWriter.Write(after.Program));
        (Table first, Table last) = (before.Result.Describe(), after.Result.Describe());
        json?.Write(TableJson.Serialize(new Table { ["schema"] = Schema, ["before"] = first, ["after"] = last }));
        outputs.Commit();
        return progress.StatusAfter(allRunsEnded: true);
    }
}
