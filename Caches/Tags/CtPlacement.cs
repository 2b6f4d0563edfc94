using Spear2Emu.Caches.Core;
using Spear2Emu.Common;
using Spear2Emu.Common.Metrics;
using Spear2Emu.Memory;

namespace Spear2Emu.Caches.Tags;

/// <summary>Where a CT-Cache puts a line: in one of the subarrays of its region's entry, or in one it gains.</summary>
internal sealed class CtPlacement(CacheContext context, GlobalTagTable table, SubarrayPool pool)
    : IReplacementPolicy, IIgnoresEmptyWays
{
    public const int MruBits = 2;

    private const byte Newest = 2;
    private const byte SecondNewest = 1;

    private readonly Cache _cache = context.Cache;
    private readonly SeededRandom _random = context.Random;
    private readonly int _ways = context.Ways;
    private readonly Counter _replacements = context.CreateCounter("replacements");

    /// <summary>The entry of the access that is being served.</summary>
    public GttEntry Entry { get; set; } = table.Entries[0];

    /// <summary>For each frame, how recent its line is among those of its entry and index.</summary>
    public byte[] Recency { get; } = new byte[context.Geometry.Frames];

    public void OnHit(int setIndex, int way, in Access access)
    {
        pool.CountHit(way);
        Touch(setIndex, way);
    }

    public void OnFill(int setIndex, int way, in Access access) => Touch(setIndex, way);

    public void OnInvalidate(int setIndex, int way) => Recency[(setIndex * _ways) + way] = 0;

    public int ChooseVictim(int setIndex, ReadOnlySpan<int> candidates, in Access access)
    {
        if (Entry.Subarrays.Count == 0)
        {
            // Only a fault leaves a valid entry so.
            table.Endow(Entry);
        }

        foreach (int subarray in Entry.Subarrays)
        {
            if (_cache.Tags[setIndex, subarray] == TagStore.Empty)
            {
                return subarray;
            }
        }

        if (table.TryGrow(Entry) is >= 0 and int gained)
        {
            return gained;
        }

        // A full access counter stops both, which keeps their ratio.
        _replacements.Add();
        if (Entry is { Accesses: < ushort.MaxValue, Replacements: < ushort.MaxValue })
        {
            Entry.Replacements++;
        }

        return PickAmongOldest(Recency.AsSpan(setIndex * _ways, _ways));
    }

    private int PickAmongOldest(ReadOnlySpan<byte> recency)
    {
        Span<int> oldest = stackalloc int[Entry.Subarrays.Count];
        (int count, byte least) = (0, byte.MaxValue);
        foreach (int subarray in Entry.Subarrays)
        {
            (count, least) = recency[subarray] < least ? (0, recency[subarray]) : (count, least);
            if (recency[subarray] == least)
            {
                oldest[count++] = subarray;
            }
        }

        return oldest[oldest.Length > 2 ? _random.Next(count) : 0];
    }

    private void Touch(int set, int way)
    {
        Span<byte> recency = Recency.AsSpan(set * _ways, _ways);
        if (recency[way] != Newest)
        {
            foreach (int subarray in Entry.Subarrays)
            {
                recency[subarray] = recency[subarray] == Newest ? SecondNewest : (byte)0;
            }

            recency[way] = Newest;
        }
    }
}
