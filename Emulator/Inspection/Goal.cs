using Spear2Emu.Memory;

namespace Spear2Emu.Emulator.Inspection;

/// <summary>Why a session has stopped moving.</summary>
internal enum Arrival
{
    Instruction,
    Breakpoint,
    Miss,
    WriteBack,
    Watch,
    Line,

    /// <summary>The bound on the cycles was reached, or the search was cancelled.</summary>
    Bound,
    End,
    Reset,
}

/// <summary>What to stop at, going forward or back. The first part that is met counts.</summary>
internal sealed record Goal
{
    /// <summary>Stops once an instruction has completed, and any freeze is over.</summary>
    public bool Instruction { get; init; }

    /// <summary>Instruction indices. Stops in the last cycle before one of them executes.</summary>
    public IReadOnlySet<uint>? Breakpoints { get; init; }

    /// <summary>Says whether a breakpoint that has been reached is to be passed this time.</summary>
    public Func<uint, bool>? Passes { get; init; }

    /// <summary>Stops in the last cycle before an instruction executes for which this holds.</summary>
    public Func<uint, OpenCalls, bool>? Before { get; init; }

    /// <summary>Instruction indices. Stops in the cycle in which one of them executes.</summary>
    public IReadOnlySet<uint>? Lines { get; init; }

    /// <summary>Stops in the cycle of a demand miss: in any cache, or in <see cref="Cache"/>.</summary>
    public bool Miss { get; init; }

    public string? Cache { get; init; }

    /// <summary>Stops in a cycle in which any cache writes a line back.</summary>
    public bool WriteBack { get; init; }

    /// <summary>Ranges of data memory. Stops in the cycle of a store to one.</summary>
    public IReadOnlyList<(uint Address, uint SizeBytes)> Watches { get; init; } = [];

    /// <summary>The instructions whose executions <see cref="Tally"/> counts.</summary>
    public IReadOnlySet<uint>? Places => Breakpoints ?? Lines;

    public bool CanBeTallied =>
        !Instruction && Before is null && Watches.Count == 0 && (Breakpoints is null || Lines is null);

    /// <summary>A count that stays the same over a leap in which the goal is not met.</summary>
    public ulong Tally(RecordedRun run) => run.Machine.Memory.Hierarchy.Caches.Aggregate(
        run.PlacesPassed,
        (sum, cache) => sum + (WriteBack ? cache.Counters.Writebacks.Value : 0)
            + (Miss && (Cache ?? cache.Name) == cache.Name ? cache.Counters.Misses : 0));

    /// <summary>Whether the latest beat meets the goal, and in which of its cycles.</summary>
    public (Arrival Arrival, ulong Cycle)? MetBy(RecordedRun run)
    {
        ref Beat beat = ref run.Latest;
        return Miss && HasMissed(run) ? (Arrival.Miss, beat.Start)
            : WriteBack && beat.WritesBack ? (Arrival.WriteBack, beat.Start)
            : Watches.Count > 0 && beat.Data is (AccessKind.Write, uint address, int size) && IsWatched(address, size)
                ? (Arrival.Watch, beat.Start)
            : Breakpoints is not null && IsAtBreakpoint(run) ? (Arrival.Breakpoint, beat.End)
            : Before is not null && IsBeforeInstruction(run) && Before(run.Simulation.Pc, run.Calls)
                ? (Arrival.Instruction, beat.End)
            : beat.Completes && Lines?.Contains(beat.Execute.Pc) == true ? (Arrival.Line, beat.Start)
            : Instruction && beat.Completes ? (Arrival.Instruction, beat.End)
            : null;
    }

    private static bool IsBeforeInstruction(RecordedRun run) =>
        run.Simulation is { Pipeline.NextInstruction: not null, HasEnded: false } && !run.Latest.IsAsleep;

    private bool IsAtBreakpoint(RecordedRun run) =>
        IsBeforeInstruction(run) && Breakpoints!.Contains(run.Simulation.Pc)
        && Passes?.Invoke(run.Simulation.Pc) != true;

    private bool IsWatched(ulong address, int size) => Watches.Any(
        watch => address < (ulong)watch.Address + watch.SizeBytes && watch.Address < address + (ulong)size);

    private bool HasMissed(RecordedRun run)
    {
        for (long number = run.Latest.FirstLookup; number < run.Latest.EndLookup; number++)
        {
            ref Lookup lookup = ref run.Lookups[number];
            if (!lookup.IsHit && !lookup.Access.IsPrefetch
                && (Cache is null || run.Machine.Memory.Hierarchy.Caches[lookup.Cache].Name == Cache))
            {
                return true;
            }
        }

        return false;
    }
}
