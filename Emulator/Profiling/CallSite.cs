using Spear2Emu.Loader;

namespace Spear2Emu.Emulator.Profiling;

/// <summary>
/// Costs that are summed over stretches of a run. Most calls have no stall or miss, and change the first two only.
/// </summary>
internal sealed class CallCost(int missFigures)
{
    public const int Cycles = 0;
    public const int FetchStalls = 1;
    public const int DataStalls = 2;
    public const int FirstMiss = 3;

    /// <summary>Unfrozen cycles of the fast engine.</summary>
    public ulong FastCycles { get; set; }

    public ulong Instructions { get; set; }

    /// <summary>All other cycles, the stalls, and then the figures of <see cref="InstructionCost.Misses"/>.</summary>
    public ulong[] Rest { get; } = new ulong[FirstMiss + missFigures];

    public void Clear()
    {
        FastCycles = 0;
        Instructions = 0;
        Array.Clear(Rest);
    }

    /// <param name="unloggedFetchCycles">As in <see cref="Profiler.UnloggedFetchCycles"/>.</param>
    public InstructionCost At(uint pc, int unloggedFetchCycles)
    {
        ulong unlogged = FastCycles * (ulong)unloggedFetchCycles;
        var cost = new InstructionCost(pc, missFigures)
        {
            Cycles = FastCycles + unlogged + Rest[Cycles],
            Executions = Instructions,
            FetchStalls = unlogged + Rest[FetchStalls],
            DataStalls = Rest[DataStalls],
        };
        Rest.AsSpan(FirstMiss).CopyTo(cost.Misses);
        return cost;
    }
}

/// <summary>A function that has been called.</summary>
internal sealed class Callee(Symbol symbol)
{
    public Symbol Symbol => symbol;

    public bool IsArithmetic { get; } = RoutineShares.IsArithmetic(symbol.Name);

    public int OpenCalls { get; set; }
}

/// <summary>The calls from one instruction to one address.</summary>
internal sealed class CallSite(uint pc, uint target, Callee callee, int missFigures)
{
    public uint Pc => pc;

    public uint Target => target;

    public Callee Callee => callee;

    public HeapRoutine HeapRoutine { get; init; }

    public ulong Calls { get; set; }

    public int OpenCalls { get; set; }

    /// <summary>Of the calls that were made while the callee had no other open.</summary>
    public CallCost Outermost { get; } = new(missFigures);

    /// <summary>Of the other calls, unless one from this very place was open, which has their cost already.</summary>
    public CallCost Recursive { get; } = new(missFigures);

    /// <summary>Of the calls that lead from other code into an arithmetic routine.</summary>
    public CallCost Arithmetic { get; } = new(missFigures);

    /// <summary>The part of <see cref="Arithmetic"/> that was spent outside such routines, as in a handler.</summary>
    public CallCost OutsideArithmetic { get; } = new(missFigures);
}
