using System.CommandLine;
using Spear2Emu.Cli.Commands;
using Spear2Emu.Cli.Outputs;
using Spear2Emu.Cli.Terminal;
using Spear2Emu.Emulator.Description;
using Spear2Emu.Studies;
using Spear2Emu.Studies.Suites;

namespace Spear2Emu.Cli.Suites;

/// <summary><c>spear2 suite</c>.</summary>
internal sealed class SuiteCommand
{
    private readonly MachineOptions _machine = new();
    private readonly WorkloadOptions _workload = new();
    private readonly StudyOutputOptions _outputs = new();

    private readonly Argument<string> _suite =
        new("SUITE") { Description = "A suite file, or 'bundled' for the bundled C benchmarks." };

    public static Command Create()
    {
        var suite = new SuiteCommand();
        var command = new Command("suite", "Build and run each program of a suite once, and verify what it produces.")
        {
            suite._suite, suite._workload.Only, suite._workload.MaxCycles, suite._workload.MeasuredOnly,
        };
        suite._machine.AddTo(command);
        suite._outputs.AddTo(command);
        suite._workload.Trace.AddTo(command);
        command.SetAction(suite.Execute);
        return command;
    }

    private int Execute(ParseResult parsed)
    {
        UnknownOptions.Refuse(parsed, _suite);
        string path = parsed.GetRequiredValue(_suite);
        MachineDescription machine = _machine.Load(parsed);
        using var workloads = new Workloads(_workload, _machine, parsed);
        SuitePrograms programs = workloads.ReadSuite(path);
        StudyOptions options = workloads.ReadOptions();
        using var files = new OutputFiles(workloads.Files);
        var outputs = new StudyOutputs(files, parsed, _machine.Json, _outputs);

        using var progress = new StudyProgress();
        options = progress.Watch(options);
        IReadOnlyList<string> names = programs.Names;
        var checks = new SuiteCheck[names.Count];
        Cores.For(names.Count, i => checks[i] = SuiteCheck.Run(names[i], () => programs.Build(i), machine, options));
        outputs.Write(SuiteReport.Of(path, machine, checks, progress.Finish()));
        return progress.StatusAfter(Array.TrueForAll(checks, check => check.Failure is null));
    }
}
