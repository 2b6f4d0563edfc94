using System.CommandLine;
using Spear2Emu.Cli.Html;
using Spear2Emu.Cli.Outputs;
using Spear2Emu.Common;
using Spear2Emu.Common.Metrics;
using Spear2Emu.Emulator.Description;
using Spear2Emu.Emulator.Results;

namespace Spear2Emu.Cli.Commands;

/// <summary>The options with which <c>run</c> and <c>replay</c> record a time series and save it.</summary>
internal sealed class IntervalOptions
{
    private readonly StudyOutputOptions _outputs = new();

    private readonly Option<ulong?> _interval = CountOption.Create(
        "--interval",
        "Records miss rates, CPI, energy and configuration every N instructions, for --csv, --html, --svg and --json.");

    public void AddTo(Command command)
    {
        command.Add(_interval);
        _outputs.AddTo(command, comparesPrograms: false);
    }

    /// <param name="json">The command's own option, whose file takes the series too.</param>
    public IntervalRequest Read(ParseResult parsed, OutputFiles files, Option<string> json)
    {
        Option<string>? output =
            Array.Find([_outputs.Csv, _outputs.Html, _outputs.Svg], option => parsed.GetValue(option) is not null);
        ulong interval = parsed.GetValue(_interval) switch
        {
            0 => throw new InputException("--interval takes a number of instructions, at least 1."),
            null when output is not null =>
                throw new InputException($"{output.Name} writes a time series; add --interval N."),
            not null when output is null && parsed.GetValue(json) is null =>
                throw new InputException("--interval needs a file for its series; add --csv, --html, --svg or --json."),
            var given => given ?? 0,
        };
        return new IntervalRequest(interval, new StudyOutputs(files, parsed, json, _outputs));
    }
}

/// <param name="Instructions">In each row; 0 if no series was asked for.</param>
internal sealed record IntervalRequest(ulong Instructions, StudyOutputs Outputs)
{
    public MachineDescription Equip(MachineDescription machine) => Instructions == 0 ? machine : machine.WithEnergy();

    /// <summary>Reports a run, with its series if it has one.</summary>
    public void Write(string name, RunResult result, string text, Func<Table> json) => Outputs.Write(
        new Findings(text, result.Warnings, json, () => result.Intervals, () => IntervalPage.Of(name, result)));
}
