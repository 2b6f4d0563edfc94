using Spear2Emu.Caches.Core;
using Spear2Emu.Caches.Faults;
using Spear2Emu.Caches.Levels;
using Spear2Emu.Common;
using Spear2Emu.Emulator.Description;
using Spear2Emu.Emulator.Results;
using Spear2Emu.Emulator.Running;
using Spear2Emu.Emulator.Timing;
using Spear2Emu.Isa;
using Spear2Emu.Loader;
using Spear2Emu.Memory.Modules;

namespace Spear2Emu.Emulator.Inspection;

/// <summary>
/// A run, as the pipeline shows it, that can be moved to any cycle. Going back restores a snapshot and runs on from it.
/// The engine settles a cycle and its freeze at once, so during a freeze the state is already that of its end.
/// </summary>
internal sealed partial class Session
{
    public const int MostChartCycles = 100_000;

    // How far ahead of a distant target the near snapshot is taken.
    private const ulong NearCycles = 1 << 13;

    private const int BeatsBetweenProgress = 256;

    private readonly List<(string Target, Fault Fault, string Text)> _flips = [];
    private readonly Narrator _narrator;
    private Checkpoints _checkpoints;
    private RecordedRun _run;

    /// <param name="options">Its console is only read; see <see cref="Output"/>. Files change only in memory.</param>
    /// <param name="spell">Spells an instruction, given the name of its jump target if that has one.</param>
    /// <param name="cancellation">Cuts short the rehearsals that some mechanisms need.</param>
    public Session(
        MachineDescription machine, ProgramImage program, RunOptions options, Func<Instruction, string?, string> spell,
        CancellationToken cancellation = default)
    {
        TimingModels.Refuse(machine, "The debugger, the lab or --timeline");
        var console = new ReplayedConsole(options.Console);
        options = options with
        {
            Engine = Engine.Pipeline,
            Classify = true,
            Console = console,
            Files = options.Files is null ? null : new ScratchFiles(options.Files),
        };
        _run = new RecordedRun(new Simulation(machine, program, options, cancellation), console, program)
        {
            Calls = new OpenCalls(program),
        };
        _checkpoints = new Checkpoints(_run);
        (Program, Names) = (program, new Names(program, spell));
        _narrator = new Narrator(Names);
    }

    public ProgramImage Program { get; }

    public Names Names { get; }

    /// <summary>Called often during a long move. A host without timers can cancel the move from here.</summary>
    public Action? Progress { get; set; }

    /// <summary>The cycle that is shown; 0 is the reset.</summary>
    public ulong Cycle { get; private set; }

    /// <summary>The run's last cycle, once it has been there.</summary>
    public ulong? LastCycle { get; private set; }

    public bool HasEnded => Cycle == LastCycle;

    /// <summary>To be read only, and not to be kept: going back replaces it.</summary>
    public Machine Machine => _run.Machine;

    /// <summary>The instruction that executes next.</summary>
    public uint Pc => _run.Simulation.Pc;

    /// <summary>Like the machine, it is to be read only and not to be kept.</summary>
    public OpenCalls Calls => _run.Calls;

    /// <summary>Whether <see cref="Pc"/> executes in the very next cycle, with no bubble or freeze before it.</summary>
    public bool IsBeforeInstruction => Cycle == _run.Now && _run.Simulation.Pipeline.NextInstruction is not null;

    public IReadOnlyList<byte> Output => _run.Console.Output;

    public IReadOnlyList<Sample> Samples => _run.Samples;

    public MissTally Misses => _run.Misses;

    /// <summary>As <c>--flip</c> takes them, those still to come included.</summary>
    public IEnumerable<string> Flips => _flips.Select(flip => flip.Text);

    /// <summary>Null at reset.</summary>
    public CycleView? Current => Cycle == 0 ? null : _narrator.Describe(_run, _run.Latest, Cycle, Cycle).Single();

    /// <summary>As the next instruction sees them: with the result that is still on its way to write-back.</summary>
    public uint[] Registers()
    {
        uint[] registers = new uint[Machine.Registers.Length];
        _run.Simulation.Pipeline.CopyRegistersTo(registers);
        return registers;
    }

    /// <summary>Where the latest few unfrozen cycles begin. A chart from there needs no re-execution.</summary>
    public ulong StartOfLatest(int unfrozenCycles) =>
        _run.Beats[Math.Max(_run.Beats.Oldest, _run.Beats.Count - unfrozenCycles)].Start;

    /// <summary>A cache's latest lookup, if that is still remembered. The way is -1 if it took no line.</summary>
    public (int Set, int Way, ulong Address)? LatestLookup(Cache cache)
    {
        for (long number = _run.Lookups.Count - 1; number >= _run.Lookups.Oldest; number--)
        {
            Lookup lookup = _run.Lookups[number];
            if (Machine.Memory.Hierarchy.Caches[lookup.Cache] == cache)
            {
                return (lookup.Set, lookup.Way, lookup.Access.Address);
            }
        }

        return null;
    }

    public CpiStack Stack()
    {
        (MemorySystem memory, CoreCounters core) = (Machine.Memory, Machine.Counters);
        Beat beat = Cycle == 0 ? default : _run.Latest;
        ulong fetchEnd = beat.Start + (ulong)beat.FetchStall;
        ulong Unpaid(ulong until) => until - Math.Min(until, Cycle);
        (ulong fetch, ulong fetchAndData) = (Unpaid(fetchEnd), Unpaid(fetchEnd + (ulong)beat.DataStall));
        return new CpiStack(
            core.Instructions.Value, core.JumpBubbles.Value, memory.FetchStalls.Value - fetch,
            memory.DataStalls.Value - (fetchAndData - fetch),
            memory.CoreStalls.Value - (Unpaid(beat.End) - fetchAndData), memory.SleepCycles.Value,
            memory.UnfrozenCycles.Value - core.Instructions.Value - core.JumpBubbles.Value);
    }

    /// <summary>What a run reports that ends here, or at the end of this freeze.</summary>
    public RunResult Result() => Finish().Result;

    /// <summary>The flips so far, and what has become of them.</summary>
    public IReadOnlyList<FlipEvent> Story()
    {
        RecordedRun run = HasEnded && Machine.DataPath is not null ? Finish().Run : _run;
        IEnumerable<FlipEvent> events = (run.Machine.DataPath?.Log.Events ?? []).Select(_narrator.Tell);
        return [.. run.Strikes.Concat(events).OrderBy(each => each.Cycle)];
    }

    /// <summary>Moves to a cycle, or as near to it as the run's end or a cancellation allows.</summary>
    public void Seek(ulong cycle, CancellationToken cancellation = default)
    {
        cycle = Math.Min(cycle, LastCycle ?? ulong.MaxValue);
        bool isPast = _run.Now > 0 && cycle < _run.Latest.Start;
        if (isPast || _checkpoints.LatestAtOrBefore(cycle) > _run.Now)
        {
            Restore(cycle);
        }

        do
        {
            Approach(cycle, cancellation);
        }
        while (NextFlipCycle < cycle && RunTo(NextFlipCycle, cancellation));

        cycle = Math.Min(cycle, LastCycle ?? ulong.MaxValue);
        if (cycle > _run.Now && cycle - _run.Now > 2 * NearCycles && RunTo(cycle - NearCycles, cancellation))
        {
            _checkpoints.KeepNear(_run);
        }

        RunTo(cycle, cancellation);
        Cycle = Math.Min(cycle, Math.Min(_run.Now, LastCycle ?? ulong.MaxValue));
    }

    /// <param name="cycles">Negative to go back.</param>
    public void StepCycles(long cycles) =>
        Seek(cycles < 0 ? Cycle - Math.Min(Cycle, (ulong)-cycles) : Cycle + (ulong)cycles);

    /// <summary>Goes to the next cycle that meets a goal.</summary>
    public Arrival Run(Goal goal, ulong mostCycles = ulong.MaxValue, CancellationToken cancellation = default)
    {
        (ulong start, ulong bound) = (Cycle, Cycle + Math.Min(mostCycles, ulong.MaxValue - Cycle));
        int beats = 0;
        do
        {
            if (++beats % BeatsBeforeLeap == 0)
            {
                SkipWhileUnmet(goal, bound, cancellation);
            }

            if (_run.Now > 0 && goal.MetBy(_run) is (Arrival arrival, ulong cycle) && cycle > start && cycle <= bound)
            {
                Seek(cycle, CancellationToken.None);
                return arrival;
            }
        }
        while (_run.Now < bound && !cancellation.IsCancellationRequested && Advance());

        Seek(Math.Min(bound, _run.Now), CancellationToken.None);
        return HasEnded ? Arrival.End : Arrival.Bound;
    }

    /// <summary>Goes to the latest earlier cycle that meets a goal.</summary>
    public Arrival RunBack(Goal goal, CancellationToken cancellation = default)
    {
        ulong start = Cycle;
        for (ulong end = start; end > 0;)
        {
            if (cancellation.IsCancellationRequested)
            {
                Seek(Math.Min(start, end + 1), CancellationToken.None);
                return Arrival.Bound;
            }

            Restore(end - 1);
            Approach(end - 1, CancellationToken.None);
            ulong from = _run.Now;
            (Arrival Arrival, ulong Cycle)? latest = null;
            while (_run.Now < end && Advance())
            {
                latest = goal.MetBy(_run) is { } met && met.Cycle < start ? met : latest;
            }

            if (latest is { } found)
            {
                Seek(found.Cycle, CancellationToken.None);
                return found.Arrival;
            }

            end = from;
        }

        Seek(0, CancellationToken.None);
        return Arrival.Reset;
    }

    /// <summary>The cycles of a range that the run has, both ends included. The session stays where it is.</summary>
    public IReadOnlyList<CycleView> Cycles(ulong first, ulong last)
    {
        first = Math.Max(first, 1);
        if (last >= first && last - first >= MostChartCycles)
        {
            throw new InputException($"A chart has at most {MostChartCycles:N0} cycles; give a shorter range.");
        }

        ulong shown = Cycle;
        if (first > _run.Now || first < _run.Beats[_run.Beats.Oldest].Start)
        {
            Seek(first);
        }

        List<CycleView> cycles = [];
        for (long number = _run.Beats.Oldest; number < _run.Beats.Count || (_run.Now < last && Advance()); number++)
        {
            cycles.AddRange(_narrator.Describe(_run, _run.Beats[number], first, Math.Min(last, LastCycle ?? last)));
        }

        Seek(shown);
        return cycles;
    }

    /// <summary>
    /// Flips a bit after the cycle that is shown, in this and every later pass. The first flip in a cache goes back
    /// to the reset, since the cache has to hold real bits from the start; if cancelled, it is not back here yet.
    /// </summary>
    /// <param name="place">As <c>--flip</c> takes it, without the cycle: <c>l1d.tag:set=3,way=0,bit=5</c>.</param>
    public void Flip(string place, CancellationToken cancellation = default)
    {
        (ulong shown, string text) = (Cycle, $"{place}@{Cycle}");
        string target = Fault.TargetOf(text);
        if (HasEnded)
        {
            throw new InputException("The run is over; go back to flip a bit.");
        }

        var fault = Fault.Parse(text, FlipTargets.ShapeOf(target, _run.Simulation));
        if (BitArrays.NeedsRealBits(target, Machine.Memory.Hierarchy)
            && Machine.DataPath?.Owner != BitArrays.OwnerOf(target))
        {
            HoldRealBits(target);
        }

        int index = _flips.FindLastIndex(flip => flip.Fault.Cycle <= shown) + 1;
        _flips.Insert(index, (target, fault, text));
        _checkpoints.ForgetFrom(shown);
        LastCycle = null;
        Restore(shown);
        Seek(shown, cancellation);
    }

    private void HoldRealBits(string target)
    {
        if (Machine.DataPath is { } path)
        {
            throw new InputException($"The flips of one run must lie in one cache, or in memory; here {path.Owner}.");
        }

        // The trial is made on a memory of its own, so that a refusal leaves the session as it was.
        RecordedRun fresh = _checkpoints.Restore(0, new Memory.DataMemory(Machine.Data.Bytes.Length));
        FlipTargets.Attach(target, fresh.Machine);
        _run.Simulation.ForgetLeaps();
        _run = fresh;
        _checkpoints = new Checkpoints(fresh);
    }

    private (RecordedRun Run, RunResult Result) Finish()
    {
        RecordedRun copy = _checkpoints.CopyToFinish(_run);
        copy.Simulation.MaxCycles = Math.Min(copy.Simulation.MaxCycles, copy.Now);
        return (copy, copy.Simulation.Run());
    }

    private void Restore(ulong cycle)
    {
        _run.Simulation.ForgetLeaps();
        _run = _checkpoints.Restore(cycle, Machine.Data);
        StrikeDueFlips();
    }

    private bool RunTo(ulong cycle, CancellationToken cancellation)
    {
        while (_run.Now < cycle)
        {
            if (cancellation.IsCancellationRequested || !Advance())
            {
                return false;
            }
        }

        return true;
    }

    private bool Advance()
    {
        if (_run.Beats.Count % BeatsBetweenProgress == 0)
        {
            Progress?.Invoke();
        }

        bool hasAdvanced = _run.Advance();
        StrikeDueFlips();
        if (_run.Simulation.HasEnded)
        {
            LastCycle = Math.Min(_run.Now, _run.Simulation.MaxCycles);
        }
        else if (_run.Now >= _checkpoints.NextDue)
        {
            _checkpoints.Add(_run);
        }

        return hasAdvanced;
    }

    private void StrikeDueFlips()
    {
        while (_run.Strikes.Count < _flips.Count && _flips[_run.Strikes.Count].Fault.Cycle <= _run.Now)
        {
            (string name, Fault fault, string text) = _flips[_run.Strikes.Count];
            IFaultTarget target = FlipTargets.Find(name, _run.Simulation);
            _run.Strikes.Add(_narrator.Tell(fault.Cycle, text.Split('@')[0], target.Describe(fault.Row, fault.Bit)));
            fault.Strike(target);
        }
    }
}
