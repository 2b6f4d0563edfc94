using Spear2Emu.Common;
using Spear2Emu.Common.Metrics;
using Spear2Emu.Memory;

namespace Spear2Emu.Emulator.Threads;

/// <summary>What the core keeps for one thread: its address space, and until when it is parked.</summary>
internal sealed class HardwareThread(int number, CounterBank bank)
{
    // Far apart, and each about a third of any way's size on from the last. Programs are all linked to the same
    // addresses, and would otherwise meet in the same sets, which paging prevents on a real machine.
    private const ulong SpaceDistance = (1UL << AddressSpace.ThreadShift) + 0x15540;

    // So that stalls which add up to a whole cycle make one, although their sum falls a bit short.
    private const double Rounding = 1e-9;

    private double _carry;

    public int Number => number;

    public Counter Instructions { get; } = bank.Create("instructions");

    /// <summary>Those that have passed until it ended.</summary>
    public Counter Cycles { get; } = bank.Create("cycles");

    public bool HasEnded { get; set; }

    /// <summary>The last cycle in which it waits for a fetch. Its data and then its sleep follow.</summary>
    public ulong FetchesUntil { get; private set; }

    public ulong StallsUntil { get; private set; }

    public ulong ParkedUntil { get; private set; }

    public ulong Translate(ulong address) => address + ((ulong)number * SpaceDistance);

    public void Issue(ulong cycle, bool completes)
    {
        FetchesUntil = StallsUntil = ParkedUntil = cycle;
        Instructions.Add(completes ? 1UL : 0);
    }

    /// <summary>Adds to the stall of the cycle that it issued last. A fraction is carried to its next stall.</summary>
    public void Stall(AccessKind cause, double cycles)
    {
        ulong whole = (ulong)(_carry + cycles + Rounding);
        _carry += cycles - whole;
        FetchesUntil += cause == AccessKind.Fetch ? whole : 0;
        ParkedUntil = StallsUntil += whole;
    }

    public void SleepThrough(ulong cycle) => ParkedUntil = Math.Max(ParkedUntil, cycle);

    public Table Report()
    {
        Table metrics = [];
        metrics.Include(Instructions, Cycles);
        metrics["cpi"] = Numbers.Ratio(Cycles.Value, Instructions.Value);
        return metrics;
    }
}
