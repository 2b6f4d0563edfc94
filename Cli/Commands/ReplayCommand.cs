using System.CommandLine;
using Spear2Emu.Cli.Outputs;
using Spear2Emu.Cli.Reports;
using Spear2Emu.Cli.Terminal;
using Spear2Emu.Emulator.Description;
using Spear2Emu.Emulator.Results;
using Spear2Emu.Loader.Traces;
using Spear2Emu.Studies;
using Spear2Emu.Studies.Replay;

namespace Spear2Emu.Cli.Commands;

internal sealed class ReplayCommand
{
    private readonly MachineOptions _machine = new();
    private readonly WorkloadOptions _workload = new();
    private readonly IntervalOptions _interval = new();
    private readonly Option<bool> _flush = CreateFlushOption();

    private readonly Argument<string> _trace = new("TRACE")
    {
        Description = "An address trace, plain, compressed or alone in an archive; - reads standard input.",
    };

    public static Command Create()
    {
        var replay = new ReplayCommand();
        var command = new Command("replay", "Play an address trace into a machine's caches.") { replay._trace };
        replay._machine.AddTo(command);
        replay._workload.Trace.AddTo(command);
        command.Add(replay._flush);
        command.Add(replay._workload.MeasuredOnly);
        command.Add(replay._workload.Thread);
        replay._interval.AddTo(command);
        command.SetAction(replay.Execute);
        return command;
    }

    public static Option<bool> CreateFlushOption() => new("--flush-at-end")
    {
        Description =
            "Writes dirty lines back after a trace's last record, as Dinero does before it prints its totals.",
    };

    private int Execute(ParseResult parsed)
    {
        UnknownOptions.Refuse(parsed, _trace);
        MachineDescription machine = _machine.Load(parsed);
        using var workloads = new Workloads(_workload, _machine, parsed);
        TraceFile trace = workloads.OpenTrace(parsed.GetRequiredValue(_trace));
        StudyOptions options = workloads.ReadOptions() with { FlushAtEnd = parsed.GetValue(_flush) };
        using var outputs = new OutputFiles(workloads.Files);
        IntervalRequest series = _interval.Read(parsed, outputs, _machine.Json);
        (machine, options) = (series.Equip(machine), options with { Interval = series.Instructions });

        using var progress = new StudyProgress();
        RunResult result = TraceReplay.Run(trace, machine, progress.Watch(options));
        string host = TraceReport.Format(trace.Account, progress.Finish());
        series.Write(trace.Name, result, RunReport.Format(trace.Name, result, host), result.Describe);
        return progress.StatusAfter(result.Stop == StopReason.Halt);
    }
}
