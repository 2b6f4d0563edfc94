using Spear2Emu.Caches.Levels;

namespace Spear2Emu.Caches.Adaptive;

/// <summary>
/// Counts a run's instructions cycle by cycle, which engines otherwise do in bulk, for whatever acts at intervals.
/// </summary>
internal sealed class IntervalTicks(Hierarchy hierarchy, TimeSeries? series, IActsAtIntervals[] mechanisms)
{
    public Hierarchy Hierarchy => hierarchy;

    public TimeSeries? Series => series;

    /// <summary>Whether anything but the time series acts at intervals.</summary>
    public bool HasMechanisms => mechanisms.Length > 0;

    /// <summary>Completed since reset, measured or not.</summary>
    public ulong Instructions { get; private set; }

    /// <summary>Since reset. Unlike the clock, they are the same whatever the caches do.</summary>
    public ulong UnfrozenCycles { get; private set; }

    /// <param name="interval">The instructions in each row of a time series; 0 for none.</param>
    /// <returns>Null if nothing has to be told of cycles.</returns>
    public static IntervalTicks? For(Hierarchy hierarchy, ulong interval)
    {
        // Such mechanisms imply a meter, and a plain machine's start should not pay for the search.
        IActsAtIntervals[] mechanisms = hierarchy.Energy is null
            ? []
            : [.. hierarchy.Caches.SelectMany(cache => cache.Mechanisms.OfRole<IActsAtIntervals>())];
        return interval == 0 && mechanisms.Length == 0
            ? null
            : new IntervalTicks(hierarchy, interval == 0 ? null : new TimeSeries(hierarchy, interval), mechanisms);
    }

    /// <summary>Counts cycles in which nothing was due.</summary>
    public void Skip(ulong cycles, ulong instructions)
    {
        UnfrozenCycles += cycles;
        Instructions += instructions;
    }

    /// <summary>Call it before the clock moves on.</summary>
    /// <param name="executes">Whether the cycle completes an instruction.</param>
    public void BeginCycle(bool executes)
    {
        // A row names the configuration that it ran under, so it comes before any decision.
        series?.Pass(Instructions);
        foreach (IActsAtIntervals mechanism in mechanisms)
        {
            if (mechanism.IsDue(this))
            {
                hierarchy.Energy!.Settle();
                mechanism.EndInterval(this);
            }
        }

        Instructions += executes ? 1UL : 0;
        UnfrozenCycles++;
    }
}
