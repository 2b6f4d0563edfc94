using Spear2Emu.Common.Metrics;

namespace Spear2Emu.Caches;

// Roles of built-in mechanisms. A mechanism that is an IMemoryPort is placed between its cache and the next level.

/// <summary>
/// A mechanism that takes no notice of time, and that a further hit on the line used last in its set leaves
/// unchanged. Engines may then count such hits without making them.
/// </summary>
internal interface IIgnoresRepeatedHits;

/// <summary>A replacement policy that keeps each set in an order, which reports can show.</summary>
internal interface IOrdersWays
{
    IEnumerable<int> NextVictimFirst(int set);
}

/// <summary>Adds figures that are not plain counters to the mechanism's table in the report.</summary>
internal interface IReportsMetrics
{
    void Report(Table metrics);
}
