namespace Spear2Emu.Caches.Energy;

/// <summary>How much of a cache is in use, which prices its accesses and its leakage.</summary>
/// <param name="Overhead">The share that the mechanism's own hardware adds to both.</param>
internal readonly record struct PowerState(
    long ActiveBytes, int ProbedWays, long DrowsyBytes = 0, long GatedBytes = 0, double Overhead = 0);

/// <summary>A mechanism that switches <c>[energy]</c> on, as it is there to save some.</summary>
internal interface INeedsEnergy;

/// <summary>
/// Switches parts of its cache off. <see cref="Power"/> may change only in
/// <see cref="Adaptive.IActsAtIntervals.EndInterval"/>, ahead of which the meter is settled.
/// </summary>
internal interface IScalesPower : INeedsEnergy
{
    PowerState Power { get; }

    /// <summary>Banks woken so far.</summary>
    ulong Wakeups => 0;

    /// <summary>Accesses to the data so far that the cache's own counters do not show.</summary>
    ulong ExtraAccesses => 0;
}

/// <summary>Settings of a cache that powers its banks one by one. They say which prices apply to it.</summary>
internal interface IPowersBanks
{
    bool WakesBanks { get; }

    bool LetsBanksDrowse { get; }

    bool SwitchesBanksOff { get; }

    /// <summary>The sizes and associativities that it may take.</summary>
    IEnumerable<(long SizeBytes, int Ways)> Shapes { get; }
}

/// <summary>
/// Scales the clock, and the supply of the core and its L1s, over their nominal values. They change as
/// <see cref="IScalesPower.Power"/> does.
/// </summary>
internal interface IScalesVoltage : INeedsEnergy
{
    double RelativeFrequency { get; }

    double RelativeVoltage { get; }
}
