using Spear2Emu.Emulator.Pipeline;
using Spear2Emu.Emulator.Running;
using Spear2Emu.Memory;

namespace Spear2Emu.Emulator.Threads;

internal static class ProgramCycle
{
    /// <summary>Steps a thread's pipeline, makes that cycle's accesses, and parks the thread if it sleeps.</summary>
    public static void Run(
        SmtCore core, HardwareThread thread, Machine machine, PipelineEngine pipeline, in UpcomingCycle next)
    {
        pipeline.Step();
        core.Issue(thread, next.Completes);
        core.Serve(thread, next.Fetch);
        if (next.Data is { } access)
        {
            core.Serve(thread, access);
        }

        if (machine.Control.IsAsleep)
        {
            ulong wakeCycle = machine.Control.NextInterruptCycle;
            thread.SleepThrough(wakeCycle == InterruptLines.Never
                ? throw new GuestFaultException(Simulation.EndlessSleep)
                : Math.Max(1, wakeCycle) - 1);

            // Or the run would let time pass for all threads.
            machine.Control.IsAsleep = false;
        }
    }
}
