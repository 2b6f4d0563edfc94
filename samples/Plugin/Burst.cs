using Spear2Emu.Caches;
using Spear2Emu.Common.Settings;
using Spear2Emu.Memory;

namespace SamplePlugin;

public sealed record BurstSettings
{
    [Setting("Lines to prefetch after a miss.", Min = 1)]
    public int Lines { get; init; } = 2;
}

[Mechanism("burst", "Prefetches several lines after each miss.")]
public sealed class Burst(CacheContext cache, BurstSettings settings) : IPrefetcher
{
    public void OnAccess(in Access access, AccessOutcome outcome, PrefetchRequests requests)
    {
        for (int ahead = 1; outcome == AccessOutcome.Miss && ahead <= settings.Lines; ahead++)
        {
            requests.Add(access.Address + (ulong)(ahead * cache.LineBytes));
        }
    }
}
