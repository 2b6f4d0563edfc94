using System.CommandLine;
using Spear2Emu.Cli.Commands;
using Spear2Emu.Cli.Outputs;
using Spear2Emu.Cli.Profiles;
using Spear2Emu.Cli.Reports;
using Spear2Emu.Cli.Timeline;
using Spear2Emu.Common;
using Spear2Emu.Loader.Traces;

namespace Spear2Emu.Cli.Running;

/// <summary>What a user wants of a run beyond its statistics. Files are open, and null if none was asked for.</summary>
internal sealed record RunDetails(
    StatePart[] Shown, ProfileRequest? Profile, string[] Flips, OutputFile? MemoryDump, TraceWriter? Trace,
    TimelineRequest? Timeline, IntervalRequest Series);

/// <summary>The options with which <c>run</c> looks closer at one program.</summary>
internal sealed class RunDetailOptions
{
    private readonly IntervalOptions _interval = new();
    private readonly ProfileOptions _profile = new(isForTrace: false);

    private readonly Option<StatePart[]> _show = WordOption.CreateList<StatePart>(
        "--show", "Adds the final registers, data memory or cache contents to the report. Takes a list.");

    private readonly Option<string> _dumpMemory = new("--dump-memory")
    {
        Description = "Writes all of data memory, raw and as the program sees it.",
        HelpName = "FILE",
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

    public void AddTo(Command command)
    {
        Option[] options = [_show, .. _profile.All, _dumpMemory, _traceOut, _flips, _timeline, _cycles];
        Array.ForEach(options, command.Add);
        _interval.AddTo(command);
    }

    public void RefuseWithThreads(ParseResult parsed)
    {
        Option[] forOneThread = [.. _profile.All, _traceOut, _flips, _timeline];
        if (Array.Find(forOneThread, option => parsed.GetResult(option) is { Implicit: false }) is { } other)
        {
            throw new InputException($"{other.Name} follows a single program; leave out either it or --thread.");
        }
    }

    public RunDetails Read(ParseResult parsed, OutputFiles files, Option<string> json)
    {
        string? chart = parsed.GetValue(_timeline);
        if (chart is null && parsed.GetValue(_cycles) is not null)
        {
            throw new InputException("--cycles chooses what --timeline charts; add --timeline FILE.");
        }

        return new RunDetails(
            parsed.GetValue(_show) ?? [],
            _profile.Read(parsed, files),
            parsed.GetValue(_flips) ?? [],
            files.Open(parsed.GetValue(_dumpMemory)),
            parsed.GetValue(_traceOut) is { } path ? new TraceWriter(files.Open(path)!, path) : null,
            chart is null ? null : new TimelineRequest(files.Open(chart)!, chart, parsed.GetValue(_cycles)),
            _interval.Read(parsed, files, json));
    }
}
