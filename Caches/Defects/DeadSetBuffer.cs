using Spear2Emu.Caches.Description;
using Spear2Emu.Caches.Replacement;
using Spear2Emu.Common.Metrics;
using Spear2Emu.Memory;

namespace Spear2Emu.Caches.Defects;

/// <summary>
/// Holds the latest lines of dead sets, under its cache's write policy. Each use of it takes a cycle.
/// </summary>
internal sealed class DeadSetBuffer(CacheContext cache, int lines)
{
    public const int Cycles = 1;

    private readonly IMemoryPort _next = cache.Next;
    private readonly CacheDescription _cache = cache.Cache.Description;
    private readonly RecentKeys _lines = new(lines);
    private readonly bool[] _isDirty = new bool[lines];
    private readonly Counter _hits = cache.CreateCounter("buffer_hits");

    public long StorageBits => _isDirty.Length * ((8L * LineBytes) + _cache.Geometry.AddressWidth - LineShift + 2);

    private int LineBytes => _cache.Geometry.LineBytes;

    private int LineShift => _cache.Geometry.LineShift;

    public int Serve(in Access access)
    {
        ulong line = access.Address >> LineShift;
        if (access.IsWrite && !_cache.AllocatesOnWrite && _lines.Find(line) < 0)
        {
            return _next.Serve(access);
        }

        ulong displaced = _lines[_lines.NextSlot];
        int slot = _lines.Use(line, out bool isHit);
        bool displacesDirty = !isHit && _isDirty[slot];
        bool keepsWrite = access.IsWrite && _cache.Settings.Write == WritePolicy.Back;
        _isDirty[slot] = keepsWrite || (isHit && _isDirty[slot]);
        _hits.Add(isHit ? 1UL : 0);

        int cycles = Cycles;
        bool reads = !isHit && !(access.IsWrite && access.SizeBytes == LineBytes);
        cycles += reads ? Transfer(AccessKind.Read, line, access.After(cycles)) : 0;
        cycles += access.IsWrite && !keepsWrite ? _next.Serve(access.After(cycles)) : 0;
        return cycles + (displacesDirty ? Transfer(AccessKind.Write, displaced, access.After(cycles)) : 0);
    }

    public bool Discard(ulong lineAddress) =>
        _lines.Remove(lineAddress >> LineShift) is >= 0 and int slot && Clean(slot);

    public void DiscardAll()
    {
        _lines.Clear();
        Array.Clear(_isDirty);
    }

    public void CopyBack(ulong lineAddress, in Access cause)
    {
        if (_lines.Find(lineAddress >> LineShift) is >= 0 and int slot && Clean(slot))
        {
            Transfer(AccessKind.Write, _lines[slot], cause);
        }
    }

    public void Flush(in Access cause)
    {
        for (int slot = 0; slot < _isDirty.Length; slot++)
        {
            if (Clean(slot))
            {
                Transfer(AccessKind.Write, _lines[slot], cause);
            }
        }
    }

    /// <returns>Whether it was dirty.</returns>
    private bool Clean(int slot)
    {
        bool wasDirty = _isDirty[slot];
        _isDirty[slot] = false;
        return wasDirty;
    }

    private int Transfer(AccessKind kind, ulong line, in Access cause) =>
        _next.Serve(cause.Transfer(kind, line << LineShift, LineBytes));
}
