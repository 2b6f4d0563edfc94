using Spear2Emu.Caches.Faults;
using Spear2Emu.Caches.Levels;
using Spear2Emu.Caches.Vulnerability;
using Spear2Emu.Common;
using Spear2Emu.Emulator.Results;
using Spear2Emu.Studies.Workloads;

namespace Spear2Emu.Studies.Faults;

/// <summary>The fault-free run that trials are judged against.</summary>
/// <param name="MayRejoin">Whether a trial that differs only in timing is sure to end as this run does.</param>
/// <param name="WroteCode">Whether lines were invalidated, which a damaged tag can make miss.</param>
internal sealed record GoldenRun(Ending Ending, ulong Cycles, bool MayRejoin, bool WroteCode)
{
    // A fault that has come and gone costs a few misses. In a run this many worst-case cycles long, that is no hang.
    private const long ShortestRunToRejoin = 100;

    /// <summary>The measured parts of the run, if faults are to strike only those.</summary>
    public IReadOnlyList<CycleWindow>? Windows { get; init; }

    /// <summary>The number of cycles from which faults are drawn.</summary>
    public ulong ExposedCycles { get; init; } = Cycles;

    /// <summary>A trial that takes longer has hung.</summary>
    public ulong CycleLimit => 2 * Cycles;

    private ulong[] WindowStarts => field ??= [.. Windows!.Select(window => window.Start)];

    private ulong[] ExposedBeforeWindows => field ??= SumUpWindows();

    /// <exception cref="OperationCanceledException">The user interrupted it.</exception>
    /// <exception cref="FailedRunException">The subject is a workload, and its run has failed.</exception>
    public static GoldenRun Of(IFaultSubject subject)
    {
        ExposureClock exposure = subject.Hierarchy.Exposure;
        exposure.Windows = [];
        Ending ending = subject.Finish();
        RunResult result = ending.Result;
        if (subject is ProgramSubject { Workload: not null } && result.Stop != StopReason.Interrupted)
        {
            FailedRunException.ThrowIfDisqualified(result);
        }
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
        if (exposure.Now == 0)
        {
            throw new InputException("No cycle is measured, so no fault can be drawn; shorten the warm-up.");
        }

        return new GoldenRun(ending, cycles, mayRejoin, hierarchy.HasInvalidatedCode)
        {
            Windows = exposure.Now < cycles ? exposure.Windows : null,
            ExposedCycles = exposure.Now,
        };
    }

    /// <summary>Turns faults that were drawn over <see cref="ExposedCycles"/> into faults of the whole run.</summary>
    public Fault[] Place(Fault[] faults) => Windows is null ? faults : Array.ConvertAll(faults, Place);

    public Fault Place(Fault fault)
    {
        if (Windows is null)
        {
            return fault;
        }

        int window = LastNotAbove(ExposedBeforeWindows, fault.Cycle);
        return fault with { Cycle = Windows[window].Start + fault.Cycle - ExposedBeforeWindows[window] };
    }

    /// <summary>How many of the cycles from which faults are drawn come before a cycle of the run.</summary>
    public ulong ExposedBefore(ulong cycle)
    {
        if (Windows is null)
        {
            return Math.Min(cycle, ExposedCycles);
        }

        int window = LastNotAbove(WindowStarts, cycle);
        return window < 0 ? 0 : Math.Min(
            ExposedBeforeWindows[window] + Math.Min(cycle, Windows[window].End) - Windows[window].Start, ExposedCycles);
    }

    private static int LastNotAbove(ulong[] ascending, ulong value)
    {
        int found = Array.BinarySearch(ascending, value);
        return found >= 0 ? found : ~found - 1;
    }

    private ulong[] SumUpWindows()
    {
        ulong[] before = new ulong[Windows!.Count];
        for (int i = 1; i < before.Length; i++)
        {
            before[i] = before[i - 1] + Windows[i - 1].End - Windows[i - 1].Start;
        }

        return before;
    }
}
