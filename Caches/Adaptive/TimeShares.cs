using Spear2Emu.Common.Metrics;

namespace Spear2Emu.Caches.Adaptive;

/// <summary>The measured cycles that a cache has spent in each of its configurations, which are numbered.</summary>
internal sealed class TimeShares : IAccrues
{
    private readonly Clock _clock;
    private readonly Counter[] _cycles;
    private ulong _settled;

    public TimeShares(CacheContext cache, int configurations, int first)
    {
        (_clock, Current) = (cache.Surroundings.Clock, first);
        _cycles = [.. Enumerable.Range(0, configurations).Select(_ => cache.Surroundings.Counters.Create("cycles"))];
        cache.Surroundings.Counters.Add(this);
    }

    public int Current { get; private set; }

    /// <returns>Whether it is another than the current one.</returns>
    public bool Enter(int configuration)
    {
        Settle();
        bool changes = configuration != Current;
        Current = configuration;
        return changes;
    }

    public ulong[] Cycles()
    {
        Settle();
        return Array.ConvertAll(_cycles, cycles => cycles.Value);
    }

    public void Settle()
    {
        _cycles[Current].Add(_clock.Now - _settled);
        _settled = _clock.Now;
    }
}
