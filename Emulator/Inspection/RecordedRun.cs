using Spear2Emu.Caches.Core;
using Spear2Emu.Caches.Levels;
using Spear2Emu.Common;
using Spear2Emu.Emulator.Observers;
using Spear2Emu.Emulator.Pipeline;
using Spear2Emu.Emulator.Profiling;
using Spear2Emu.Emulator.Running;
using Spear2Emu.Loader;
using Spear2Emu.Memory;

namespace Spear2Emu.Emulator.Inspection;

/// <summary>A simulation on the pipeline with notes on its latest cycles. A snapshot copies all of it.</summary>
internal sealed class RecordedRun : IRunObserver
{
    private const int MostSamples = 128;

    // The fast engine hands back latches that lack the instruction in write-back, so the first notes are dropped.
    private const int DroppedBeats = 8;
    private const int KeptBeats = 32;

    // A run that has come this far has paid for loading the translator already.
    private const ulong LongRunCycles = 1 << 22;

    private readonly Cache[] _caches;
    private (AccessKind, uint, int)? _data;
    private ExecuteLatch _retiring;
    private uint _latestJump;
    private ulong _writeBacks;
    private ulong _sampleSteps = 1;
    private ulong _nextSample = 1;

    [NotCopied]
    private IReadOnlySet<uint>? _places;

    /// <param name="simulation">Must be on the pipeline, classify its misses, and not have started.</param>
    public RecordedRun(Simulation simulation, ReplayedConsole console, ProgramImage program)
    {
        Simulation = simulation;
        Console = console;
        Hierarchy hierarchy = Machine.Memory.Hierarchy;
        _caches = [.. hierarchy.Caches];

        // Leaps follow no calls, so the map gets none, and knows the heap only as a whole.
        var variables =
            new VariableMap(program, new CallStack(), (uint)Machine.Data.Bytes.Length, caches: 0, hasClasses: false);
        Misses = new MissTally(variables, _caches.Length);

        // Otherwise the fast engine would add up such stalls late, and evictions would get the wrong cycles.
        NeedsEveryCycle =
            _caches.Length > 0 && hierarchy.Instructions.ShortcutCycles + hierarchy.Data.ShortcutCycles > 0;
        Machine.Observe(this);
        Machine.Memory.ShowsEveryFetch = true;
        foreach ((int index, Cache cache) in _caches.Index())
        {
            cache.Mechanisms.WatchMisses(new CacheWatcher(cache, index, Lookups, Misses, hierarchy.Clock));
        }
    }

    public Simulation Simulation { get; }

    public ReplayedConsole Console { get; }

    public required OpenCalls Calls { get; init; }

    public Machine Machine => Simulation.Machine;

    public ulong Now => Machine.Memory.Now;

    public Ring<Beat> Beats { get; } = new(256);

    public Ring<Lookup> Lookups { get; } = new(2048);

    public List<Sample> Samples { get; } = [];

    public MissTally Misses { get; }

    /// <summary>Counts the executions of the instructions that the latest leap was to look out for.</summary>
    public ulong PlacesPassed { get; private set; }

    public bool NeedsEveryCycle { get; }

    public ulong CyclesUntilDue => _nextSample - Math.Min(_nextSample, Steps);

    public bool CanLeap => Machine is { DataPath: null, Driver: null } && !Simulation.HasEnded;

    /// <summary>A bound on the cycles that <see cref="Land"/> takes.</summary>
    public ulong LongestLanding => (ulong)((DroppedBeats + KeptBeats)
        * (1 + Machine.Memory.Hierarchy.Instructions.WorstCaseCycles + Machine.Memory.Hierarchy.Data.WorstCaseCycles));

    /// <summary>One for each flip that has struck.</summary>
    public List<FlipEvent> Strikes { get; } = [];

    public ref Beat Latest => ref Beats[Beats.Count - 1];

    private ulong Steps => Machine.Memory.UnfrozenCycles.Value;

    /// <summary>Runs on the fast engine, without notes. <see cref="Land"/> must follow the last leap.</summary>
    /// <param name="places">The instructions to count in <see cref="PlacesPassed"/>.</param>
    public void Leap(ulong cycle, IReadOnlySet<uint> places)
    {
        // Blocks end before the places that were known when they were made.
        if (Simulation.Options.Region is null && !Machine.Breakpoints.SetEquals(places))
        {
            Simulation.ForgetLeaps();
            Machine.Breakpoints.Clear();
            Machine.Breakpoints.UnionWith(places);
        }

        _places = places.Count > 0 ? places : null;
        Machine.Memory.ShowsEveryFetch = false;
        Simulation.LeapUntil(cycle, isLong: Now > LongRunCycles);
        Machine.Memory.ShowsEveryFetch = true;
    }

    /// <summary>Takes enough notes on the pipeline for the chart.</summary>
    public void Land()
    {
        for (int beat = 0; beat < DroppedBeats + KeptBeats && Advance(); beat++)
        {
            if (beat == DroppedBeats - 1)
            {
                Beats.ForgetAll();
            }
        }

        _places = null;
    }

    /// <returns>False if the run has ended without a further cycle.</returns>
    public bool Advance()
    {
        MemorySystem memory = Machine.Memory;
        PipelineEngine pipeline = Simulation.Pipeline;
        (ulong now, ulong fetchStalls, ulong dataStalls) = (Now, memory.FetchStalls.Value, memory.DataStalls.Value);
        (ulong unfrozen, ulong instructions) = (memory.UnfrozenCycles.Value, Machine.Counters.Instructions.Value);
        ulong jumps = Machine.Counters.TakenJumps.Value + Machine.Counters.Interrupts.Value;
        var beat = new Beat { Start = now + 1, FetchPc = pipeline.FetchPc, FirstLookup = Lookups.Count };
        (beat.Decode, beat.Execute, beat.WriteBack) = pipeline.Latches;
        (beat.Retiring, beat.LatestJump, beat.StatusBefore) = (_retiring, _latestJump, Machine.Control.Status);
        beat.FetchWord = Machine.Code.Read(beat.FetchPc);
        _data = null;

        Simulation.RunUntil(beat.Start);
        if (Now == now)
        {
            return false;
        }

        (beat.End, beat.EndLookup, beat.Data) = (Now, Lookups.Count, _data);
        beat.FetchStall = (int)(memory.FetchStalls.Value - fetchStalls);
        beat.DataStall = (int)(memory.DataStalls.Value - dataStalls);
        (beat.Number, beat.IsAsleep) = ((long)memory.UnfrozenCycles.Value, memory.UnfrozenCycles.Value == unfrozen);
        beat.Completes = Machine.Counters.Instructions.Value > instructions;
        beat.Result = pipeline.Latches.WriteBack;
        beat.Decoded = pipeline.Latches.Execute;
        beat.StatusAfter = Machine.Control.Status;
        if (Machine.Counters.TakenJumps.Value + Machine.Counters.Interrupts.Value > jumps)
        {
            (beat.Target, _latestJump) = (pipeline.FetchPc, beat.Execute.Pc);
        }

        beat.WritesBack = HasWrittenBack();
        Beats.Add() = beat;
        Calls.Follow(beat, Machine);
        return true;
    }

    /// <summary>Those of a beat's lookups that are still remembered.</summary>
    public IEnumerable<Lookup> LookupsOf(Beat beat)
    {
        for (long number = Math.Max(beat.FirstLookup, Lookups.Oldest); number < beat.EndLookup; number++)
        {
            yield return Lookups[number];
        }
    }

    public void OnCycle(uint fetchPc, uint pc, bool executes)
    {
        _retiring = Simulation.Pipeline.Latches.Execute;
        PlacesPassed += executes && _places?.Contains(pc) == true ? 1UL : 0;
        if (Steps >= _nextSample)
        {
            TakeSample();
        }
    }

    public void OnData(AccessKind kind, uint address, int sizeBytes) => _data = (kind, address, sizeBytes);

    private bool HasWrittenBack()
    {
        ulong before = _writeBacks;
        _writeBacks = 0;
        foreach (Cache cache in _caches)
        {
            _writeBacks += cache.Counters.Writebacks.Value;
        }

        return _writeBacks > before;
    }

    /// <summary>Samples are spaced by unfrozen cycles, so that one cache's stalls do not move another's.</summary>
    private void TakeSample()
    {
        if (Samples.Count == MostSamples)
        {
            Sample[] kept = [.. Samples.Where((_, index) => index % 2 == 1)];
            Samples.Clear();
            Samples.AddRange(kept);
            _sampleSteps *= 2;
        }

        Samples.Add(new Sample(
            Now,
            Steps,
            Array.ConvertAll(_caches, cache => cache.Counters.Accesses),
            Array.ConvertAll(_caches, cache => cache.Counters.Misses)));
        _nextSample = Steps + _sampleSteps;
    }
}
