using Spear2Emu.Caches;
using Spear2Emu.Common.Settings;

namespace SamplePlugin;

[Mechanism("xor-index", "Folds the low tag bits into the index, so that arrays a cache's size apart do not collide.")]
public sealed class XorIndex(CacheContext cache) : ISetMapper
{
    private readonly ulong _sets = (ulong)cache.Sets;

    public int SetOf(ulong line) => (int)((line ^ (line / _sets)) % _sets);
}
