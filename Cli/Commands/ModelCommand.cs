using System.Collections.Concurrent;
using System.CommandLine;
using Spear2Emu.Cli.Outputs;
using Spear2Emu.Cli.Reports;
using Spear2Emu.Cli.Terminal;
using Spear2Emu.Common;
using Spear2Emu.Emulator.Description;
using Spear2Emu.Studies;
using Spear2Emu.Studies.Models;
using Spear2Emu.Studies.Workloads;

namespace Spear2Emu.Cli.Commands;

/// <summary>What a model is applied to.</summary>
internal sealed record ModelInput(
    ParseResult Parsed, IReadOnlyList<Workload> Workloads, MachineDescription Machine, StudyOptions Options,
    MachineOptions MachineOptions)
{
    /// <summary>What <c>--machine</c> says, if it is given.</summary>
    public string? MachineName => Parsed.GetValue(MachineOptions.Machine)?.FirstOrDefault();

    /// <summary>About the machines that were loaded. They hold even for a model that makes no run.</summary>
    public ConcurrentQueue<string> KeyWarnings { get; } = new(Machine.Warnings);

    private MachineLoader Loader => field ??= MachineOptions.CreateLoader(Parsed);

    /// <summary>A machine of the model's choosing, with the user's <c>--set</c> on top.</summary>
    public MachineDescription Load(string presetOrFile, string[] settings)
    {
        MachineDescription machine =
            Loader.Load(presetOrFile, [.. settings, .. Parsed.GetValue(MachineOptions.Set) ?? []]);
        foreach (string warning in machine.Warnings)
        {
            KeyWarnings.Enqueue(warning);
        }

        return machine;
    }

    public int? Count(Option<ulong?> option, uint least, uint most) =>
        Parsed.GetValue(option) is not { } count ? null
        : count >= least && count <= most ? (int)count
        : throw new InputException($"{option.Name} must be from {least} to {most}, not {count}.");
}

/// <summary>
/// A subcommand of <c>analyze</c> that takes workloads and a machine, and gives a <see cref="ModelReport"/>.
/// </summary>
internal sealed class ModelCommand(Func<ModelInput, ModelReport> analyse)
{
    private readonly MachineOptions _machine = new();
    private readonly WorkloadOptions _workload = new();
    private readonly StudyOutputOptions _outputs = new();

    private readonly Argument<string[]> _programs =
        new("PROGRAM") { Description = WorkloadOptions.Help, Arity = ArgumentArity.ZeroOrMore };

    /// <summary>What the model runs if no program is named; null if one must be.</summary>
    public IEnumerable<string>? DefaultPrograms { get; init; }

    /// <summary>Whether the model applies <c>--set</c> to machines of its own, and not to the default one.</summary>
    public bool BringsMachines { get; init; }

    /// <summary>Whether the model takes one workload, and so is applied to each in turn.</summary>
    public bool TakesOneProgram { get; init; }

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

        // The user's settings may suit the model's machines, though they do not suit the default.
        MachineDescription machine = BringsMachines && parsed.GetValue(_machine.Machine) is null or []
            ? new MachineLoader().Load(presetOrFile: null)
            : _machine.Load(parsed);
        using var workloads = new Workloads(_workload, _machine, parsed);
        List<Workload> opened = workloads.OpenAll(parsed.GetValue(_programs) ?? [], DefaultPrograms);
        StudyOptions options = workloads.ReadOptions();
        using var files = new OutputFiles(workloads.Files);
        var outputs = new StudyOutputs(files, parsed, _machine.Json, _outputs);

        using var progress = new StudyProgress();
        var input = new ModelInput(parsed, opened, machine, progress.Watch(options), _machine);
        ModelReport report = Apply(input, isSuite: workloads.HasSuite || opened.Count > 1);
        progress.Finish();
        outputs.Write(report.ToFindings([.. input.KeyWarnings, .. options.Failures]));
        return progress.StatusAfter(report.RanToTheEnd && options.Failures.Count == 0);
    }

    private ModelReport Apply(ModelInput input, bool isSuite)
    {
        try
        {
            if (!TakesOneProgram)
            {
                return analyse(input);
            }

            List<(Workload Workload, ModelReport Report)> reports = ModelRuns.ForEachSound(
                input.Workloads, input.Options, workload => analyse(input with { Workloads = [workload] }));
            return isSuite
                ? ModelReport.Join(
                    input.Parsed.CommandResult.Command.Description!.Split(". ")[0].TrimEnd('.'),
                    reports.ConvertAll(each => (each.Workload.Name, each.Report)))
                : reports[0].Report.For(reports[0].Workload.Name);
        }
        catch (NothingToStudyException)
        {
            return ModelReport.Empty();
        }
    }
}
