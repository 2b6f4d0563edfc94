using Spear2Emu.Caches.Core;
using Spear2Emu.Caches.Replacement;
using Spear2Emu.Common.Metrics;
using Spear2Emu.Common.Settings;
using Spear2Emu.Memory;

namespace Spear2Emu.Caches.Organisation;

internal sealed record VictimCacheSettings
{
    [Setting("Lines that it holds.", Min = 1, Max = 65536)]
    public int Entries { get; init; } = 4;

    [Setting("Cycles to swap a line back.", Max = 10_000)]
    public int HitLatency { get; init; } = 1;
}

/// <summary>A miss that it catches still counts as a miss of its cache, but costs only the swap.</summary>
[Mechanism("victim-cache", "A small fully associative store of the latest victims, searched on a miss.")]
internal sealed class VictimCache : IMemoryPort, IVictimStore, ILineHolder, IStorageCost, INeedsWholeLines
{
    private readonly IMemoryPort _next;
    private readonly int _lineBytes;
    private readonly int _hitCycles;
    private readonly RecentKeys _lines;
    private readonly bool[] _isDirty;
    private readonly Counter _hits;
    private readonly Counter _misses;
    private readonly Counter _writebacks;

    public VictimCache(CacheContext cache, VictimCacheSettings settings)
    {
        (_next, _lineBytes, _hitCycles) = (cache.Next, cache.LineBytes, settings.HitLatency);
        _lines = new RecentKeys(settings.Entries);
        _isDirty = new bool[settings.Entries];
        (_hits, _misses, _writebacks) =
            (cache.CreateCounter("hits"), cache.CreateCounter("misses"), cache.CreateCounter("writebacks"));
    }

    public long StorageBits =>
        _isDirty.Length * ((8L * _lineBytes) + CacheGeometry.AddressBits - CacheGeometry.BitsFor(_lineBytes) + 2);

    public bool HoldsDirty(ulong lineAddress) => _lines.Find(lineAddress) is >= 0 and int slot && _isDirty[slot];

    public int Serve(in Access access)
    {
        if (access.Has(AccessTraits.Victim))
        {
            return Keep(access);
        }

        if (!access.Has(AccessTraits.Fill))
        {
            return _next.Serve(access);
        }

        bool isHit = _lines.Find(access.Address) >= 0;
        (isHit ? _hits : _misses).Add();
        Discard(access.Address);
        return isHit ? _hitCycles : _next.Serve(access);
    }

    public long WorstCaseCycles(int sizeBytes) => _hitCycles + _next.WorstCaseCycles(sizeBytes);

    public bool Discard(ulong lineAddress)
    {
        int slot = _lines.Remove(lineAddress);
        bool wasDirty = slot >= 0 && _isDirty[slot];
        if (wasDirty)
        {
            _isDirty[slot] = false;
        }

        return wasDirty;
    }

    public void DiscardAll()
    {
        _lines.Clear();
        Array.Clear(_isDirty);
    }

    public void CopyBack(ulong lineAddress, in Access cause)
    {
        if (HoldsDirty(lineAddress))
        {
            _isDirty[_lines.Find(lineAddress)] = false;
            WriteBack(lineAddress, cause);
        }
    }

    public void Flush(in Access cause)
    {
        for (int slot = 0; slot < _isDirty.Length; slot++)
        {
            if (_isDirty[slot])
            {
                _isDirty[slot] = false;
                WriteBack(_lines[slot], cause);
            }
        }
    }

    private int Keep(in Access victim)
    {
        Discard(victim.Address);
        int slot = _lines.NextSlot;
        (ulong displaced, bool wasDirty) = (_lines[slot], _isDirty[slot]);
        _lines.Use(victim.Address, out _);
        _isDirty[slot] = !victim.Has(AccessTraits.Clean);
        return wasDirty ? WriteBack(displaced, victim) : 0;
    }

    private int WriteBack(ulong lineAddress, in Access cause)
    {
        _writebacks.Add();
        return _next.Serve(cause.Transfer(AccessKind.Write, lineAddress, _lineBytes));
    }
}
