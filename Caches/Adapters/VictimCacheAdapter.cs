using Spear2Emu.Caches.Core;
using Spear2Emu.Common;
using Spear2Emu.Common.Metrics;
using Spear2Emu.Memory;

namespace Spear2Emu.Caches.Adapters;

/// <summary>Keeps the lines of an <see cref="IVictimCache"/>, so that no choice of its own can lose a write.</summary>
internal sealed class VictimCacheAdapter : IMemoryPort, IVictimStore, ILineHolder, INeedsWholeLines
{
    private const int EntryLimit = 65536;
    private const int CycleLimit = 10_000;

    private readonly IVictimCache _policy;
    private readonly string _key;
    private readonly IMemoryPort _next;
    private readonly int _lineBytes;
    private readonly int _hitCycles;
    private readonly TagStore _addresses;
    private readonly bool[] _isDirty;
    private readonly Counter _hits;
    private readonly Counter _misses;
    private readonly Counter _writebacks;

    public VictimCacheAdapter(CacheContext cache, IVictimCache policy)
    {
        int entries = policy.Entries;
        _hitCycles = policy.HitCycles;
        cache.Require(entries is >= 1 and <= EntryLimit, $"Entries from 1 to {EntryLimit}");
        cache.Require(_hitCycles is >= 0 and <= CycleLimit, $"HitCycles from 0 to {CycleLimit}");
        _policy = policy;
        _key = cache.Key;
        _next = cache.Next;
        _lineBytes = cache.LineBytes;
        _addresses = new TagStore(sets: 1, entries);
        _isDirty = new bool[entries];
        _hits = cache.CreateCounter("hits");
        _misses = cache.CreateCounter("misses");
        _writebacks = cache.CreateCounter("writebacks");
    }

    public bool HoldsDirty(ulong lineAddress) =>
        _addresses.Find(0, lineAddress) is >= 0 and int entry && _isDirty[entry];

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

        if (_addresses.Find(0, access.Address) < 0)
        {
            _misses.Add();
            return _next.Serve(access);
        }

        _hits.Add();
        Discard(access.Address);
        return _hitCycles;
    }

    public long WorstCaseCycles(int sizeBytes) => _hitCycles + _next.WorstCaseCycles(sizeBytes);

    public bool Discard(ulong lineAddress) => _addresses.Find(0, lineAddress) is >= 0 and int entry && Empty(entry);

    public void DiscardAll()
    {
        for (int entry = 0; entry < _isDirty.Length; entry++)
        {
            if (_addresses[entry] != TagStore.Empty)
            {
                Empty(entry);
            }
        }
    }

    public void CopyBack(ulong lineAddress, in Access cause)
    {
        if (_addresses.Find(0, lineAddress) is >= 0 and int entry)
        {
            Clean(entry, cause);
        }
    }

    public void Flush(in Access cause)
    {
        for (int entry = 0; entry < _isDirty.Length; entry++)
        {
            Clean(entry, cause);
        }
    }

    /// <returns>Whether its line was dirty.</returns>
    private bool Empty(int entry)
    {
        bool wasDirty = _isDirty[entry];
        _isDirty[entry] = false;
        _addresses.Put(0, entry, TagStore.Empty);
        _policy.OnEmptied(entry);
        return wasDirty;
    }

    private int Keep(in Access victim)
    {
        Discard(victim.Address);
        bool isDirty = !victim.Has(AccessTraits.Clean);
        int entry = _policy.ChooseEntry(victim.Address, isDirty);
        if (entry < -1 || entry >= _isDirty.Length)
        {
            throw new InputException(
                $"{_key} chose entry {entry}; ChooseEntry must return -1 or one from 0 to {_isDirty.Length - 1}.");
        }

        if (entry < 0)
        {
            return isDirty ? WriteBack(victim.Address, victim) : 0;
        }

        // The next level may invalidate lines here during a write-back, so the entry is settled first.
        ulong displaced = _addresses[entry];
        bool displacesDirty = _isDirty[entry];
        _addresses.Put(0, entry, victim.Address);
        _isDirty[entry] = isDirty;
        return displacesDirty ? WriteBack(displaced, victim) : 0;
    }

    private void Clean(int entry, in Access cause)
    {
        if (_isDirty[entry])
        {
            _isDirty[entry] = false;
            WriteBack(_addresses[entry], cause);
        }
    }

    private int WriteBack(ulong lineAddress, in Access cause)
    {
        _writebacks.Add();
        return _next.Serve(cause.Transfer(AccessKind.Write, lineAddress, _lineBytes));
    }
}
