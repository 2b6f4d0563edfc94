using Spear2Emu.Common.Metrics;
using Spear2Emu.Emulator.Description;
using Spear2Emu.Emulator.Fast;
using Spear2Emu.Emulator.Pipeline;
using Spear2Emu.Emulator.Results;
using Spear2Emu.Loader;
using Spear2Emu.Memory;

namespace Spear2Emu.Emulator;

/// <summary>One run of a program on a machine. It picks the engine for each stretch, and decides when the run ends.</summary>
internal sealed class Simulation : IDisposable
{
    // Unfrozen cycles between looks at the cancellation token: a few milliseconds on either engine.
    private const ulong FastSlice = 1 << 22;
    private const int PipelineSlice = 1 << 16;

    private readonly ProgramImage _program;
    private readonly RunOptions _options;
    private readonly PipelineEngine _pipeline;
    private FastEngine? _fast;
    private bool _isWarmingUp;
    private GuestFault? _fault;

    /// <param name="cancellation">Cuts short the rehearsals that some mechanisms need.</param>
    public Simulation(MachineDescription description, ProgramImage program, RunOptions options, CancellationToken cancellation = default)
    {
        options = Rehearsal.Prepare(description, program, options, cancellation);
        (_program, _options) = (program, options);
        Machine = new Machine(description, program, options);
        _pipeline = new PipelineEngine(Machine, program.Entry);
        _isWarmingUp = options.WarmUpInstructions > 0;
        if (_isWarmingUp)
        {
            Machine.Bank.BeginWarmUp();
        }
    }

    public Machine Machine { get; }

    /// <summary>The engine that the run has used, which is the interpreter where native code is not to be had.</summary>
    public Engine Engine => _fast is null ? Engine.Pipeline : _fast.Translates ? Engine.Fast : Engine.Interpreter;

    public ulong NativeCycles => _fast?.NativeCycles ?? 0;

    private bool HasEnded => _pipeline.HasHalted || _fault is not null;

    public static RunResult Run(MachineDescription description, ProgramImage program, RunOptions options)
    {
        using var simulation = new Simulation(description, program, options);
        return simulation.Run();
    }

    /// <summary>Runs to the end. Call it once.</summary>
    /// <param name="progress">Called every few milliseconds, between cycles.</param>
    public RunResult Run(Action<Machine>? progress = null, CancellationToken cancellation = default)
    {
        _fast = _options.Engine == Engine.Pipeline ? null : new FastEngine(Machine, _options);
        ulong limit = _options.MaxCycles;
        while (!HasEnded && Machine.Memory.Now < limit && !cancellation.IsCancellationRequested)
        {
            RunSlice(limit);
            progress?.Invoke(Machine);
        }

        StopReason stop = _fault is not null ? StopReason.Fault
            : _pipeline.HasHalted ? StopReason.Halt
            : Machine.Memory.Now >= limit ? StopReason.Limit
            : StopReason.Interrupted;
        if (Machine.Memory.Now > limit)
        {
            Machine.Memory.CutFreezeAt(limit, _pipeline.LatestDataStall);
            stop = stop == StopReason.Fault ? stop : StopReason.Limit;
        }

        Machine.Observer?.OnRunEnded();
        return RunResult.Collect(Machine, _pipeline, stop, _fault);
    }

    public void Dispose() => _fast?.Dispose();

    private void RunSlice(ulong limit)
    {
        bool tryFast = true;
        Counter unfrozen = Machine.Memory.UnfrozenCycles;
        ulong sliceEnd = unfrozen.Value + FastSlice;
        for (int step = 0; step < PipelineSlice && unfrozen.Value < sliceEnd && !HasEnded && Machine.Memory.Now < limit; step++)
        {
            bool ranFast = tryFast && _fast is not null && !Machine.Control.IsAsleep && TryFast(limit);
            if (Machine.Memory.Now < limit)
            {
                Step(limit);
            }

            // After a failed attempt, the next jump target is the first place where another is likely to succeed.
            tryFast = ranFast || _pipeline.HasJustJumped;
        }
    }

    private bool TryFast(ulong limit)
    {
        ulong interruptCycle = Machine.Control.NextInterruptCycle;
        ulong deadline = Math.Min(limit, interruptCycle == 0 ? 0 : interruptCycle - 1);
        ulong maxCycles = _isWarmingUp
            ? Math.Min(FastSlice, _options.WarmUpInstructions - Machine.Counters.Instructions.Value)
            : FastSlice;
        bool ran = _fast!.TryRun(_pipeline, deadline, maxCycles);
        EndWarmUpIfDue();
        return ran;
    }

    private void Step(ulong limit)
    {
        ulong cycle = Machine.Memory.Now + 1;
        try
        {
            if (!Machine.Control.IsAsleep || !KeepSleeping(limit))
            {
                _pipeline.Step();
            }
        }
        catch (GuestFaultException fault)
        {
            _fault = GuestFault.At(fault.Message, _pipeline.Pc, Math.Min(cycle, Machine.Memory.Now), _program);
        }

        EndWarmUpIfDue();
    }

    /// <summary>Lets time pass up to the cycle that takes the waking interrupt.</summary>
    private bool KeepSleeping(ulong limit)
    {
        ulong wakeCycle = Machine.Control.NextInterruptCycle;
        if (wakeCycle == InterruptLines.Never)
        {
            throw new GuestFaultException("went to sleep with no interrupt that could wake it");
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
