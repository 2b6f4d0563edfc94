using Spear2Emu.Caches;
using Spear2Emu.Common.Metrics;
using Spear2Emu.Common.Settings;
using Spear2Emu.Memory;

namespace SamplePlugin;

[Mechanism("mru", "Evicts the line used last, which suits loops that are larger than the cache.")]
public sealed class Mru(CacheContext cache) : IReplacementPolicy
{
    private readonly int[] _usedLast = new int[cache.Sets];
    private readonly Counter _choices = cache.CreateCounter("choices");

    public void OnHit(int setIndex, int way, in Access access) => _usedLast[setIndex] = way;

    public void OnFill(int setIndex, int way, in Access access) => _usedLast[setIndex] = way;

    public int ChooseVictim(int setIndex, ReadOnlySpan<int> candidates, in Access access)
    {
        _choices.Add();
        return candidates.Contains(_usedLast[setIndex]) ? _usedLast[setIndex] : candidates[0];
    }
}
