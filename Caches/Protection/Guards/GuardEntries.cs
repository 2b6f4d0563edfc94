using Spear2Emu.Caches.Core;
using Spear2Emu.Caches.Faults;
using Spear2Emu.Common;

namespace Spear2Emu.Caches.Protection.Guards;

/// <summary>
/// Which frames own an entry of a guard. A frame's key is its way above its set, so the low index bits pick the
/// entry's set; the rest is the entry's tag, kept with a valid bit and parity.
/// </summary>
internal sealed class GuardEntries
{
    private readonly CacheGeometry _geometry;
    private readonly SeededRandom? _random;
    private readonly ulong[] _lastUse;
    private ulong _uses;

    /// <param name="random">Picks victims; without one, the least recently used goes.</param>
    public GuardEntries(CacheContext cache, int sets, int ways, SeededRandom? random)
    {
        (_geometry, Sets, Ways, _random, _lastUse) = (cache.Geometry, sets, ways, random, new ulong[sets * ways]);
        int tagBits = CacheGeometry.BitsFor((_geometry.Frames + sets - 1) / sets);
        Tags = new ParityWords(new FaultTargetShape($"{cache.Key}.tag", "entry", Count, tagBits + 2));
    }

    public int Sets { get; }

    public int Ways { get; }

    public int Count => _lastUse.Length;

    public ParityWords Tags { get; }

    /// <returns>The frame's entry, or -1.</returns>
    public int Find(int frame)
    {
        (int first, ulong tag) = PlaceOf(frame);
        return FindIn(first, tag);
    }

    /// <returns>The entry's frame, or -1.</returns>
    public int OwnerOf(int entry)
    {
        (long way, long set) = Math.DivRem(((long)(Tags[entry] >> 1) * Sets) + (entry / Ways), _geometry.Sets);
        return (Tags[entry] & 1) == 0 || way >= _geometry.Ways ? -1 : _geometry.FrameOf((int)set, (int)way);
    }

    public void Refresh(int entry) => _lastUse[entry] = ++_uses;

    /// <returns>The entry that the frame now owns.</returns>
    public int Allocate(int frame)
    {
        (int first, ulong tag) = PlaceOf(frame);
        int entry = FindIn(first, tag: 0);
        entry = entry >= 0 ? entry : _random is null ? Oldest(first / Ways) : first + _random.Next(Ways);
        Tags[entry] = tag;
        Refresh(entry);
        return entry;
    }

    public void Release(int entry) => Tags[entry] = 0;

    /// <returns>The set's least recently used entry that has an owner, or -1.</returns>
    public int Oldest(int set)
    {
        int oldest = -1;
        for (int entry = set * Ways; entry < (set + 1) * Ways; entry++)
        {
            oldest = Tags[entry] != 0 && (oldest < 0 || _lastUse[entry] < _lastUse[oldest]) ? entry : oldest;
        }

        return oldest;
    }

    private (int FirstEntry, ulong Tag) PlaceOf(int frame)
    {
        (int set, int way) = Math.DivRem(frame, _geometry.Ways);
        (int tag, int ownSet) = Math.DivRem((way * _geometry.Sets) + set, Sets);
        return (ownSet * Ways, ((ulong)tag << 1) | 1);
    }

    private int FindIn(int first, ulong tag)
    {
        for (int entry = first; entry < first + Ways; entry++)
        {
            if (Tags[entry] == tag)
            {
                return entry;
            }
        }

        return -1;
    }
}
