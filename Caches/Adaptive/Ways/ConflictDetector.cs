using Spear2Emu.Caches.Core;
using Spear2Emu.Common.Metrics;

namespace Spear2Emu.Caches.Adaptive.Ways;

/// <summary>Counts, for each set, the misses that ask for the line that the set's last miss evicted.</summary>
internal sealed class ConflictDetector(CacheGeometry geometry, int tagBits, Counter total)
{
    private const int NoVictim = -1;

    private readonly int[] _victims = [.. Enumerable.Repeat(NoVictim, geometry.Sets)];

    /// <summary>They saturate. Whoever reads them clears them.</summary>
    public ushort[] Counts { get; } = new ushort[geometry.Sets];

    public long StorageBits => (long)geometry.Sets * (tagBits + 1 + 16);

    public void OnMiss(int set, ulong address)
    {
        if (_victims[set] == LowTagBits(address))
        {
            total.Add();
            Counts[set] = (ushort)Math.Min(Counts[set] + 1, ushort.MaxValue);
        }
    }

    public void OnVictim(int set, ulong address) => _victims[set] = LowTagBits(address);

    private int LowTagBits(ulong address) => (int)(address >> geometry.TagShift) & ((1 << tagBits) - 1);
}
