using System.CommandLine;
using Spear2Emu.Cli.Commands;
using Spear2Emu.Cli.Outputs;
using Spear2Emu.Cli.Reports;
using Spear2Emu.Cli.Timeline;
using Spear2Emu.Common;
using Spear2Emu.Loader.Traces;

namespace Spear2Emu.Cli.Running;

/// <summary>What a user wants of a run beyond its statistics. Files are open, and null if none was asked for.</summary>
internal sealed record RunDetails(
    StatePart[] Shown, ProfileRequest? Profile, string[] Flips, OutputFile? MemoryDump, TraceWriter? Trace,
    TimelineRequest? Timeline, IntervalRequest Series);

/// <param name="Explains">Whether variables and conflicts are wanted too.</param>
/// <param name="IsPage">Whether the file is to be a page, and not in the Callgrind format.</param>
internal sealed record ProfileRequest(bool Explains, OutputFile? File, bool IsPage);

/// <summary>The options with which <c>run</c> looks closer at one program.</summary>
internal sealed class RunDetailOptions
{
    private readonly IntervalOptions _interval = new();

    private readonly Option<StatePart[]> _show = WordOption.CreateList<StatePart>(
        "--show", "Adds the final registers, data memory or cache contents to the report. Takes a list.");

    private readonly Option<bool> _profile =
        new("--profile") { Description = "Reports cycles and misses for each function and source line." };

    private readonly Option<bool> _explain = new("--explain")
    {
        Description = "As --profile, and also reports which variables miss, and which displace which.",
    };

    private readonly Option<string> _profileOut = new("--profile-out")
    {
        Description = "Writes the profile: as annotated source if FILE ends in .html, else in the Callgrind format.",
        HelpName = "FILE",
    };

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
        Option[] options = [_show, _profile, _explain, _profileOut, _dumpMemory, _traceOut, _flips, _timeline, _cycles];
        Array.ForEach(options, command.Add);
        _interval.AddTo(command);
    }

    public void RefuseWithThreads(ParseResult parsed)
    {
        Option[] forOneThread = [_profile, _explain, _profileOut, _traceOut, _flips, _timeline];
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
            ReadProfile(parsed, files),
            parsed.GetValue(_flips) ?? [],
            files.Open(parsed.GetValue(_dumpMemory)),
            parsed.GetValue(_traceOut) is { } path ? new TraceWriter(files.Open(path)!, path) : null,
            chart is null ? null : new TimelineRequest(files.Open(chart)!, chart, parsed.GetValue(_cycles)),
            _interval.Read(parsed, files, json));
    }

    private ProfileRequest? ReadProfile(ParseResult parsed, OutputFiles files)
    {
        string? path = parsed.GetValue(_profileOut);
        bool explains = parsed.GetValue(_explain);
        if (path is null && !explains && !parsed.GetValue(_profile))
        {
            return null;
        }

        bool isPage = path?.EndsWith(".html", StringComparison.OrdinalIgnoreCase) == true;
        return new ProfileRequest(explains, files.Open(path), isPage);
    }
}
