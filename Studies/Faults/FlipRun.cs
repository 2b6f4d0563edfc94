using Spear2Emu.Caches.Faults;
using Spear2Emu.Common;
using Spear2Emu.Common.Metrics;
using Spear2Emu.Emulator.Description;
using Spear2Emu.Emulator.Results;
using Spear2Emu.Emulator.Running;
using Spear2Emu.Loader;
using Spear2Emu.Memory;

namespace Spear2Emu.Studies.Faults;

/// <summary>One line of a fault's story.</summary>
internal sealed record StoryLine(ulong Cycle, string Text);

/// <summary>A single run with flips that the user chose, which tells what became of them.</summary>
internal sealed class FlipRun : IDisposable
{
    private readonly List<(string Target, string Text, Fault Fault)> _flips = [];
    private readonly ProgramSubject _subject;
    private readonly Trial _trial;
    private readonly GoldenRun _golden;

    /// <summary>Makes the fault-free run, silently.</summary>
    /// <param name="flips">As <c>--flip</c> takes them.</param>
    public FlipRun(MachineDescription machine, ProgramImage program, RunOptions options, IReadOnlyList<string> flips,
        Supervision supervision)
    {
        if (flips.Select(flip => BitArrays.OwnerOf(Fault.TargetOf(flip))).Where(owner => owner != "core")
            .Distinct().Count() > 1)
        {
            throw new InputException(
                "--flip: the flips of one run must lie in one cache, or in memory, or in the core.");
        }

        Campaign.RefuseUnsuitable(machine);
        IConsole console = options.Console ?? new BufferConsole();
        List<byte> input = [];
        _subject = new ProgramSubject(machine, program,
            options with { Console = new RepeatingConsole(console, input, isSilent: false) }, supervision);
        foreach (string text in flips)
        {
            string target = Fault.TargetOf(text);
            FaultTargets.Prepare(_subject, target);
            _flips.Add((target, text, Fault.Parse(text, FaultTargets.Find(_subject, target).Shape)));
        }

        using (var faultFree = new ProgramSubject(machine, program,
            options with { Console = new RepeatingConsole(console, input, isSilent: true) }, supervision))
        {
            _golden = GoldenRun.Of(faultFree);
        }

        if (_flips.Find(flip => flip.Fault.Cycle >= _golden.Cycles).Text is { } late)
        {
            throw new InputException($"--flip {late}: the run is over by then; give a cycle below {_golden.Cycles}.");
        }

        _trial = new Trial(_subject, _golden, program.Symbols);
    }

    public Simulation Simulation => _subject.Simulation;

    public TrialResult? Result { get; private set; }

    public List<StoryLine> Story { get; private set; } = [];

    public RunResult Run()
    {
        foreach ((string target, string text, Fault fault) in _flips.OrderBy(flip => flip.Fault.Cycle))
        {
            Holding holding = _trial.Strike(target, fault);
            string holder = holding.Address is null ? "" : $", which holds {_trial.NameOf(holding.Address)}";
            Story.Add(new StoryLine(fault.Cycle, $"flipped {text.Split('@')[0]}: {holding.Text}{holder}"));
        }

        Result = _trial.ConcludeWithFigures();
        _subject.DataPath?.Collapse();
        IEnumerable<StoryLine> events = (_trial.Log?.Events ?? [])
            .Select(each => new StoryLine(each.Cycle, Tell(each)));
        Story = [.. Story.Concat(events).OrderBy(line => line.Cycle)];

        RunResult run = _trial.Ending!.Result;
        Result = run.Stop == StopReason.Interrupted ? null : Result;
        return run;
    }

    /// <summary>The verdict in words.</summary>
    public string Explain() => Result?.Outcome switch
    {
        null => "none, as the run was interrupted",
        Outcome.Due => "due: the error was detected, but could not be repaired",
        Outcome.Crash => "crash: the program ended in a guest fault",
        Outcome.Hang =>
            $"hang: the program ran for over twice the {_golden.Cycles:N0} cycles that it takes without the fault",
        Outcome.Sdc => "sdc: the program ended normally, but its output, files or exit code are wrong",
        Outcome.Corrected => "corrected: the error was detected and put right, and the program's result is unchanged",
        _ => Result.Escaped
            ? "masked: wrong bits left the cache, but the program's result is unchanged"
            : "masked: the program's result is unchanged",
    };

    public Table Describe() => new()
    {
        ["flips"] = _flips.ConvertAll(flip => flip.Text),
        ["outcome"] = Result?.Outcome.Name() ?? "interrupted",
        ["escaped"] = Result?.Escaped ?? false,
        ["story"] = Story.ConvertAll(line => new Table { ["cycle"] = line.Cycle, ["text"] = line.Text }),
    };

    public void Dispose() => _subject.Dispose();

    private string Tell(FaultEvent happening) => happening.Access is { } access
        ? $"{access.Kind.ToString().ToLowerInvariant()} of 0x{access.Address:x} in {_trial.NameOf(access.Pc)}: "
            + $"{happening.Text}"
        : happening.Text;
}
