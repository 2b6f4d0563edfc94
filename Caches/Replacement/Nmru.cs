using Spear2Emu.Caches.Core;
using Spear2Emu.Common.Settings;
using Spear2Emu.Memory;

namespace Spear2Emu.Caches.Replacement;

[Mechanism("nmru", "Evicts any line but the one used last, drawn from the machine's seed.")]
internal sealed class Nmru(CacheContext cache) : IReplacementPolicy, IIgnoresRepeatedHits, IStorageCost
{
    private readonly int[] _usedLast = new int[cache.Sets];

    public long StorageBits => (long)cache.Sets * CacheGeometry.BitsFor(cache.Ways);

    public void OnHit(int setIndex, int way, in Access access) => _usedLast[setIndex] = way;

    public void OnFill(int setIndex, int way, in Access access) => _usedLast[setIndex] = way;

    public int ChooseVictim(int setIndex, ReadOnlySpan<int> candidates, in Access access)
    {
        int spared = candidates.Length > 1 ? candidates.BinarySearch(_usedLast[setIndex]) : -1;
        int drawn = cache.Random.Next(spared < 0 ? candidates.Length : candidates.Length - 1);
        return candidates[spared >= 0 && drawn >= spared ? drawn + 1 : drawn];
    }
}
