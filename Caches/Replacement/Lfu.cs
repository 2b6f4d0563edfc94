using Spear2Emu.Caches.Core;
using Spear2Emu.Common.Settings;
using Spear2Emu.Memory;

namespace Spear2Emu.Caches.Replacement;

[Mechanism("lfu", "Evicts the line with the fewest uses since its fill; among equals, the least recent.")]
internal sealed class Lfu(CacheContext cache) : IReplacementPolicy, ICountsRepeatedHits, IStorageCost
{
    private const int UseBits = 16;
    private const int TimeBits = 64 - UseBits;
    private const ulong MostUses = (1UL << UseBits) - 1;

    private readonly int _ways = cache.Ways;

    // A frame's uses above the time of its last use, so that the smallest number is the victim's.
    private readonly ulong[] _ranks = new ulong[cache.Sets * cache.Ways];
    private ulong _time;

    public long StorageBits => _ranks.Length * ((long)UseBits + CacheGeometry.BitsFor(_ways));

    public void OnHit(int setIndex, int way, in Access access) => AddUses(setIndex, way, 1);

    public void OnRepeatedHits(int setIndex, int way, ulong count, ulong lastCycle) => AddUses(setIndex, way, count);

    public void OnFill(int setIndex, int way, in Access access) =>
        _ranks[(setIndex * _ways) + way] = (1UL << TimeBits) | ++_time;

    public int ChooseVictim(int setIndex, ReadOnlySpan<int> candidates, in Access access)
    {
        ReadOnlySpan<ulong> set = _ranks.AsSpan(setIndex * _ways, _ways);
        int victim = candidates[0];
        ulong least = ulong.MaxValue;
        foreach (int way in candidates)
        {
            // All ones if this way is the best so far, which spares the host a branch that it could not predict.
            int isBetter = -(set[way] < least ? 1 : 0);
            victim ^= (victim ^ way) & isBetter;
            least ^= (least ^ set[way]) & (ulong)isBetter;
        }

        return victim;
    }

    private void AddUses(int set, int way, ulong count)
    {
        ref ulong rank = ref _ranks[(set * _ways) + way];
        rank = (Math.Min((rank >> TimeBits) + count, MostUses) << TimeBits) | ++_time;
    }
}
