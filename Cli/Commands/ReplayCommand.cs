using System.CommandLine;
using Spear2Emu.Cli.Outputs;
using Spear2Emu.Cli.Profiles;
using Spear2Emu.Cli.Reports;
using Spear2Emu.Cli.Terminal;
using Spear2Emu.Common;
using Spear2Emu.Common.Metrics;
using Spear2Emu.Emulator.Description;
using Spear2Emu.Emulator.Results;
using Spear2Emu.Emulator.Timing;
using Spear2Emu.Loader.Traces;
using Spear2Emu.Studies;
using Spear2Emu.Studies.Replay;

namespace Spear2Emu.Cli.Commands;

internal sealed class ReplayCommand
{
    private readonly MachineOptions _machine = new();
    private readonly WorkloadOptions _workload = new();
    private readonly IntervalOptions _interval = new();
    private readonly ProfileOptions _profile = new(isForTrace: true);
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
        Array.ForEach(replay._profile.All, command.Add);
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
        ProfileRequest? request = _profile.Read(parsed, outputs);
        if (request is not null && TimingModels.NameOf(machine, options.Threads) is { } timing)
        {
            throw new InputException(
                $"A profile by PC needs each stall to belong to one reference, which is not so with {timing}; "
                + "leave out one or the other.");
        }

        options = options with { TraceProfiler = request is null ? null : new TraceProfiler() };

        using var progress = new StudyProgress();
        RunResult result = TraceReplay.Run(trace, machine, progress.Watch(options));
        string host = TraceReport.Format(trace.Account, progress.Finish());
        string text = RunReport.Format(trace.Name, result, host);
        if (options.TraceProfiler is { } profiler)
        {
            var profile = new TraceProfile(trace.Name, profiler, result);
            request!.File?.Write(profile.ToFile(request.IsPage));
            text += profile.Format();
        }

        series.Write(trace.Name, result, text, () =>
        {
            Table described = result.Describe();
            options.TraceProfiler?.Describe(described, [.. result.Caches.Select(cache => cache.Key)]);
            return described;
        });
        return progress.StatusAfter(result.Stop == StopReason.Halt);
    }
}
