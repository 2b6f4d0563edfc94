using System.Text;
using Spear2Emu.Cli.Reports;
using Spear2Emu.Common;
using Spear2Emu.Emulator.Inspection;
using Spear2Emu.Loader.Debugging;

namespace Spear2Emu.Cli.Debugger;

/// <summary>The commands that move through the run or change it, and what they say on arrival.</summary>
internal sealed class Motion(
    Session session, Locations locations, Stops stops, Displays displays, Frames frames, SourceDisplays source)
{
    private static readonly string[] ReverseMotions =
        ["step", "next", "finish", "cycle", "continue", "c", "miss", "write-back"];

    private readonly LineGoals _lines = new(session, frames);
    private int _outputShown;
    private int _eventsShown;

    /// <summary>Stops the command that is running.</summary>
    public CancellationToken Cancellation { get; set; }

    public IEnumerable<string> Step(Words words, bool isBack)
    {
        if (words.Next is ['l', ..])
        {
            words.TakeOneOf("line");
            return ByLines(words, entersCalls: true, isBack);
        }

        long count = words.TakeNumber(1, long.MaxValue, 1);
        words.End();
        var goal = new Goal { Instruction = true };
        Arrival arrival = Arrival.Instruction;
        for (; count > 0 && arrival == Arrival.Instruction && !Cancellation.IsCancellationRequested; count--)
        {
            arrival = Run(goal, isBack);
        }

        return Arrive([]);
    }

    public IEnumerable<string> Cycle(Words words, bool isBack)
    {
        ulong count = (ulong)words.TakeNumber(1, long.MaxValue, 1);
        words.End();
        session.Seek(isBack ? session.Cycle - Math.Min(count, session.Cycle) : session.Cycle + count, Cancellation);
        return Arrive([]);
    }

    public IEnumerable<string> Continue(Words words, bool isBack)
    {
        words.End();
        return Arrive(stops.Explain(Run(stops.Goal, isBack)));
    }

    public IEnumerable<string> Restart(Words words)
    {
        words.End();
        session.Seek(0, Cancellation);
        _outputShown = 0;
        _eventsShown = 0;
        return Continue(words, isBack: false);
    }

    public IEnumerable<string> Next(Words words, bool isBack) => words.Next is [>= 'a' and <= 'z', ..]
        ? Find(words.TakeOneOf("miss", "write-back"), words, isBack)
        : ByLines(words, entersCalls: false, isBack);

    public IEnumerable<string> Finish(Words words, bool isBack)
    {
        words.End();
        SourceFunction? function = frames.FunctionOf(frames.Selected);
        int depth = frames.Selected.Depth;
        Arrival arrival = Run(stops.Goal with { Before = _lines.Caller() }, isBack);
        bool hasReturned = !isBack && !session.HasEnded && session.Calls.Stack.Depth < depth;
        return Arrive([.. hasReturned ? source.ResultOf(function) : [], .. stops.Explain(arrival)]);
    }

    public IEnumerable<string> Reverse(Words words) =>
        (words.Next is null ? "step" : words.TakeOneOf(ReverseMotions)) switch
        {
            "next" => Next(words, isBack: true),
            "finish" => Finish(words, isBack: true),
            "step" => Step(words, isBack: true),
            "cycle" => Cycle(words, isBack: true),
            "continue" or "c" => Continue(words, isBack: true),
            string happening => Find(happening, words, isBack: true),
        };

    public IEnumerable<string> GoTo(Words words)
    {
        ulong cycle = (ulong)words.TakeNumber(0, long.MaxValue);
        words.End();
        session.Seek(cycle, Cancellation);
        return Arrive([]);
    }

    public IEnumerable<string> Flip(Words words)
    {
        string place = words.Take();
        words.End();
        if (place.Contains('@'))
        {
            throw new InputException("A flip strikes now; leave out the @, and 'goto' its cycle first.");
        }

        session.Flip(place, Cancellation);
        return Arrive([]);
    }

    public string Where()
    {
        if (session.HasEnded)
        {
            return $"cycle {session.Cycle}: {RunReport.Outcome(session.Result())}";
        }

        string state = session.Current switch
        {
            null => " (reset)",
            { Cause: { } cause, FreezeLength: > 0 } now => $" (frozen, {now.FrozenFor} of {now.FreezeLength}: {cause})",
            { Cause: { } cause } => $" ({cause})",
            _ => "",
        };
        return $"cycle {session.Cycle}{state}, next {locations.Describe(session.Pc)}: {locations.Spell(session.Pc)}";
    }

    private List<string> ByLines(Words words, bool entersCalls, bool isBack)
    {
        long count = words.TakeNumber(1, long.MaxValue, 1);
        words.End();
        Arrival arrival = Arrival.Instruction;
        for (; count > 0 && arrival == Arrival.Instruction; count--)
        {
            Goal goal = stops.Goal with { Before = _lines.NextLine(entersCalls) };

            // Bubbles or a freeze may lie before the instruction that is shown as next, and it is not the goal.
            if (!isBack && !session.IsBeforeInstruction && session.Program.IsOwnCode(session.Pc))
            {
                Run(new Goal { Before = (_, _) => true }, isBack);
            }

            arrival = Run(goal, isBack);
        }

        return Arrive(stops.Explain(arrival));
    }

    private List<string> Find(string happening, Words words, bool isBack)
    {
        Goal goal = happening == "miss"
            ? new Goal { Miss = true, Cache = words.Next is null ? null : displays.CacheNamed(words.Take()).Name }
            : new Goal { WriteBack = true };
        words.End();
        return Arrive(Run(goal, isBack) is Arrival.Miss or Arrival.WriteBack
            ? session.Current!.Accesses.Where(access => access.Outcome != "hit").Select(Displays.Tell)
            : []);
    }

    private Arrival Run(Goal goal, bool isBack) =>
        isBack ? session.RunBack(goal, Cancellation) : session.Run(goal, cancellation: Cancellation);

    /// <summary>What the program has printed and the flips have done on the way, the reasons, and the place.</summary>
    private List<string> Arrive(IEnumerable<string> reasons)
    {
        string output = Encoding.UTF8.GetString([.. session.Output.Skip(_outputShown)]).ReplaceLineEndings("\n");
        IReadOnlyList<FlipEvent> story = session.Story();
        List<string> lines =
        [
            .. output.Length == 0 ? [] : Displays.Lines(output).Select(line => $"| {line.Replace('\t', ' ')}"),
            .. story.Skip(_eventsShown).Select(Displays.Tell),
            .. reasons,
            .. Cancellation.IsCancellationRequested ? (string[])["Interrupted."] : [],

            // A line of assembly would only repeat the instruction.
            .. !session.HasEnded && session.IsInC(session.Pc) ? source.SourceAt(session.Pc) : [],
            Where(),
        ];
        _outputShown = session.Output.Count;
        _eventsShown = story.Count;
        frames.SelectInnermost();
        return lines;
    }
}
