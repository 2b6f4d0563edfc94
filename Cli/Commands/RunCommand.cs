using System.CommandLine;
using Spear2Emu.Cli.Outputs;
using Spear2Emu.Cli.Running;
using Spear2Emu.Emulator.Description;
using Spear2Emu.Emulator.Results;
using Spear2Emu.Emulator.Running;
using Spear2Emu.Loader;
using Spear2Emu.Studies.Workloads;

namespace Spear2Emu.Cli.Commands;

internal sealed class RunCommand
{
    private readonly MachineOptions _machine = new();
    private readonly WorkloadOptions _workload = new();
    private readonly RunDetailOptions _details = new();

    private readonly Argument<string?> _program = new("PROGRAM")
    {
        Description = "An ELF, S-record, .s or .c file, or the name of a bundled program.",
        Arity = ArgumentArity.ZeroOrOne,
    };

    private readonly Argument<string[]> _arguments = new("ARGUMENT")
    {
        Description = "The program's own arguments. Put -- before them if one starts with a hyphen.",
    };

    private readonly Option<Engine> _engine = WordOption.Create<Engine>(
        "--engine", "All give the same result. 'interpreter' is 'fast' without native code. [default: auto]");

    private readonly Option<bool> _passExitCode = new("--pass-exit-code")
    {
        Description = "Exits with the program's own code instead of 0.",
    };

    public static Command Create()
    {
        var run = new RunCommand();
        var command = new Command("run", "Run a program and report its cycles, stalls and miss rates.")
        {
            run._program, run._arguments,
        };
        run._machine.AddTo(command);
        run._workload.AddForPrograms(command);
        command.Add(run._engine);
        command.Add(run._passExitCode);
        command.Add(run._workload.Thread);
        run._details.AddTo(command);
        command.SetAction(run.Execute);
        return command;
    }

    private int Execute(ParseResult parsed)
    {
        UnknownOptions.Refuse(parsed, _program, _arguments);
        MachineDescription machine = _machine.Load(parsed);
        using var workloads = new Workloads(_workload, _machine, parsed);
        ProgramWorkload program = workloads.OpenOne(parsed.GetValue(_program), parsed.GetValue(_arguments) ?? []);
        ProgramImage image = program.Build(machine);
        if (parsed.GetResult(_workload.Thread) is not null)
        {
            _details.RefuseWithThreads(parsed);
        }

        var run = new WorkloadRun(program, workloads.ReadOptions());
        using var files = new OutputFiles(workloads.Files);
        RunDetails details = _details.Read(parsed, files, _machine.Json);
        RunResult result = new SingleRun(program, image, run, details).Execute(machine, parsed.GetValue(_engine));
        return result.Stop switch
        {
            StopReason.Halt => parsed.GetValue(_passExitCode) ? (byte)result.ExitCode : ExitStatus.Success,
            StopReason.Interrupted => ExitStatus.Interrupted,
            _ => ExitStatus.GuestStopped,
        };
    }
}
