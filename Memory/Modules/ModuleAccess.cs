namespace Spear2Emu.Memory.Modules;

/// <summary>A load from or a store to an extension module.</summary>
public readonly struct ModuleAccess
{
    private readonly ModuleBus _bus;
    private readonly ulong _cycle;

    internal ModuleAccess(ModuleBus bus, int offset, int sizeBytes, ulong cycle) =>
        (_bus, Offset, SizeBytes, _cycle) = (bus, offset, sizeBytes, cycle);

    /// <summary>From the module's base, 0 to 31; a multiple of the size.</summary>
    public int Offset { get; }

    /// <summary>1, 2 or 4.</summary>
    public int SizeBytes { get; }

    /// <summary>
    /// The cycle in which the instruction executes, counted from 1, frozen cycles included. Reading it tells a sweep
    /// that the program depends on time, and so has to run once for each machine.
    /// </summary>
    public ulong Cycle
    {
        get
        {
            _bus.TimeWasRead = true;
            return _cycle;
        }
    }

    /// <summary>The cycle, for a use that cannot change what a program which ends normally does.</summary>
    internal ulong WatchdogCycle => _cycle;

    internal ModuleBus Bus => _bus;

    /// <summary>Whether the access includes the byte at <paramref name="offset"/>.</summary>
    public bool Covers(int offset) => offset >= Offset && offset < Offset + SizeBytes;

    /// <summary>
    /// Makes an external line, 1 to 7, pending at the start of a later cycle, replacing any earlier plan.
    /// </summary>
    /// <param name="cycle"><see cref="ulong.MaxValue"/> only cancels.</param>
    public void ScheduleInterrupt(int line, ulong cycle)
    {
        ArgumentOutOfRangeException.ThrowIfLessThan(line, 1);
        ArgumentOutOfRangeException.ThrowIfGreaterThan(line, 7);
        _bus.Interrupts.Schedule(line, Math.Max(cycle, Cycle + 1));
    }
}
