using Spear2Emu.Cli.Reports;
using Spear2Emu.Emulator.Inspection;

namespace Spear2Emu.Cli.Debugger;

/// <summary>The debugger's commands: finds the one that a line names, and gives its answer as lines.</summary>
internal sealed class Interpreter
{
    private readonly Motion _motion;
    private readonly Verb[] _verbs;
    private string _repeated = "";

    public Interpreter(Session session)
    {
        var locations = new Locations(session);
        var stops = new Stops(session, locations);
        var show = new Displays(session, locations);
        _motion = new Motion(session, locations, stops, show);
        IEnumerable<string> Info(Words words) => Bare(words.TakeOneOf("breakpoints", "registers", "flips") switch
        {
            "breakpoints" => stops.List,
            "registers" => show.Registers,
            _ => show.Flips,
        })(words);
        _verbs =
        [
            new("step [N]", "s", "Runs N instructions.", words => _motion.Step(words, isBack: false), Repeats: true),
            new("cycle [N]", null, "Runs N cycles.", words => _motion.Cycle(words, isBack: false), Repeats: true),
            new("continue", "c", "Runs to a breakpoint, a watchpoint or the end.",
                words => _motion.Continue(words, isBack: false), Repeats: true),
            new("next miss [CACHE] | write-back", null, "Runs to the next one.", _motion.Next, Repeats: true),
            new("reverse [MOTION]", null, "Goes back: by step [N], cycle [N], continue, miss [CACHE] or write-back.",
                _motion.Reverse, Repeats: true),
            new("goto CYCLE", null, "Goes forward or back to a cycle; 0 is the reset.", _motion.GoTo),
            new("break [LOCATION]", null, "Stops before SYMBOL[+N], FILE:LINE, LINE or *INDEX executes.", stops.Break),
            new("watch ADDRESS [BYTES]", "w", "Stops at each store to SYMBOL[+N] or an address.", stops.Watch),
            new("delete [N]", null, "Removes a breakpoint or watchpoint, or all.", stops.Delete),
            new("info breakpoints | registers | flips", null, "Lists them.", Info),
            new("where", null, "Shows the cycle and the next instruction.", Bare(() => [_motion.Where()])),
            new("pipeline", null, "Shows the four stages and this cycle's accesses.", Bare(show.Pipeline)),
            new("timeline [N]", null, "Charts the latest N cycles.", show.Timeline),
            new("registers", null, "Shows them as the next instruction sees them.", Bare(show.Registers)),
            new("memory ADDRESS [BYTES]", "x", "Shows data memory as a load would find it.", show.Memory),
            new("cache [CACHE] [set N]", null, "Shows a set, or all lines; by default of l1d or l1.", show.Cache),
            new("list [LOCATION]", null, "Disassembles ten instructions.", show.List),
            new("statistics", null, "Reports cycles, stalls and misses so far.", Bare(show.Statistics)),
            new("flip ARRAY:PLACE", null, "Flips a bit now, as in l1d.tag:set=3,way=0,bit=5.", _motion.Flip),
            new("help [COMMAND]", null, "Describes the commands.", Help),
            new("quit", null, "Leaves the debugger.", Bare(Quit)),
        ];
    }

    public bool HasQuit { get; private set; }

    public string Where => ValueText.Printable(_motion.Where());

    /// <summary>An empty line repeats the command before it, if that was one that moves by steps.</summary>
    public IReadOnlyList<string> Execute(string line, CancellationToken cancellation = default)
    {
        line = string.IsNullOrWhiteSpace(line) ? _repeated : line.Split('#')[0];
        _repeated = "";

        // gdb joins these with a hyphen, and shortens them so.
        var words = new Words(line.Trim().Split(' ', 2) switch
        {
            ["rs", .. var rest] => $"reverse step {string.Concat(rest)}",
            ["rc", .. var rest] => $"reverse continue {string.Concat(rest)}",
            _ => line.Replace("reverse-", "reverse "),
        });
        if (words.Next is null)
        {
            return [];
        }

        Verb verb = Find(words.Take());
        (words.Usage, _motion.Cancellation) = (verb.Usage, cancellation);
        string[] answer = [.. verb.Run(words).Select(ValueText.Printable)];
        _repeated = verb.Repeats ? line : "";
        return answer;
    }

    private static Func<Words, IEnumerable<string>> Bare(Func<IEnumerable<string>> run) => words =>
    {
        words.End();
        return run();
    };

    private Verb Find(string word)
    {
        string name = Array.Find(_verbs, verb => verb.Alias == word)?.Name
            ?? Words.Complete(word, Array.ConvertAll(_verbs, verb => verb.Name), "command");
        return _verbs.First(verb => verb.Name == name);
    }

    private string[] Help(Words words)
    {
        Verb[] verbs = words.Next is null ? _verbs : [Find(words.Take())];
        words.End();
        var table = new TextTable(leftAligned: 3);
        Array.ForEach(verbs, verb => table.Add(verb.Usage, verb.Alias ?? "", verb.Summary));
        return [.. Displays.Lines($"{table}"), "The start of a word will do. An empty line repeats a motion."];
    }

    private string[] Quit()
    {
        HasQuit = true;
        return [];
    }

    /// <param name="Alias">Stands for it although other commands start so too.</param>
    private sealed record Verb(
        string Usage, string? Alias, string Summary, Func<Words, IEnumerable<string>> Run, bool Repeats = false)
    {
        public string Name => Usage.Split(' ')[0];
    }
}
