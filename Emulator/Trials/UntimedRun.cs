using Spear2Emu.Emulator.Fast;
using Spear2Emu.Emulator.Pipeline;
using Spear2Emu.Emulator.Results;
using Spear2Emu.Emulator.Running;
using Spear2Emu.Memory;

namespace Spear2Emu.Emulator.Trials;

/// <summary>
/// Finds out how a program ends without simulating its caches. They cannot change what it does, unless it looks at
/// the time; they only decide whether it ends before the cycle limit, and a <see cref="CycleBound"/> can show that.
/// </summary>
internal static class UntimedRun
{
    // Unfrozen cycles between looks at the bound.
    private const ulong Slice = 1 << 16;

    public static bool Suits(Simulation simulation) =>
        simulation.Options.Engine != Engine.Pipeline && !simulation.HasEnded
        && simulation.Machine is { DataPath: null, Driver: null, Observer: null, Modules.TimeWasRead: false }
        && CycleBound.Suits(simulation.Machine.Memory.Hierarchy);

    /// <summary>Runs to the end, after which the caches, the clock and the counters mean nothing.</summary>
    /// <returns>Null if only a timed run can tell.</returns>
    public static StopReason? Finish(Simulation simulation, SharedEngines engines, CancellationToken cancellation)
    {
        Machine machine = simulation.Machine;
        PipelineEngine pipeline = simulation.Pipeline;
        var bound = new CycleBound(machine.Memory.Hierarchy);
        machine.Observe(bound);
        FastEngine engine = engines.UntimedFor(machine, simulation.Options, bound);
        bool IgnoresTime() => bound.Latest < simulation.MaxCycles && !machine.Modules.TimeWasRead
            && machine.Control is { IsAsleep: false, NextInterruptCycle: InterruptLines.Never };

        try
        {
            for (bool tryFast = true; !pipeline.HasHalted;)
            {
                if (!IgnoresTime() || cancellation.IsCancellationRequested)
                {
                    return null;
                }

                bool ranFast = tryFast && engine.TryRun(pipeline, deadline: ulong.MaxValue, Slice);
                pipeline.Step();
                tryFast = ranFast || pipeline.HasJustJumped;
            }
        }
        catch (GuestFaultException)
        {
            return IgnoresTime() ? StopReason.Fault : null;
        }

        return IgnoresTime() ? StopReason.Halt : null;
    }
}
