using System.CommandLine;
using Spear2Emu.Cli.Reports;
using Spear2Emu.Cli.Terminal;
using Spear2Emu.Common;
using Spear2Emu.Emulator.Description;
using Spear2Emu.Studies;

namespace Spear2Emu.Cli.Commands;

/// <summary>What a model is applied to.</summary>
internal sealed record ModelInput(
    ParseResult Parsed, IReadOnlyList<Workload> Workloads, MachineDescription Machine, StudyOptions Options,
    MachineOptions MachineOptions)
{
    /// <summary>What <c>--machine</c> says, if it is given.</summary>
    public string? MachineName => Parsed.GetValue(MachineOptions.Machine)?.FirstOrDefault();

    private MachineLoader Loader => field ??= MachineOptions.CreateLoader(Parsed);

    /// <summary>A machine of the model's choosing, with the user's <c>--set</c> on top.</summary>
    public MachineDescription Load(string presetOrFile, string[] settings) =>
        Loader.Load(presetOrFile, [.. settings, .. Parsed.GetValue(MachineOptions.Set) ?? []]);

    public int? Count(Option<ulong?> option, uint least, uint most) =>
        Parsed.GetValue(option) is not { } count ? null
        : count >= least && count <= most ? (int)count
        : throw new InputException($"{option.Name} must be from {least} to {most}, not {count}.");
}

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

    /// <summary>What a model that brings its own machines runs if no program is named.</summary>
    public IEnumerable<string>? PaperPrograms { get; init; }

    public bool TakesThreads { get; init; }

    public Command Create(string name, string description, params Option[] own)
    {
        var command = new Command(name, description) { _programs };
        Array.ForEach([.. own, .. TakesThreads ? [_workload.Thread] : (Option[])[]], command.Add);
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

        // Such a model applies --set to each of its machines, which it may suit though it does not suit the default.
        MachineDescription machine = PaperPrograms is not null && parsed.GetValue(_machine.Machine) is null or []
            ? new MachineLoader().Load(presetOrFile: null)
            : _machine.Load(parsed);
        using var workloads = new Workloads(_workload, parsed);
        IEnumerable<string> names = parsed.GetResult(_programs)?.Tokens.Select(token => token.Value) ?? [];
        List<Workload> opened = [.. (names.Any() ? names : PaperPrograms ?? []).Distinct().Select(workloads.Open)];
        StudyOptions options = workloads.ReadOptions(_machine);
        using var files = new OutputFiles(workloads.Files);
        var outputs = new StudyOutputs(files, parsed, _machine.Json, _outputs);

        using var progress = new StudyProgress();
        ModelReport report = analyse(new ModelInput(parsed, opened, machine, progress.Watch(options), _machine));
        progress.Finish();
        Console.Error.Write(report.ToText());
        outputs.Write(report.Json, report.CsvRows, report.ToPage);
        return progress.StatusAfter(report.RanToTheEnd);
    }
}
