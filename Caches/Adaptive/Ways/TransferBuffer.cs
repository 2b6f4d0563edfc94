using Spear2Emu.Caches.Core;
using Spear2Emu.Caches.Organisation;
using Spear2Emu.Memory;

namespace Spear2Emu.Caches.Adaptive.Ways;

/// <summary>The paper's victim buffer: fully associative and LRU, for lines found in a disabled way.</summary>
internal sealed class TransferBuffer(CacheContext cache, int entries)
{
    private readonly Cache _cache = cache.Cache;
    private readonly CacheLink _link = new(cache.Next, cache.Cache.Counters);
    private readonly CacheGeometry _geometry = cache.Geometry;

    public VictimLines Lines { get; } = new(cache.Key, entries, cache.LineBytes);

    public long StorageBits =>
        entries * ((8L * _geometry.LineBytes) + _geometry.AddressWidth - _geometry.LineShift + 2);

    /// <summary>Serves an access, if it holds the line.</summary>
    public bool TryServe(ulong lineAddress, in Access access)
    {
        int entry = Lines.Find(lineAddress);
        if (entry < 0)
        {
            Lines.Bits?.NoteMiss(lineAddress, access);
            return false;
        }

        Lines.Put(entry, lineAddress, Lines.IsDirty(entry) || access.IsWrite);
        if (access.IsWrite)
        {
            Lines.Bits?.Store(access, _cache.Bits!.Wire);
        }
        else
        {
            Lines.Bits?.Give(entry, access.Address, access.SizeBytes, _cache.Bits!.Wire, access);
        }

        return true;
    }

    /// <summary>Moves a line here from its frame.</summary>
    /// <returns>The cycles that it takes to make room.</returns>
    public int Take(int set, int way, in Access cause)
    {
        _cache.BeforeHandingOn(_geometry.FrameOf(set, way));
        if (_cache.Tags[set, way] == TagStore.Empty)
        {
            return 0;
        }

        ulong lineAddress = _cache.Tags[set, way] << _geometry.LineShift;
        bool isDirty = _cache.Drop(set, way);
        int entry = Lines.NextEntry;
        int cycles = Clean(entry, cause);
        Lines.Put(entry, lineAddress, isDirty);
        _cache.Bits?.SendLeaving(Lines.Bits!, entry);
        return cycles;
    }

    public void CopyBack(ulong lineAddress, in Access cause)
    {
        if (Lines.Find(lineAddress) is >= 0 and int entry)
        {
            Clean(entry, cause);
        }
    }

    public void Flush(in Access cause)
    {
        for (int entry = 0; entry < entries; entry++)
        {
            Clean(entry, cause);
        }
    }

    private int Clean(int entry, in Access cause)
    {
        if (!Lines.Clean(entry, cause))
        {
            return 0;
        }

        _cache.Counters.Writebacks.Add();
        return _link.Transfer(AccessKind.Write, Lines.AddressOf(entry), _geometry.LineBytes, cause);
    }
}
