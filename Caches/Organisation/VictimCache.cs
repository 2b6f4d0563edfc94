using Spear2Emu.Caches.Core;
using Spear2Emu.Caches.Faults;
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
internal sealed class VictimCache : IMemoryPort, IVictimStore, ILineHolder, IHoldsData, IStorageCost, INeedsWholeLines
{
    private readonly IMemoryPort _next;
    private readonly int _lineBytes;
    private readonly int _hitCycles;
    private readonly VictimLines _lines;
    private readonly Counter _hits;
    private readonly Counter _misses;
    private readonly Counter _writebacks;

    public VictimCache(CacheContext cache, VictimCacheSettings settings)
    {
        (_next, _lineBytes, _hitCycles) = (cache.Next, cache.LineBytes, settings.HitLatency);
        _lines = new VictimLines($"{cache.Cache.Name}.victim-cache", settings.Entries, cache.LineBytes);
        (_hits, _misses, _writebacks) =
            (cache.CreateCounter("hits"), cache.CreateCounter("misses"), cache.CreateCounter("writebacks"));
    }

    public long StorageBits =>
        _lines.Entries * ((8L * _lineBytes) + CacheGeometry.AddressBits - CacheGeometry.BitsFor(_lineBytes) + 2);

    public bool HoldsDirty(ulong lineAddress) =>
        _lines.Find(lineAddress) is >= 0 and int entry && _lines.IsDirty(entry);

    public int Serve(in Access access)
    {
        if (access.Has(AccessTraits.Victim))
        {
            return Keep(access);
        }

        if (!access.Has(AccessTraits.Fill))
        {
            return PassOn(access);
        }

        int entry = _lines.Find(access.Address);
        if (entry < 0)
        {
            _misses.Add();
            _lines.Bits?.NoteMiss(access.Address, access);
            return PassOn(access);
        }

        _hits.Add();
        _lines.Bits?.Give(entry, access.Address, _lineBytes, _lines.Bits.Wire, access);
        Discard(access.Address);
        return _hitCycles;
    }

    public long WorstCaseCycles(int sizeBytes) => _hitCycles + _next.WorstCaseCycles(sizeBytes);

    public bool Discard(ulong lineAddress) => _lines.Discard(lineAddress);

    public void DiscardAll() => _lines.DiscardAll();

    public void CopyBack(ulong lineAddress, in Access cause)
    {
        if (_lines.Find(lineAddress) is >= 0 and int entry && _lines.Clean(entry, cause))
        {
            WriteBack(lineAddress, cause);
        }
    }

    public void Flush(in Access cause)
    {
        for (int entry = 0; entry < _lines.Entries; entry++)
        {
            if (_lines.Clean(entry, cause))
            {
                WriteBack(_lines.AddressOf(entry), cause);
            }
        }
    }

    public CopyingStage HoldBytes(DataStage below, FaultLog log) => _lines.HoldBytes(below, log, isInPath: true);

    public void ReleaseBytes() => _lines.ReleaseBytes();

    private int PassOn(in Access access) => _lines.Bits?.Pass(_next, access) ?? _next.Serve(access);

    private int Keep(in Access victim)
    {
        Discard(victim.Address);
        int entry = _lines.NextEntry;
        ulong displaced = _lines.AddressOf(entry);
        bool wasDirty = _lines.Clean(entry, victim);
        _lines.Put(entry, victim.Address, isDirty: !victim.Has(AccessTraits.Clean));
        _lines.Bits?.Take(entry, victim.Address, _lines.Bits.Wire.At(victim.Address, _lineBytes));
        return wasDirty ? WriteBack(displaced, victim) : 0;
    }

    private int WriteBack(ulong lineAddress, in Access cause)
    {
        _writebacks.Add();
        return _next.Serve(cause.Transfer(AccessKind.Write, lineAddress, _lineBytes));
    }
}
