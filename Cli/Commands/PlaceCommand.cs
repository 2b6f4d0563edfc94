using System.CommandLine;
using System.CommandLine.Parsing;
using Spear2Emu.Cli.Html;
using Spear2Emu.Cli.Outputs;
using Spear2Emu.Cli.Reports;
using Spear2Emu.Cli.Terminal;
using Spear2Emu.Common;
using Spear2Emu.Common.Metrics;
using Spear2Emu.Emulator.Description;
using Spear2Emu.Studies;
using Spear2Emu.Studies.Models.SlowCaches;
using Spear2Emu.Studies.Workloads;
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
            place._workload.Directory, place._workload.Argv0, place._workload.MaxCycles,
        };
        place._machine.AddTo(command);
        command.SetAction(place.Execute);
        return command;
    }

    private static string Report(string name, PlacedProgram before, PlacedProgram after)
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

        return $"{ValueText.Printable($"{name} on {after.Result.Machine.Name}: {outcome}")}\n\n{table}";
    }

    private static (PlacedProgram, PlacedProgram, List<string>) Place(
        Relinker link, ProgramWorkload program, MachineDescription machine, StudyOptions options)
    {
        if (LoopRelocation.IsWantedBy(machine))
        {
            var relocation = new LoopRelocation(link, program, machine, options);
            (PlacedProgram original, PlacedProgram relocated) = relocation.Run();
            return (original, relocated, relocation.Warnings);
        }

        var placement = new ProcedurePlacement(link, program, machine, options);
        (PlacedProgram before, PlacedProgram after) = placement.Run();
        return (before, after, placement.Warnings);
    }

    private int Execute(ParseResult parsed)
    {
        UnknownOptions.Refuse(parsed, _sources);
        string[] paths = parsed.GetRequiredValue(_sources);
        string stem = Path.GetFileNameWithoutExtension(paths[0]);
        MachineDescription machine = _machine.Load(parsed);
        using var workloads = new Workloads(_workload, _machine, parsed);
        Func<MachineDescription, Relinker> source = Relinkers.For(paths, parsed.GetValue(_compilerOptions));
        var program = (ProgramWorkload)workloads.Surround(new ProgramWorkload(
            paths[0], [stem, .. CommandLineParser.SplitCommandLine(parsed.GetValue(_arguments) ?? "")],
            any => source(any)(sections => sections).ToImage()));
        StudyOptions options = workloads.ReadOptions();
        using var files = new OutputFiles([.. paths, .. workloads.Files]);
        OutputFile elf = files.Open(parsed.GetValue(_output) ?? $"{stem}.elf")!;
        var outputs = new StudyOutputs(files, parsed, _machine.Json, new StudyOutputOptions());

        using var progress = new StudyProgress();
        (PlacedProgram before, PlacedProgram after, List<string> warnings) =
            Place(source(machine), program, machine, progress.Watch(options));
        progress.Finish();
        if (!before.Result.IsSound)
        {
            Console.Error.Write(
                RunReport.Format(
                    paths[0], before.Result, "Placement needs a run that ends well; nothing was written."));
            StudyOutputs.Print(warnings);
            return progress.StatusAfter(allRunsEnded: false);
        }

        elf.Write(ElfWriter.Write(after.Program));
        Table Json() =>
            new() { ["schema"] = Schema, ["before"] = before.Result.Describe(), ["after"] = after.Result.Describe() };
        outputs.Write(new Findings(Report(paths[0], before, after), warnings, Json, () => [], () => new HtmlPage("")));
        return progress.StatusAfter(allRunsEnded: true);
    }
}
