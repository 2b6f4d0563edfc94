using Spear2Emu.Caches.Core;
using Spear2Emu.Caches.Levels;
using Spear2Emu.Emulator.Observers;
using Spear2Emu.Emulator.Pipeline;
using Spear2Emu.Emulator.Running;
using Spear2Emu.Isa;
using Spear2Emu.Memory;

namespace Spear2Emu.Emulator.Inspection;

/// <summary>One unfrozen cycle with the freeze that it causes, or one cycle of sleep.</summary>
internal struct Beat
{
    public ulong Start;
    public ulong End;
    public int FetchStall;
    public int DataStall;
    public bool IsAsleep;

    /// <summary>Counts the unfrozen cycles.</summary>
    public long Number;
    public uint FetchPc;
    public int FetchWord;
    public DecodeLatch Decode;
    public ExecuteLatch Execute;
    public WriteBackLatch WriteBack;

    /// <summary>What execute held the cycle before, which is now in write-back.</summary>
    public ExecuteLatch Retiring;

    /// <summary>The jump that any bubbles stem from.</summary>
    public uint LatestJump;
    public byte StatusBefore;
    public bool Completes;

    /// <summary>The address that a taken jump or an interrupt entry leads to.</summary>
    public uint? Target;
    public WriteBackLatch Result;
    public (AccessKind Kind, uint Address, int SizeBytes)? Data;
    public long FirstLookup;
    public long EndLookup;
    public bool WritesBack;

    public readonly bool IsSkipped =>
        Execute.HasCode && !Execute.Instruction.Definition.RunsWhen((StatusBefore & StatusFlags.Cond) != 0);
}

/// <summary>A simulation on the pipeline with notes on its latest cycles. A snapshot copies all of it.</summary>
internal sealed class RecordedRun : IRunObserver
{
    private const int MostSamples = 128;

    private readonly Cache[] _caches;
    private (AccessKind, uint, int)? _data;
    private ExecuteLatch _retiring;
    private uint _latestJump;
    private ulong _writeBacks;
    private ulong _sampleCycles = 8;
    private ulong _nextSample;

    /// <param name="simulation">Must be on the pipeline, classify its misses, and not have started.</param>
    public RecordedRun(Simulation simulation, ReplayedConsole console)
    {
        (Simulation, Console) = (simulation, console);
        Machine.Observe(this);
        Hierarchy hierarchy = Machine.Memory.Hierarchy;
        _caches = [.. hierarchy.Caches];
        foreach ((int index, Cache cache) in _caches.Index())
        {
            cache.Mechanisms.Watch(new CacheWatcher(cache, index, Lookups, hierarchy.Clock), isPipelineOnly: true);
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

    /// <summary>One for each flip that has struck.</summary>
    public List<FlipEvent> Strikes { get; } = [];

    public ref Beat Latest => ref Beats[Beats.Count - 1];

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
        if (Machine.Counters.TakenJumps.Value + Machine.Counters.Interrupts.Value > jumps)
        {
            (beat.Target, _latestJump) = (pipeline.FetchPc, beat.Execute.Pc);
        }

        _retiring = beat.IsAsleep ? _retiring : beat.Execute;
        beat.WritesBack = HasWrittenBack();
        Beats.Add() = beat;
        Calls.Follow(beat, Machine);
        if (Now >= _nextSample)
        {
            TakeSample();
        }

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

    private void TakeSample()
    {
        if (Samples.Count == MostSamples)
        {
            Sample[] kept = [.. Samples.Where((_, index) => index % 2 == 1)];
            Samples.Clear();
            Samples.AddRange(kept);
            _sampleCycles *= 2;
        }

        Samples.Add(new Sample(
            Now,
            Array.ConvertAll(_caches, cache => cache.Counters.Accesses),
            Array.ConvertAll(_caches, cache => cache.Counters.Misses)));
        _nextSample = Now + _sampleCycles;
    }
}
