using Spear2Emu.Caches.Core;
using Spear2Emu.Caches.Replacement;
using Spear2Emu.Memory;

namespace Spear2Emu.Caches.Adaptive.Ways;

/// <summary>The paper's victim buffer: fully associative and LRU, for lines found in a disabled way.</summary>
internal sealed class TransferBuffer(CacheContext cache, int entries)
{
    private readonly CacheCounters _counters = cache.Cache.Counters;
    private readonly CacheLink _link = new(cache.Next, cache.Cache.Counters);
    private readonly CacheGeometry _geometry = cache.Geometry;
    private readonly RecentKeys _lines = new(entries);
    private readonly bool[] _isDirty = new bool[entries];

    public long StorageBits =>
        entries * ((8L * _geometry.LineBytes) + _geometry.AddressWidth - _geometry.LineShift + 2);

    /// <returns>Whether it holds the line.</returns>
    public bool TryUse(ulong line, bool isWrite)
    {
        bool holds = _lines.Find(line) >= 0;
        if (holds)
        {
            _isDirty[_lines.Use(line, out _)] |= isWrite;
        }

        return holds;
    }

    /// <returns>The cycles that it takes to make room.</returns>
    public int Take(ulong line, bool isDirty, in Access cause)
    {
        int cycles = Clean(_lines.NextSlot, cause);
        _isDirty[_lines.Use(line, out _)] = isDirty;
        return cycles;
    }

    public bool Discard(ulong line)
    {
        int slot = _lines.Remove(line);
        return slot >= 0 && TakeDirtyBit(slot);
    }

    public void DiscardAll()
    {
        _lines.Clear();
        Array.Clear(_isDirty);
    }

    public void CopyBack(ulong line, in Access cause)
    {
        if (_lines.Find(line) is >= 0 and int slot)
        {
            Clean(slot, cause);
        }
    }

    public void Flush(in Access cause)
    {
        for (int slot = 0; slot < entries; slot++)
        {
            Clean(slot, cause);
        }
    }

    private bool TakeDirtyBit(int slot)
    {
        bool wasDirty = _isDirty[slot];
        _isDirty[slot] = false;
        return wasDirty;
    }

    private int Clean(int slot, in Access cause)
    {
        if (!TakeDirtyBit(slot))
        {
            return 0;
        }

        _counters.Writebacks.Add();
        return _link.Transfer(AccessKind.Write, _lines[slot] << _geometry.LineShift, _geometry.LineBytes, cause);
    }
}
