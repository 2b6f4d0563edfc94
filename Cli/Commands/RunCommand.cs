using System.CommandLine;
using System.Diagnostics;
using Spear2Emu.Cli.Reports;
using Spear2Emu.Cli.Terminal;
using Spear2Emu.Cli.Timeline;
using Spear2Emu.Common;
using Spear2Emu.Common.Metrics;
using Spear2Emu.Emulator;
using Spear2Emu.Emulator.Description;
using Spear2Emu.Emulator.Results;
using Spear2Emu.Emulator.Threads;
using Spear2Emu.Loader;
using Spear2Emu.Loader.Traces;
using Spear2Emu.Memory.Modules;
using Spear2Emu.Studies.Faults;
using Spear2Emu.Studies.Replay;

namespace Spear2Emu.Cli.Commands;

internal sealed class RunCommand
{
    private readonly MachineOptions _machine = new();
    private readonly WorkloadOptions _workload = new();
    private readonly IntervalOptions _interval = new();

    private readonly Argument<string> _program = new("PROGRAM")
    {
        Description = "An ELF, S-record, .s or .c file, or the name of a bundled program.",
    };

    private readonly Argument<string[]> _arguments = new("ARGUMENT")
    {
        Description = "The program's own arguments. Put -- before them if one starts with a hyphen.",
    };

    private readonly Option<Engine> _engine = WordOption.Create<Engine>(
        "--engine", "All give the same result. 'interpreter' is 'fast' without native code. [default: auto]");

    private readonly Option<ulong?> _maxCycles =
        CountOption.Create("--max-cycles", "Stops after N cycles, with exit status 3.");

    private readonly Option<StatePart[]> _show = WordOption.CreateList<StatePart>(
        "--show", "Adds the final registers, data memory or cache contents to the report. Takes a list.");

    private readonly Option<bool> _profile =
        new("--profile") { Description = "Reports cycles and misses for each function." };

    private readonly Option<string> _dumpMemory = new("--dump-memory")
    {
        Description = "Writes all of data memory, raw and as the program sees it.",
        HelpName = "FILE",
    };

    private readonly Option<bool> _passExitCode = new("--pass-exit-code")
    {
        Description = "Exits with the program's own code instead of 0.",
    };

    private readonly Option<string> _directory = new("--dir")
    {
        Description = "Lets the program read and write the files in this directory, and no others.",
        HelpName = "DIR",
    };

    private readonly Option<string> _traceOut = new("--trace-out")
    {
        Description = "Writes the run's references: as din or xdin if FILE ends so, else as a spear2 trace. "
            + "A further .gz or .zst compresses.",
        HelpName = "FILE",
    };

    private readonly Option<string[]> _flips = new("--flip")
    {
        Description = "Flips a bit and tells what becomes of it, as in l1d.tag:set=3,way=0,bit=5@1000. Repeatable.",
        HelpName = "ARRAY:PLACE@CYCLE",
    };

    private readonly Option<string> _timeline = new("--timeline")
    {
        Description = "Charts instructions by cycles: as .txt, as .html, or as .kanata for the Konata viewer.",
        HelpName = "FILE",
    };

    private readonly Option<string> _cycles = new("--cycles")
    {
        Description = $"The cycles that --timeline charts. [default: {TimelineRequest.DefaultCycles}]",
        HelpName = "A..B",
    };

    public static Command Create()
    {
        var run = new RunCommand();
        var command = new Command("run", "Run a program and report its cycles, stalls and miss rates.")
        {
            run._program, run._arguments,
        };
        run._machine.AddTo(command);
        foreach (Option option in (Option[])[run._engine, run._maxCycles, run._show, run._profile, run._dumpMemory,
            run._passExitCode])
        {
            command.Add(option);
        }

        command.Add(run._directory);
        command.Add(run._traceOut);
        command.Add(run._flips);
        command.Add(run._timeline);
        command.Add(run._cycles);
        command.Add(run._workload.Thread);
        run._interval.AddTo(command);
        command.SetAction(run.Execute);
        return command;
    }

    private List<ThreadSource> OpenThreads(ParseResult parsed, Workloads workloads)
    {
        if (parsed.GetResult(_workload.Thread) is null)
        {
            return [];
        }

        Option[] forOneThread = [_profile, _traceOut, _flips, _timeline];
        return Array.Find(forOneThread, option => parsed.GetResult(option) is { Implicit: false }) is { } other
            ? throw new InputException($"{other.Name} follows a single program; leave out either it or --thread.")
            : workloads.OpenThreads();
    }

    private int Execute(ParseResult parsed)
    {
        UnknownOptions.Refuse(parsed, _program, _arguments);
        string name = parsed.GetRequiredValue(_program);
        MachineDescription machine = _machine.Load(parsed);
        ProgramImage program =
            ProgramResolver.Resolve(name, machine.Core.Width, (uint?)machine.Hierarchy.Memory.DataSize);
        using var workloads = new Workloads(_workload, parsed);
        List<ThreadSource> threads = OpenThreads(parsed, workloads);
        using var outputs = new OutputFiles([name, .. workloads.Files]);
        IntervalRequest series = _interval.Read(parsed, outputs, _machine.Json);
        machine = series.Equip(machine);
        OutputFile? dump = outputs.Open(parsed.GetValue(_dumpMemory));
        TraceWriter? trace = parsed.GetValue(_traceOut) is { } path ? new TraceWriter(outputs.Open(path)!, path) : null;
        TimelineRequest? timeline = parsed.GetValue(_timeline) is { } chart
            ? new TimelineRequest(outputs.Open(chart)!, chart, parsed.GetValue(_cycles))
            : parsed.GetValue(_cycles) is null ? null
            : throw new InputException("--cycles chooses what --timeline charts; add --timeline FILE.");

        using var interruption = new Interruption();
        var progress = new ProgressLine();
        using var console = new StandardConsole(progress, interruption.Token);
        var options = new RunOptions
        {
            Engine = parsed.GetValue(_engine),
            Console = console,
            HasHostToItself = true,
            Arguments = [Path.GetFileNameWithoutExtension(name), .. parsed.GetValue(_arguments) ?? []],
            Files = parsed.GetValue(_directory) is { } directory ? new GrantedDirectory(directory) : null,
            MaxCycles = parsed.GetValue(_maxCycles) ?? ulong.MaxValue,
            WarmUpInstructions = parsed.GetValue(_machine.WarmUp) ?? 0,
            Classify = parsed.GetValue(_machine.Classify),
            Interval = series.Instructions,
            Threads = threads,
        };
        options = timeline?.Write(name, machine, program, options, parsed.GetValue(_flips) ?? [], interruption.Token)
            ?? options;
        var supervision = new Supervision(running => console.ShowProgress(running.Memory.Now), interruption.Token);
        FlipRun? flips = parsed.GetValue(_flips) is { Length: > 0 } texts
            ? new FlipRun(machine, program, options, texts, supervision)
            : null;
        using Simulation simulation = flips?.Simulation
            ?? new Simulation(machine, program, options, interruption.Token);
        Profiler? profiler = parsed.GetValue(_profile) ? new Profiler(simulation.Machine, program.Symbols) : null;
        if (profiler is not null)
        {
            simulation.Machine.Observe(profiler);
        }

        var watch = Stopwatch.StartNew();
        RunResult Run() => flips?.Run() ?? simulation.Run(supervision.Progress, supervision.Cancellation);
        RunResult result = trace is null
            ? Run()
            : RunRecorder.WriteTrace(simulation.Machine, parsed.GetValue(_machine.WarmUp) ?? 0, Run, trace);
        console.Finish();

        TextWriter report = Console.Error;
        report.Write(RunReport.Format(name, result, RunReport.DescribeHost(simulation.Engine, result, watch.Elapsed)));
        report.Write(profiler is null ? "" : ProfileReport.Format(profiler.Functions, result));
        report.Write(
            StateReport.Format(parsed.GetValue(_show) ?? [], simulation.Machine, result.State!, program.Symbols));
        report.Write(flips is null ? "" : CampaignReport.Format(flips));

        Table described = result.Describe();
        if (profiler is not null)
        {
            described["profile"] = profiler.Describe();
            described["routine_shares"] = new RoutineShares(profiler.Functions).Describe();
        }

        if (flips is not null)
        {
            described["injection"] = flips.Describe();
        }

        dump?.Write(simulation.Machine.Data.Bytes);
        series.Write(name, result, described);
        return result.Stop switch
        {
            StopReason.Halt => parsed.GetValue(_passExitCode) ? (byte)result.ExitCode : ExitStatus.Success,
            StopReason.Interrupted => ExitStatus.Interrupted,
            _ => ExitStatus.GuestStopped,
        };
    }
}
