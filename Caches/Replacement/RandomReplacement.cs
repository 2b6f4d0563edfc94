using Spear2Emu.Common.Settings;
using Spear2Emu.Memory;

namespace Spear2Emu.Caches.Replacement;

[Mechanism("random", "Evicts any line, drawn from the machine's seed.")]
internal sealed class RandomReplacement(CacheContext cache) : IReplacementPolicy, IIgnoresRepeatedHits
{
    public void OnHit(int setIndex, int way, in Access access)
    {
    }

    public void OnFill(int setIndex, int way, in Access access)
    {
    }

    public int ChooseVictim(int setIndex, ReadOnlySpan<int> candidates, in Access access) =>
        candidates[cache.Random.Next(candidates.Length)];
}
