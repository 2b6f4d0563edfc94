using System.Runtime.CompilerServices;
using Spear2Emu.Caches.Faults;
using Spear2Emu.Common;
using Spear2Emu.Common.Metrics;
using Spear2Emu.Emulator.Description;
using Spear2Emu.Emulator.Fast;
using Spear2Emu.Emulator.Pipeline;
using Spear2Emu.Emulator.Regions;
using Spear2Emu.Emulator.Results;
using Spear2Emu.Emulator.Threads;
using Spear2Emu.Emulator.Trials;
using Spear2Emu.Loader;
using Spear2Emu.Memory;

namespace Spear2Emu.Emulator.Running;

/// <summary>
/// One run of a program on a machine. It picks the engine for each stretch, and decides when the run ends.
/// </summary>
internal sealed class Simulation : IDisposable
{
    public const string EndlessSleep = "went to sleep with no interrupt that could wake it";

    // Unfrozen cycles between looks at the cancellation token: a small part of a second on any engine.
    private const ulong FastSlice = 1 << 25;
    private const int PipelineSlice = 1 << 16;

    private readonly ProgramImage _program;
    private readonly RunOptions _options;
    private readonly PipelineEngine _pipeline;

    [NotCopied]
    private FastEngine? _fast;

    [NotCopied]
    private FastEngine? _leaper;

    [NotCopied]
    private SharedEngines? _lender;
    private FunctionRegion? _region;
    private bool _isWarmingUp;
    private GuestFault? _fault;
    private bool _isUnrecoverable;

    /// <param name="cancellation">Cuts short the rehearsals that some mechanisms need.</param>
    public Simulation(MachineDescription description, ProgramImage program, RunOptions options,
        CancellationToken cancellation = default)
    {
        options = Rehearsal.Prepare(description, program, options, cancellation);
        (_program, _options) = (program, options);
        MaxCycles = options.MaxCycles;
        Machine = new Machine(description, program, options);
        _pipeline = new PipelineEngine(Machine, program.Entry);
        _isWarmingUp = options.WarmUpInstructions > 0;
        if (_isWarmingUp)
        {
            Machine.Bank.BeginWarmUp();
        }

        _region = options.Region is null ? null : new FunctionRegion(Machine, program.Symbols, options.Region);
    }

    public Machine Machine { get; }

    public RunOptions Options => _options;

    public PipelineEngine Pipeline => _pipeline;

    /// <summary>
    /// The engine that the run has used, which is the interpreter where native code is not to be had.
    /// </summary>
    public Engine Engine => _fast is null ? Engine.Pipeline : _fast.Translates ? Engine.Fast : Engine.Interpreter;

    public ulong NativeCycles => _fast?.NativeCycles ?? 0;

    /// <summary>Whether the program has halted or been stopped, or the cycle limit is reached.</summary>
    public bool HasEnded => !CanGoOn(MaxCycles);

    /// <summary>The instruction that executes next.</summary>
    public uint Pc => _pipeline.Pc;

    public ulong MaxCycles { get; set; }

    public IEnumerable<IFaultTarget> CoreFaultTargets =>
    [
        new RegisterBits(_pipeline, _program.Width), new FramePointerBits(Machine),
        .. Machine.CoreFaults?.FaultTargets ?? [],
    ];

    public static RunResult Run(MachineDescription description, ProgramImage program, RunOptions options)
    {
        using var simulation = new Simulation(description, program, options);
        return simulation.Run();
    }

    /// <summary>
    /// Runs on until the clock has reached a cycle, and through that cycle's freeze, or until the run ends.
    /// </summary>
    /// <param name="progress">Called every few milliseconds, between cycles.</param>
    public void RunUntil(ulong cycle, Action<Machine>? progress = null, CancellationToken cancellation = default)
    {
        WatchRegion();

        // Blocks that show every cycle to an observer do not tell the profiler of their calls.
        bool needsPipeline = Machine is { Profiler.Calls: not null, Observer.NeedsEveryCycle: true };
        needsPipeline |= _options.Engine == Engine.Pipeline;
        if (!needsPipeline && Machine is { DataPath: null, Driver: null } && !HasEnded)
        {
            _fast ??= _lender?.TimedFor(Machine, _options) ?? new FastEngine(Machine, _options);
        }

        while (!HasEnded && Machine.Memory.Now < cycle && !cancellation.IsCancellationRequested)
        {
            RunSlice(Math.Min(cycle, MaxCycles));
            progress?.Invoke(Machine);
        }
    }

    /// <summary>As <see cref="RunUntil"/>, for a run on the pipeline that uses the fast engine for a stretch.</summary>
    /// <param name="isLong">Says that the translator is worth loading at once.</param>
    public void LeapUntil(ulong cycle, bool isLong)
    {
        _fast = _leaper ??= new FastEngine(Machine, _options with { IsOneOfMany = isLong });
        RunUntil(cycle);
        _fast = null;
    }

    /// <summary>Frees the engine that leaps have used, with its blocks. The next leap makes a new one.</summary>
    public void ForgetLeaps()
    {
        _leaper?.Dispose();
        _leaper = null;
    }

    /// <summary>Runs until an instruction that names a register is next, but no further than some cycles.</summary>
    /// <returns>Whether that instruction overwrites the register without reading it.</returns>
    public bool RunUntilOverwritten(int register, int mostCycles)
    {
        for (int step = 0; step < mostCycles && !HasEnded; step++)
        {
            if (_pipeline.NextInstruction is { } next && (next.Reads(register) || next.Destination == register))
            {
                return !next.Reads(register) && next.Definition.Condition == Isa.Condition.Always;
            }

            Step(MaxCycles);
        }

        return false;
    }

    /// <summary>Runs to the end. Call it once.</summary>
    public RunResult Run(Action<Machine>? progress = null, CancellationToken cancellation = default)
    {
        RunUntil(ulong.MaxValue, progress, cancellation);
        StopReason stop = Finish();
        var result = RunResult.Collect(Machine, _pipeline, stop, _fault);
        result = (Machine.Driver as ThreadedRun)?.AddTo(result) ?? result;
        if (_options.Argv0 is not null && !Machine.Host.GaveArgv0 && stop == StopReason.Halt)
        {
            result =
                result.WithWarnings("argv0 has no effect: the program never asks for its name; if it is C, rebuild it");
        }

        return _region is null ? result : WithRegion(result, _region);
    }

    /// <summary>Ends the run as <c>Run</c> does, but collects no figures.</summary>
    public StopReason Finish()
    {
        ulong limit = MaxCycles;
        if (_pipeline.HasHalted && Machine.Memory.Now <= limit && Machine.DataPath?.End() is { } error)
        {
            Stop(error, Machine.Memory.Now);
        }

        StopReason stop = _isUnrecoverable ? StopReason.Due
            : _fault is not null ? StopReason.Fault
            : _pipeline.HasHalted ? StopReason.Halt
            : Machine.Memory.Now >= limit ? StopReason.Limit
            : StopReason.Interrupted;
        if (Machine.Memory.Now > limit)
        {
            Machine.Memory.CutFreezeAt(limit, _pipeline.LatestDataStall);
            stop = _fault is not null ? stop : StopReason.Limit;
        }

        Machine.Observer?.OnRunEnded();
        if (_region is { IsInside: true })
        {
            Machine.Observer?.OnRegion(begins: false);
        }
        return stop;
    }

    /// <summary>For a run whose statistics nobody will read, which need not stop at the region's edges.</summary>
    public void IgnoreRegion()
    {
        _region = null;
        Machine.Breakpoints.Clear();
    }

    /// <summary>Makes the run use an engine that has served other copies of it. Call it before it runs on.</summary>
    public void Borrow(SharedEngines engines) => _lender = engines;

    public void Dispose()
    {
        ForgetLeaps();
        if (_lender is null)
        {
            _fast?.Dispose();
        }
    }

    private static RunResult WithRegion(RunResult result, FunctionRegion region)
    {
        if (!region.WasReached)
        {
            return result with { MissedRegion = region.Name };
        }

        // Programs often end with a call of exit in main.
        bool isOpen = region.IsInside && result.Stop == StopReason.Halt && region.Name != "main";
        return !isOpen ? result : result.WithWarnings(
            $"the region '{region.Name}' never returned, so it is measured to the end of the run");
    }

    private void Stop(Exception cause, ulong cycle)
    {
        _isUnrecoverable = cause is UnrecoverableErrorException;
        _fault = GuestFault.At(cause.Message, _pipeline.Pc, Math.Min(cycle, Machine.Memory.Now), _program);
    }

    private void RunSlice(ulong limit)
    {
        if (_fast is null && !_isWarmingUp && _region is null && Machine.Driver is null && !Machine.Control.IsAsleep)
        {
            RunPipeline(limit);
            return;
        }

        bool tryFast = true;
        Counter unfrozen = Machine.Memory.UnfrozenCycles;
        ulong sliceEnd = unfrozen.Value + FastSlice;
        for (int step = 0; step < PipelineSlice && unfrozen.Value < sliceEnd && CanGoOn(limit); step++)
        {
            bool ranFast = tryFast && _fast is not null && !Machine.Control.IsAsleep
                && _region?.NeedsEveryCycle != true && TryFast(limit);
            if (!ranFast || CanGoOn(limit))
            {
                Step(limit);
            }

            // After a failed attempt, the next jump target is the first place where another is likely to succeed.
            tryFast = ranFast || _pipeline.HasJustJumped;
        }
    }

    /// <summary>A slice of <see cref="Step"/>s, while none of them has more to do than step the pipeline.</summary>
    private void RunPipeline(ulong limit)
    {
        try
        {
            _pipeline.Run(PipelineSlice, limit);
        }
        catch (Exception cause) when (cause is GuestFaultException or UnrecoverableErrorException)
        {
            Stop(cause, Machine.Memory.Hierarchy.Clock.Cycle);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private bool CanGoOn(ulong limit) => !_pipeline.HasHalted && _fault is null && Machine.Memory.Now < limit;

    private bool TryFast(ulong limit)
    {
        ulong interruptCycle = Machine.Control.NextInterruptCycle;
        ulong deadline = Math.Min(limit, interruptCycle == 0 ? 0 : interruptCycle - 1);
        ulong maxCycles = _isWarmingUp
            ? Math.Min(FastSlice, _options.WarmUpInstructions - Machine.Counters.Instructions.Value)
            : FastSlice;
        bool ran = _fast!.TryRun(_pipeline, deadline, maxCycles);
        EndWarmUpIfDue();
        WatchRegion();
        return ran;
    }

    private void Step(ulong limit)
    {
        ulong cycle = Machine.Memory.Now + 1;
        try
        {
            if (Machine.Control.IsAsleep && KeepSleeping(limit))
            {
                return;
            }

            if (Machine.Driver is { } driver)
            {
                driver.Step(_pipeline, MaxCycles);
            }
            else
            {
                _pipeline.Step();
            }
        }
        catch (Exception cause) when (cause is GuestFaultException or UnrecoverableErrorException)
        {
            Stop(cause, cycle);
        }

        EndWarmUpIfDue();
        WatchRegion();
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void WatchRegion()
    {
        if (_region is not null && !HasEnded)
        {
            _region.Watch(_pipeline);
        }
    }

    /// <summary>Lets time pass up to the cycle that takes the waking interrupt.</summary>
    private bool KeepSleeping(ulong limit)
    {
        ulong wakeCycle = Machine.Control.NextInterruptCycle;
        if (wakeCycle == InterruptLines.Never)
        {
            throw new GuestFaultException(EndlessSleep);
        }

        if (wakeCycle <= Machine.Memory.Now + 1)
        {
            Machine.Control.IsAsleep = false;
            return false;
        }

        ulong cycles = Math.Min(wakeCycle - 1, limit) - Machine.Memory.Now;
        Machine.Observer?.OnSleep(cycles);
        Machine.Memory.Sleep(cycles);
        return true;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void EndWarmUpIfDue()
    {
        if (_isWarmingUp && Machine.Counters.Instructions.Value >= _options.WarmUpInstructions)
        {
            _isWarmingUp = false;
            Machine.Observer?.OnWarmedUp();
            Machine.Bank.EndWarmUp();
        }
    }
}
