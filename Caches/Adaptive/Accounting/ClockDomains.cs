namespace Spear2Emu.Caches.Adaptive.Accounting;

/// <summary>
/// An access from the core into the caches' clock domain and back, through synchronisers. Times are in core cycles, and
/// both clocks have an edge at 0.
/// </summary>
internal static class ClockDomains
{
    // Sjogren and Myers' circuit, as the paper models it: an edge that comes too soon is missed.
    private const double WindowShare = 0.3;
    private const double Rounding = 1e-6;

    /// <param name="period">Of the caches' clock.</param>
    /// <param name="work">What the access takes once it is there.</param>
    /// <returns>The time from <paramref name="start"/> to the core's edge that takes the answer.</returns>
    public static double RoundTrip(double start, double period, double work)
    {
        double window = WindowShare * Math.Min(1, period);
        return NextEdge(NextEdge(start, period, window) + work, 1, window) - start;
    }

    private static double NextEdge(double time, double period, double window) =>
        period * Math.Ceiling((time + window - Rounding) / period);
}
