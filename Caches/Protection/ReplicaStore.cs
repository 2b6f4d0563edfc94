using System.Runtime.CompilerServices;
using Spear2Emu.Caches.Core;
using Spear2Emu.Caches.Faults;
using Spear2Emu.Caches.Replacement;
using Spear2Emu.Common;

namespace Spear2Emu.Caches.Protection;

/// <summary>
/// The bits of a tag replication buffer, in any of its designs. A word that fails its parity reads as "no replica",
/// so damage here can lose a replica but cannot hand out a wrong one.
/// </summary>
internal sealed class ReplicaStore
{
    private const ulong Set = 1;

    private readonly TrbSettings _settings;
    private readonly SeededRandom _random;
    private readonly int _entries;

    // For each line, the copy bit; above it, in the CAT design, the entry.
    private readonly ParityWords _copies;

    // For each entry, the valid bit; above it, in the PTR design, the line's set and way.
    private readonly ParityWords _pointers;
    private readonly ParityWords _replicas;
    private readonly WayOrder _recency;
    private int _head;

    public ReplicaStore(CacheContext cache, TrbSettings settings, int replicaBits)
    {
        CacheGeometry geometry = cache.Geometry;
        (_settings, _random, _entries) =
            (settings, cache.Random, settings.Design == TrbDesign.Full ? geometry.Frames : settings.Entries);
        int entryBits = settings.Design == TrbDesign.Cat ? CacheGeometry.BitsFor(_entries) : 0;
        int frameBits = settings.Design == TrbDesign.Ptr ? CacheGeometry.BitsFor(geometry.Frames) : 0;
        var copyBits = FaultTargetShape.PerFrame($"{cache.Key}.copy", geometry, 2 + entryBits);
        _copies = new(copyBits with { Reach = FaultReach.NeverAlone });
        _pointers =
            new(new($"{cache.Key}.pointer", "entry", _entries, 2 + frameBits) { Reach = FaultReach.NeverAlone });
        _replicas =
            new(new($"{cache.Key}.replica", "entry", _entries, replicaBits + 1) { Reach = FaultReach.NeverAlone });
        TracksRecency = settings.Replacement is TrbReplacement.Lru or TrbReplacement.LruPlus;
        _recency = new WayOrder(sets: 1, _entries);
    }

    public ParityWords[] Arrays => [_replicas, _pointers, _copies];

    public bool TracksRecency { get; }

    public bool HasCopy(int frame) => _copies.HoldsAny(frame);

    public bool TryRead(int frame, out ulong replica)
    {
        int entry = EntryOf(frame);
        replica = entry < 0 ? 0 : _replicas[entry];
        return entry >= 0 && _replicas.IsSound(entry);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Refresh(int frame)
    {
        if (TracksRecency)
        {
            MakeNewest(EntryOf(frame));
        }
    }

    /// <summary>In the CAT design, lets a line share an entry that holds its tag already.</summary>
    public bool TryShare(int frame, ulong replica)
    {
        for (int entry = -1; _settings.Design == TrbDesign.Cat && (entry = _replicas.Find(replica, entry + 1)) >= 0;)
        {
            if (_pointers[entry] != 0)
            {
                Write(entry, frame, replica);
                return true;
            }
        }

        return false;
    }

    /// <summary>Picks the entry for a new replica. Call it once for each.</summary>
    public int TakeEntry(int frame)
    {
        bool prefersHoles = _settings.Replacement is TrbReplacement.FifoPlus or TrbReplacement.LruPlus;
        return _settings.Design == TrbDesign.Full ? frame
            : prefersHoles && _pointers.Find(0) is >= 0 and int hole ? hole
            : _settings.Replacement == TrbReplacement.Random ? _random.Next(_entries)
            : TracksRecency ? _recency.Oldest(0)
            : AdvanceHead();
    }

    /// <returns>A line that relies on the entry, or -1.</returns>
    public int FindOwner(int entry) => _settings.Design switch
    {
        TrbDesign.Cat => _copies.Find(Set | ((ulong)entry << 1)),
        TrbDesign.Ptr when _pointers[entry] is var pointer && (pointer & Set) != 0
            && (int)(pointer >> 1) < _copies.Shape.Rows =>
            (int)(pointer >> 1),
        _ => -1,
    };

    /// <summary>Takes an entry from one of its owners.</summary>
    public void Disown(int entry, int frame)
    {
        _copies[frame] = 0;
        if (_settings.Design != TrbDesign.Cat && entry >= 0)
        {
            _pointers[entry] = 0;
        }
    }

    /// <summary>A line needs its replica no more. A shared entry stays, for others to find.</summary>
    public void Release(int frame) => Disown(EntryOf(frame), frame);

    public void Write(int entry, int frame, ulong replica)
    {
        _replicas[entry] = replica;
        _pointers[entry] = Set | (_settings.Design == TrbDesign.Ptr ? (ulong)frame << 1 : 0);
        _copies[frame] = Set | (_settings.Design == TrbDesign.Cat ? (ulong)entry << 1 : 0);
        if (TracksRecency)
        {
            MakeNewest(entry);
        }
    }

    /// <summary>Two lines change places, and keep their replicas.</summary>
    public void Exchange(int frame, int other)
    {
        (int entry, int otherEntry) = (EntryOf(frame), EntryOf(other));
        _copies.Exchange(frame, other);
        if (_settings.Design == TrbDesign.Full)
        {
            _pointers.Exchange(frame, other);
            _replicas.Exchange(frame, other);
        }
        else if (_settings.Design == TrbDesign.Ptr)
        {
            Repoint(entry, other);
            Repoint(otherEntry, frame);
        }
    }

    [MethodImpl(MethodImplOptions.NoInlining)]
    private void MakeNewest(int entry)
    {
        if (entry >= 0)
        {
            _recency.MakeNewest(0, entry);
        }
    }

    private void Repoint(int entry, int frame)
    {
        if (entry >= 0)
        {
            _pointers[entry] = Set | ((ulong)frame << 1);
        }
    }

    private int AdvanceHead()
    {
        int entry = _head;
        _head = (_head + 1) % _entries;
        return entry;
    }

    private int EntryOf(int frame)
    {
        ulong copy = _copies[frame];
        int entry = (copy & Set) == 0 ? -1 : _settings.Design switch
        {
            TrbDesign.Ptr => _pointers.Find(Set | ((ulong)frame << 1)),
            TrbDesign.Cat => (int)(copy >> 1),
            _ => frame,
        };
        return (uint)entry < _entries && _pointers[entry] != 0 ? entry : -1;
    }
}
