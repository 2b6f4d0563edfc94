using Spear2Emu.Caches;
using Spear2Emu.Common;
using Spear2Emu.Emulator.Results;

namespace Spear2Emu.Studies.Faults;

/// <summary>The fault-free run that trials are judged against.</summary>
/// <param name="MayRejoin">Whether a trial that differs only in timing is sure to end as this run does.</param>
/// <param name="WroteCode">Whether lines were invalidated, which a damaged tag can make miss.</param>
internal sealed record GoldenRun(Ending Ending, ulong Cycles, bool MayRejoin, bool WroteCode)
{
    // A fault that has come and gone costs a few misses. In a run this many worst-case cycles long, that is no hang.
    private const long ShortestRunToRejoin = 100;

    /// <summary>A trial that takes longer has hung.</summary>
    public ulong CycleLimit => 2 * Cycles;

    /// <exception cref="OperationCanceledException">The user interrupted it.</exception>
    public static GoldenRun Of(IFaultSubject subject)
    {
        Ending ending = subject.Finish();
        RunResult result = ending.Result;
        if (result.Stop != StopReason.Halt)
        {
            throw result.Stop == StopReason.Interrupted ? new OperationCanceledException() : new InputException(
                $"Faults are judged against a run without them, which has to halt, but on {result.Machine.Name} it "
                + (result.Fault is { } fault
                    ? $"ends in a guest fault: {fault}." : "reaches the cycle limit; raise --max-cycles."));
        }

        Hierarchy hierarchy = subject.Hierarchy;
        ulong cycles = hierarchy.Clock.Now;
        long worstCycle = 1 + hierarchy.Instructions.WorstCaseCycles + hierarchy.Data.WorstCaseCycles;
        bool mayRejoin = subject.Simulation is not { } program
            || (!program.Machine.Modules.TimeWasRead && cycles >= (ulong)(ShortestRunToRejoin * worstCycle));
        return new GoldenRun(ending, cycles, mayRejoin, hierarchy.HasInvalidatedCode);
    }
}
