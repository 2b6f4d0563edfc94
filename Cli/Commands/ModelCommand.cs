using System.CommandLine;
using Spear2Emu.Cli.Reports;
using Spear2Emu.Cli.Terminal;
using Spear2Emu.Emulator.Description;
using Spear2Emu.Studies;

namespace Spear2Emu.Cli.Commands;

/// <summary>What a model is applied to.</summary>
internal sealed record ModelInput(
    ParseResult Parsed, IReadOnlyList<Workload> Workloads, MachineDescription Machine, StudyOptions Options);

/// <summary>
/// A subcommand of <c>analyze</c> that takes workloads and a machine, and gives a <see cref="ModelReport"/>.
/// </summary>
internal sealed class ModelCommand(ArgumentArity programs, Func<ModelInput, ModelReport> analyse)
{
    private readonly MachineOptions _machine = new();
    private readonly WorkloadOptions _workload = new();
    private readonly StudyOutputOptions _outputs = new();

    private readonly Argument _programs = programs.MaximumNumberOfValues == 1
        ? new Argument<string>("PROGRAM") { Description = WorkloadOptions.Help }
        : new Argument<string[]>("PROGRAM") { Description = WorkloadOptions.Help, Arity = programs };

    public Command Create(string name, string description, params Option[] own)
    {
        var command = new Command(name, description) { _programs };
        Array.ForEach(own, command.Add);
        _machine.AddTo(command);
        command.Options.Remove(_machine.Classify);
        _outputs.AddTo(command);
        _workload.AddTo(command);
        command.SetAction(Execute);
        return command;
    }

    private int Execute(ParseResult parsed)
    {
        UnknownOptions.Refuse(parsed, _programs);
        MachineDescription machine = _machine.Load(parsed);
        using var workloads = new Workloads(_workload, parsed);
        IEnumerable<string> names = parsed.GetResult(_programs)?.Tokens.Select(token => token.Value) ?? [];
        List<Workload> opened = [.. names.Distinct().Select(workloads.Open)];
        StudyOptions options = workloads.ReadOptions(_machine);
        using var files = new OutputFiles(workloads.Files);
        var outputs = new StudyOutputs(files, parsed, _machine.Json, _outputs);

        using var progress = new StudyProgress();
        ModelReport report = analyse(new ModelInput(parsed, opened, machine, progress.Watch(options)));
        progress.Finish();
        Console.Error.Write(report.ToText());
        outputs.Write(report.Json, report.CsvRows, report.ToPage);
        return progress.StatusAfter(report.RanToTheEnd);
    }
}
