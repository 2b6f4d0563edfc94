using System.Text;
using Spear2Emu.Cli.Reports;
using Spear2Emu.Emulator.Inspection;

namespace Spear2Emu.Cli.Timeline;

/// <summary>Writes version 4 of the Konata viewer's format. Lane 0 has the stages and lane 1 the freezes.</summary>
internal sealed class KanataLog
{
    // The name that Konata draws in its colour for stalls.
    private const string Stall = "stl";

    private readonly StringBuilder _log = new("Kanata\t0004\n");
    private readonly SortedDictionary<long, Entry> _inFlight = [];
    private readonly Names _names;
    private int _started;
    private int _retired;

    private KanataLog(Names names) => _names = names;

    public static string Format(IReadOnlyList<CycleView> cycles, Names names)
    {
        var log = new KanataLog(names);
        log.Write("C=", cycles[0].Cycle);
        foreach (CycleView cycle in cycles)
        {
            log.Add(cycle);
            log.Write("C", 1);
        }

        // The fate of those that have not reached write-back lies outside the range, so they stay open.
        log.Remove(id => log._inFlight[id].Stage == Stage.WriteBack);
        return log._log.ToString();
    }

    private void Add(CycleView cycle)
    {
        StageView[] stages = [.. cycle.Stages.Where(stage => stage.Pc is not null).Reverse()];
        Remove(id => !Array.Exists(stages, stage => stage.Id == id));
        foreach (StageView stage in stages)
        {
            Entry entry = _inFlight.GetValueOrDefault(stage.Id) ?? Start(stage);
            if (entry.Freeze != cycle.Freeze)
            {
                Thaw(entry);
            }

            if (entry.Stage != stage.Stage)
            {
                Enter(entry, stage, cycle);
            }

            if (entry.Freeze != cycle.Freeze)
            {
                entry.Freeze = cycle.Freeze;
                Write("S", entry.Id, 1, Stall);
                Note(entry, $"frozen from cycle {cycle.Cycle}: {cycle.Cause}");
            }
        }
    }

    private Entry Start(StageView stage)
    {
        Entry entry = _inFlight[stage.Id] = new Entry(_started++);
        Write("I", entry.Id, stage.Id, 0);
        Write("L", entry.Id, 0, $"{_names.OfCode(stage.Pc!.Value)}: {stage.Text}");
        return entry;
    }

    private void Enter(Entry entry, StageView stage, CycleView cycle)
    {
        if (entry.Stage is { } left)
        {
            Write("E", entry.Id, 0, Panel.LetterOf(left));
        }

        entry.Stage = stage.Stage;
        Write("S", entry.Id, 0, Panel.LetterOf(stage.Stage));
        if (stage is { Stage: Stage.Execute, Note: { } effect })
        {
            Note(entry, effect);
        }

        if (cycle.Forwardings.Any(path => path.To == stage.Stage)
            && _inFlight.TryGetValue(cycle.Stages[(int)Stage.WriteBack].Id, out Entry? producer))
        {
            Write("W", entry.Id, producer.Id, 0);
        }
    }

    private void Remove(Func<long, bool> hasLeft)
    {
        foreach (long id in _inFlight.Keys.Where(hasLeft).ToList())
        {
            Entry entry = _inFlight[id];
            bool isFlushed = entry.Stage != Stage.WriteBack;
            Thaw(entry);
            Write("E", entry.Id, 0, Panel.LetterOf(entry.Stage!.Value));
            Write("R", entry.Id, isFlushed ? _retired : _retired++, isFlushed ? 1 : 0);
            _inFlight.Remove(id);
        }
    }

    private void Thaw(Entry entry)
    {
        if (entry.Freeze != Freeze.None)
        {
            Write("E", entry.Id, 1, Stall);
            entry.Freeze = Freeze.None;
        }
    }

    // Konata joins an instruction's notes without a separator.
    private void Note(Entry entry, string text) => Write("L", entry.Id, 1, $"{text}; ");

    private void Write(params object[] fields) =>
        _log.AppendJoin('\t', fields.Select(field => ValueText.Printable($"{field}"))).Append('\n');

    private sealed class Entry(int id)
    {
        public int Id => id;

        public Stage? Stage { get; set; }

        public Freeze Freeze { get; set; }
    }
}
