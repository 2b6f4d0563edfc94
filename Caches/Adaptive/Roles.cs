using Spear2Emu.Caches.Energy;

namespace Spear2Emu.Caches.Adaptive;

/// <summary>A mechanism that reconfigures its cache. A time series shows what it has chosen.</summary>
internal interface IHasConfiguration
{
    /// <summary>A short name for the configuration that is in force, such as "16k2w".</summary>
    string Configuration { get; }
}

/// <summary>Acts between two cycles, at the same point of the run on every engine and in a replay.</summary>
internal interface IActsAtIntervals : INeedsEnergy
{
    /// <summary>Asked before every unfrozen cycle.</summary>
    bool IsDue(IntervalTicks run);

    /// <summary>It cannot stall the core; what it costs, it charges to its cache's next access.</summary>
    void EndInterval(IntervalTicks run);
}
