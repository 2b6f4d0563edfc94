using Spear2Emu.Common.Settings;
using Spear2Emu.Memory;

namespace Spear2Emu.Caches.Replacement;

/// <summary>Each node halves a range of ways, and is stored at the way where its upper half starts.</summary>
[Mechanism("plru", "Tree pseudo-LRU: one bit at each node points away from the half that was used last.")]
internal sealed class TreePlru(CacheContext cache) : IReplacementPolicy, IIgnoresRepeatedHits, IStorageCost
{
    private readonly int _ways = cache.Ways;
    private readonly bool[] _victimIsAbove = new bool[cache.Sets * cache.Ways];

    public long StorageBits { get; } = (long)cache.Sets * (cache.Ways - 1);

    public void OnHit(int setIndex, int way, in Access access)
    {
        for ((int low, int high) = (0, _ways); high - low > 1;)
        {
            int middle = (low + high) / 2;
            _victimIsAbove[(setIndex * _ways) + middle] = way < middle;
            (low, high) = way < middle ? (low, middle) : (middle, high);
        }
    }

    public void OnFill(int setIndex, int way, in Access access) => OnHit(setIndex, way, access);

    public int ChooseVictim(int setIndex, ReadOnlySpan<int> candidates, in Access access)
    {
        for ((int low, int high) = (0, _ways); high - low > 1;)
        {
            int middle = (low + high) / 2;
            int below = candidates.BinarySearch(middle) is var found && found >= 0 ? found : ~found;
            bool goesUp = below == 0 || (below < candidates.Length && _victimIsAbove[(setIndex * _ways) + middle]);
            candidates = goesUp ? candidates[below..] : candidates[..below];
            (low, high) = goesUp ? (middle, high) : (low, middle);
        }

        return candidates[0];
    }
}
