using Spear2Emu.Caches.Core;
using Spear2Emu.Common;
using Spear2Emu.Common.Metrics;

namespace Spear2Emu.Caches.Adaptive;

/// <summary>
/// The measured cycles that a cache has spent in each of its configurations, which are numbered, and its changes.
/// </summary>
internal sealed class TimeShares : IAccrues
{
    private readonly Clock _clock;
    private readonly Counter[] _cycles;
    private readonly Counter _reconfigurations;
    private ulong _settled;

    public TimeShares(CacheContext cache, int configurations, int first)
    {
        (_clock, Current) = (cache.Surroundings.Clock, first);
        _cycles = [.. Enumerable.Range(0, configurations).Select(_ => cache.Surroundings.Counters.Create("cycles"))];
        _reconfigurations = cache.CreateCounter("reconfigurations");
        cache.Surroundings.Counters.Add(this);
    }

    public int Current { get; private set; }

    /// <returns>Whether it is another than the current one.</returns>
    public bool Enter(int configuration)
    {
        Settle();
        bool changes = configuration != Current;
        Current = configuration;
        _reconfigurations.Add(changes ? 1UL : 0);
        return changes;
    }

    public ulong[] Cycles()
    {
        Settle();
        return Array.ConvertAll(_cycles, cycles => cycles.Value);
    }

    /// <param name="names">One for each configuration.</param>
    public Table CyclesByName(IEnumerable<string> names)
    {
        Table table = [];
        foreach ((string name, ulong cycles) in names.Zip(Cycles()))
        {
            table[name] = cycles;
        }

        return table;
    }

    /// <summary>A property of the configurations, averaged over the cycles.</summary>
    public double Mean(Func<int, int> valueOf)
    {
        ulong[] cycles = Cycles();
        return Numbers.Ratio(
            cycles.Select((spent, i) => (double)spent * valueOf(i)).Sum(), cycles.Sum(spent => (double)spent));
    }

    public void Settle()
    {
        _cycles[Current].Add(_clock.Now - _settled);
        _settled = _clock.Now;
    }
}
