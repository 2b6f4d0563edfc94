using Spear2Emu.Memory;

namespace Spear2Emu.Emulator.Observers;

/// <summary>Sees a run as its hierarchy does, the same on every engine. Each call comes before its effect.</summary>
internal interface IRunObserver
{
    /// <summary>If not, the fast engine does not show it the cycles that it runs, and so keeps its speed.</summary>
    bool NeedsEveryCycle => true;

    /// <summary>How many cycles may go unseen before it has to be shown one.</summary>
    ulong CyclesUntilDue => ulong.MaxValue;

    void BeforeUnseenCycles()
    {
    }

    /// <param name="cycles">The unfrozen cycles that it was not shown.</param>
    /// <param name="instructions">Those that they completed.</param>
    void AfterUnseenCycles(ulong cycles, ulong instructions)
    {
    }
    /// <summary>An unfrozen cycle starts. Addresses are instruction indices.</summary>
    /// <param name="pc">The instruction in execute or, during a bubble, the one that the pipeline is waiting
    /// for.</param>
    /// <param name="executes">Whether execute holds an instruction. It completes unless the run ends with it.</param>
    void OnCycle(uint fetchPc, uint pc, bool executes);

    /// <summary>The current cycle loads from or stores to data memory; module accesses are not shown.</summary>
    void OnData(AccessKind kind, uint address, int sizeBytes)
    {
    }

    /// <summary>The programmer module overwrites an instruction, which invalidates its cached copies.</summary>
    void OnCodeWritten(uint index)
    {
    }

    void OnSleep(ulong cycles)
    {
    }

    /// <summary>The program begins or ends a region of interest in the current cycle.</summary>
    void OnMark(bool begins)
    {
    }

    /// <summary>The function that bounds the statistics is entered or left, between two cycles.</summary>
    void OnRegion(bool begins)
    {
    }

    /// <summary>The cycle that was started last completed the warm-up.</summary>
    void OnWarmedUp()
    {
    }

    void OnRunEnded()
    {
    }
}

/// <summary>An observer that does not look at the hierarchy, and so can be shown many cycles in one call.</summary>
internal interface IFetchRunObserver : IRunObserver
{
    /// <summary>Stands for <see cref="IRunObserver.OnCycle"/> in cycles that fetch consecutive instructions.</summary>
    /// <param name="idleCycles">How many of the first cycles execute no instruction.</param>
    /// <param name="lastPc">The instruction that the last cycle executes, if it executes one.</param>
    void OnCycles(uint fetchPc, int cycles, int idleCycles, uint lastPc);
}

internal sealed class ObserverPair(IRunObserver first, IRunObserver second) : IRunObserver
{
    private readonly IRunObserver[] _both = [first, second];

    public bool NeedsEveryCycle => first.NeedsEveryCycle || second.NeedsEveryCycle;

    public ulong CyclesUntilDue => Math.Min(first.CyclesUntilDue, second.CyclesUntilDue);

    public void BeforeUnseenCycles()
    {
        first.BeforeUnseenCycles();
        second.BeforeUnseenCycles();
    }

    public void AfterUnseenCycles(ulong cycles, ulong instructions)
    {
        first.AfterUnseenCycles(cycles, instructions);
        second.AfterUnseenCycles(cycles, instructions);
    }

    public void OnCycle(uint fetchPc, uint pc, bool executes)
    {
        first.OnCycle(fetchPc, pc, executes);
        second.OnCycle(fetchPc, pc, executes);
    }

    public void OnData(AccessKind kind, uint address, int sizeBytes)
    {
        first.OnData(kind, address, sizeBytes);
        second.OnData(kind, address, sizeBytes);
    }

    public void OnCodeWritten(uint index) => Array.ForEach(_both, observer => observer.OnCodeWritten(index));

    public void OnSleep(ulong cycles) => Array.ForEach(_both, observer => observer.OnSleep(cycles));

    public void OnMark(bool begins) => Array.ForEach(_both, observer => observer.OnMark(begins));

    public void OnRegion(bool begins) => Array.ForEach(_both, observer => observer.OnRegion(begins));

    public void OnWarmedUp() => Array.ForEach(_both, observer => observer.OnWarmedUp());

    public void OnRunEnded() => Array.ForEach(_both, observer => observer.OnRunEnded());
}
