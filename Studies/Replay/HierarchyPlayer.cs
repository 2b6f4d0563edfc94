using System.Runtime.CompilerServices;
using Spear2Emu.Caches.Adaptive;
using Spear2Emu.Caches.FailureRates;
using Spear2Emu.Caches.Levels;
using Spear2Emu.Caches.Rehearsals;
using Spear2Emu.Common;
using Spear2Emu.Common.Metrics;
using Spear2Emu.Emulator.Description;
using Spear2Emu.Emulator.Results;
using Spear2Emu.Emulator.Running;
using Spear2Emu.Emulator.Threads;
using Spear2Emu.Emulator.Timing;
using Spear2Emu.Loader;
using Spear2Emu.Loader.Traces;
using Spear2Emu.Memory;

namespace Spear2Emu.Studies.Replay;

/// <summary>One machine's hierarchy, driven by references instead of a core.</summary>
internal sealed class HierarchyPlayer
{
    private readonly MachineDescription _machine;
    private readonly CounterBank _bank;
    private readonly MemorySystem _memory;
    private readonly Counter _instructions;
    private readonly IntervalTicks? _ticks;
    private readonly string? _timingName;
    private readonly ITraceTiming? _timing;
    private readonly List<TraceStep> _steps = [];
    private readonly TraceProfiler? _profiler;

    public HierarchyPlayer(
        MachineDescription machine, bool classify, RehearsalLog? rehearsalLog = null, ProgramImage? program = null,
        ulong interval = 0, IReadOnlyList<ThreadSource>? threads = null, bool boundsExposure = false,
        TraceProfiler? profiler = null)
    {
        _bank = new CounterBank { BoundsExposure = boundsExposure };
        _machine = machine.CoreMechanisms is [{ } choice, ..]
            ? throw new InputException($"{choice.Origin}: core.{choice.Mechanism.Name} needs a program, not a trace.")
            : machine.Hierarchy.IsSteeredByProgram
            ? throw new InputException($"{machine.Name}: l1d.resize by software needs a program, not a trace.")
            : machine;
        var hierarchy = new Hierarchy(
            machine.Hierarchy, machine.Seed, _bank, classify, rehearsalLog, JumpScan.For(machine.Hierarchy, program),
            interval);
        _memory = new MemorySystem(hierarchy, _bank);
        _instructions = _bank.Create("instructions");
        _ticks = hierarchy.Ticks;
        _timingName = TimingModels.NameOf(machine, threads);
        _timing = _timingName is null
            ? null
            : TimingModels.ForTrace(machine, _memory, _bank, _instructions, threads ?? []);
        _profiler = profiler;
        profiler?.Attach(_memory, _bank);
        Plan = _ticks is null && _timing is null && profiler is null ? FilterPlan.For(hierarchy) : default;
    }

    public FilterPlan Plan { get; }

    /// <summary>Cycles since the start, measured or not.</summary>
    public ulong Now => _memory.Now;

    /// <param name="references">At least those that <see cref="Plan"/> keeps.</param>
    public void Play(ReadOnlySpan<Reference> references, List<Segment> segments)
    {
        if (_timing is not null)
        {
            PlayStepByStep(_timing, references, segments);
            return;
        }

        StartShortCuts();
        (int segment, int cycle, int fetches, int reads, int writes) = (0, 0, 0, 0, 0);
        foreach (ref readonly Reference reference in references)
        {
            if (_ticks is not null && reference.Cycle > cycle)
            {
                _ticks.BeginCycle(executes: reference.IdleCycles == 0);
            }

            _memory.PassCycles(reference.Cycle - cycle);
            cycle = reference.Cycle;
            switch (reference.Kind)
            {
                case ReferenceKind.Fetch:
                    _memory.ServeFetchOrRepeat(reference.Address, reference.Length);
                    fetches++;
                    break;
                case ReferenceKind.FetchRun:
                    PlayRun(reference);
                    (fetches, cycle) = (fetches + reference.Length, cycle + reference.Length - 1);
                    break;
                case ReferenceKind.Read:
                    _memory.AccessDataOrRepeat(AccessKind.Read, reference.Address, reference.Length, reference.Pc);
                    reads++;
                    break;
                case ReferenceKind.Write:
                    _memory.AccessDataOrRepeat(AccessKind.Write, reference.Address, reference.Length, reference.Pc);
                    writes++;
                    break;
                case ReferenceKind.OtherRead:
                    _memory.ReadWithoutPrefetch(reference.Address, reference.Length, reference.Pc);
                    reads++;
                    break;
                default:
                    _memory.StopShortCuts();
                    EndSegment(segments[segment++], fetches, reads, writes);
                    StartShortCuts();
                    (cycle, fetches, reads, writes) = (0, 0, 0, 0);
                    break;
            }

            if (_profiler is not null && reference.Kind is not (ReferenceKind.FetchRun or ReferenceKind.Boundary))
            {
                bool isFetch = reference.Kind == ReferenceKind.Fetch;
                _profiler.Charge(reference.Kind, isFetch ? reference.Address : reference.Pc);
            }
        }
    }

    /// <summary>Ends the stream. Call it once.</summary>
    public RunResult Finish(StopReason stop, bool flush = false)
    {
        if (stop != StopReason.Interrupted)
        {
            _timing?.Finish();
        }

        _memory.StopShortCuts();
        _memory.Hierarchy.Commits?.End(completes: true);
        if (flush)
        {
            _memory.Hierarchy.Flush(_memory.Now);
        }

        _profiler?.ChargeToNoPc();
        _ticks?.Series?.End(_instructions.Value);
        _bank.Close();
        var result = RunResult.OfMemory(stop, _machine, _memory, _bank, _instructions.Value);
        return (_timing as ThreadedRun)?.AddTo(result) ?? result;
    }

    /// <summary>Mechanisms that follow the run cycle by cycle have to be up to date in each.</summary>
    private void StartShortCuts()
    {
        if (_ticks is not { HasMechanisms: true } && _memory.Hierarchy.Commits is null)
        {
            _memory.StartShortCuts();
        }
    }

    private void PlayStepByStep(ITraceTiming timing, ReadOnlySpan<Reference> references, List<Segment> segments)
    {
        int ended = 0;
        _steps.Clear();
        TraceSteps.Append(_steps, references);
        foreach (TraceStep step in _steps)
        {
            if (step.Kind is null)
            {
                Segment segment = segments[ended++];
                EndSegment(segment, segment.Fetches, segment.Reads, segment.Writes);
                continue;
            }

            if (step.BeginsCycle)
            {
                timing.BeginCycle(step.Completes);
            }

            timing.Serve(step.Access);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void PlayRun(in Reference run)
    {
        FetchCommits? commits = _memory.Hierarchy.Commits;
        commits?.BeginCycle(executes: run.IdleCycles == 0);
        _memory.ServeFetchOrRepeat(run.Address);
        _profiler?.Charge(ReferenceKind.Fetch, run.Address);
        if (commits is null && _ticks is null && _profiler is null)
        {
            _memory.FetchRun(run.Address + AddressSpace.InstructionBytes, run.Length - 1);
            return;
        }

        for (int cycle = 1; cycle < run.Length; cycle++)
        {
            commits?.BeginCycle(executes: cycle >= run.IdleCycles);
            _ticks?.BeginCycle(executes: cycle >= run.IdleCycles);
            ulong address = run.Address + (ulong)(cycle * AddressSpace.InstructionBytes);
            _memory.Fetch(address);
            _profiler?.Charge(ReferenceKind.Fetch, address);
        }
    }

    private void EndSegment(Segment segment, int fetchesServed, int readsServed, int writesServed)
    {
        _memory.CountShortcutFetches((ulong)(segment.Fetches - fetchesServed));
        _memory.CountShortcutData((ulong)(segment.Reads - readsServed), (ulong)(segment.Writes - writesServed));
        _instructions.Add((ulong)segment.Instructions);
        if (segment.End == SegmentEnd.RegionBegins && !_bank.HasRegion)
        {
            _profiler?.Restart();
        }

        _bank.Follow(segment.End);
        if (segment.End == SegmentEnd.Sleep && _timing is not null)
        {
            _timing.Sleep(segment.Operand);
        }
        else if (segment.End == SegmentEnd.Sleep)
        {
            _memory.Sleep(segment.Operand);
        }
        else if (segment.End == SegmentEnd.CodeWritten)
        {
            _memory.InvalidateCode(segment.Operand);
        }
        else if (segment.EndsWithCacheCommand && _timingName is not null)
        {
            CacheCommands.RefuseUnder(_timingName);
        }
        else if (segment.EndsWithCacheCommand)
        {
            _memory.Obey(segment.End, segment.Operand);
            _profiler?.ChargeToNoPc();
        }
    }
}
