using Spear2Emu.Caches.Description;
using Spear2Emu.Caches.Faults;
using Spear2Emu.Caches.Organisation;
using Spear2Emu.Common;
using Spear2Emu.Memory;

namespace Spear2Emu.Caches;

/// <summary>
/// The one cache controller, for every level. It keeps tags and counts, and leaves choices to its mechanisms.
/// It settles its own state before it asks the next level for anything, since that level may invalidate lines here.
/// </summary>
internal sealed class Cache : IMemoryPort, IVictimStore
{
    private readonly int _lineShift;
    private readonly int _setMask;
    private readonly int _ways;
    private readonly bool _writesBack;
    private readonly bool _isExclusive;
    private readonly WriteMissPolicy _writeMiss;
    private readonly bool[] _isDirty;
    private readonly int[] _candidates;
    private readonly SubLines? _subLines;
    private readonly CacheLink _link;
    private PlainPath? _plain;

    public Cache(CacheDescription description, IMemoryPort next, CacheSurroundings surroundings)
    {
        Description = description;
        Geometry = description.Geometry;
        (_lineShift, _setMask, _ways) = (Geometry.LineShift, Geometry.Sets - 1, Geometry.Ways);
        _writesBack = description.Settings.Write == WritePolicy.Back;
        _isExclusive = description.Settings.Inclusion == Inclusion.Exclusive;
        _writeMiss = description.WriteMiss;
        _isDirty = new bool[Geometry.Frames];
        _candidates = new int[_ways];
        for (int way = 0; way < _ways; way++)
        {
            _candidates[way] = way;
        }

        _subLines = description.TracksPartsOfLines ? new SubLines(description) : null;
        Tags = new TagStore(Geometry.Sets, _ways);
        Counters = new CacheCounters(surroundings.Counters);
        Mechanisms = new CacheMechanisms(next);
        Mechanisms.Create(this, surroundings);
        _link = new CacheLink(Mechanisms.Next, Counters);

        // The first cycle of an L1 access is the pipeline stage's own.
        HitCycles = description.Settings.HitLatency - (description.IsFirstLevel ? 1 : 0) + Mechanisms.ExtraCycles;
    }

    public string Name => Description.Name;

    public CacheDescription Description { get; }

    public CacheGeometry Geometry { get; }

    public TagStore Tags { get; }

    public CacheCounters Counters { get; }

    public CacheMechanisms Mechanisms { get; }

    /// <summary>Set while the cache holds real bits, for fault injection. Otherwise it keeps tags alone.</summary>
    public StoredBits? Bits { get => _link.Bits; set => _link.Bits = value; }

    /// <summary>The short way through this cache, while it has one.</summary>
    public PlainPath? Plain => Bits is null ? _plain : null;

    /// <summary>The stall that every access costs.</summary>
    public int HitCycles { get; }

    /// <summary>A bound on the cycles that writing one line back takes.</summary>
    public long WorstCaseWriteBack =>
        (_subLines?.GranulesPerLine ?? 1) * Mechanisms.Next.WorstCaseCycles(Geometry.LineBytes);

    /// <summary>
    /// Call it if no hook here will ever have a user, and the next level is plain too and never busy.
    /// </summary>
    public void UsePlainPath(PlainPath? next, MainMemory memory) =>
        _plain = new PlainPath(this, _isDirty, next, memory);

    public bool IsDirty(int set, int way) => _isDirty[FrameOf(set, way)];

    public bool IsDirty(int frame) => _isDirty[frame];

    /// <summary>What a fault does: no mechanism is told.</summary>
    public void FlipDirtyBit(int frame) => _isDirty[frame] ^= true;

    public int Serve(in Access access)
    {
        ulong line = access.Address >> _lineShift;
        if ((access.Address + (ulong)access.SizeBytes - 1) >> _lineShift != line)
        {
            return ServeLineByLine(access);
        }

        if (line == TagStore.Empty)
        {
            throw new InputException($"{Name}: lines of 1 byte cannot hold the address {line:x}; use longer lines.");
        }

        return Plain is { } plain
            ? plain.Serve(access.Address, access.SizeBytes, access.IsWrite, access.Has(AccessTraits.LineTransfer))
            : Mechanisms.Prefetching is { } prefetching ? prefetching.Serve(access)
            : ServeLine(access, out _, out _);
    }

    /// <summary>Serves a demand access or a prefetch that lies within one line.</summary>
    /// <param name="frame">Where the line is afterwards, or -1.</param>
    public int ServeLine(in Access access, out int frame, out bool isHit)
    {
        int cycles = LookUp(access, out frame, out isHit);
        foreach (IAccessFinisher finisher in Mechanisms.Finishers)
        {
            cycles += finisher.Finish(frame, access.After(cycles));
        }

        return Mechanisms.Timing is { } timing ? cycles + timing.Settle(ref frame, isHit, access, cycles) : cycles;
    }

    public long WorstCaseCycles(int sizeBytes)
    {
        // A fill, a write passed on and a victim.
        long miss = (2 * Mechanisms.Next.WorstCaseCycles(Geometry.LineBytes)) + WorstCaseWriteBack;
        long lookup = HitCycles + miss + Mechanisms.WorstCaseDelay;

        // With a prefetcher: the access, its prefetches, and the wait for an earlier one.
        int lookups = Mechanisms.Prefetching is null ? 1 : 2 + PrefetchRequests.Capacity;
        return Math.Min(Math.Max(1, sizeBytes >> _lineShift) * lookups * lookup, int.MaxValue);
    }

    /// <summary>Finds a line without touching it. The way is -1 if it is absent.</summary>
    public (int Set, int Way) Locate(ulong address)
    {
        int set = SetOf(address >> _lineShift);
        return (set, address >> _lineShift == TagStore.Empty ? -1 : Tags.Find(set, address >> _lineShift));
    }

    public bool HoldsDirty(ulong lineAddress) =>
        Locate(lineAddress) is (int set, >= 0 and int way) && IsDirty(set, way);

    /// <summary>
    /// Drops the line that holds an address, from the cache and from beside it, without writing it back.
    /// </summary>
    /// <returns>Whether the cache held it, and whether any copy was dirty.</returns>
    public (bool WasPresent, bool WasDirty) Discard(ulong address)
    {
        (int set, int way) = Locate(address);
        bool wasDirty = way >= 0 && Drop(set, way);
        foreach (ILineHolder holder in Mechanisms.LineHolders)
        {
            wasDirty |= holder.Discard(address >> _lineShift << _lineShift);
        }

        return (way >= 0, wasDirty);
    }

    /// <summary>Empties a frame that holds a line, without writing it back.</summary>
    /// <returns>Whether it was dirty.</returns>
    public bool Drop(int set, int way)
    {
        bool wasDirty = Vacate(set, way);
        Tags.Put(set, way, TagStore.Empty);
        Mechanisms.Replacement.OnInvalidate(set, way);
        return wasDirty;
    }

    /// <summary>
    /// Two frames exchange their lines, with all that is kept about them. The next level sees nothing.
    /// </summary>
    public void Exchange(int frame, int other)
    {
        foreach (IFollowsLines follower in Mechanisms.Followers)
        {
            follower.OnExchange(frame, other);
        }

        Bits?.OnExchange(frame, other);
        _isDirty.Exchange(frame, other);
        (ulong line, ulong otherLine) = (Tags[frame], Tags[other]);
        Tags.Put(frame / _ways, frame % _ways, otherLine);
        Tags.Put(other / _ways, other % _ways, line);
    }

    /// <summary>Writes a line back if it is dirty, and keeps it.</summary>
    /// <returns>The cycles that it takes.</returns>
    public int Clean(int set, int way, in Access cause)
    {
        int frame = FrameOf(set, way);
        if (!_isDirty[frame])
        {
            return 0;
        }

        Bits?.BeforeWriteBack(frame);
        foreach (IDirtyObserver observer in Mechanisms.DirtyObservers)
        {
            observer.OnCleaning(frame);
        }

        _isDirty[frame] = false;
        _subLines?.SetDirtyAside(frame);
        return WriteBack(Tags[set, way], cause, AccessTraits.None);
    }

    private int FrameOf(int set, int way) => (set * _ways) + way;

    private int SetOf(ulong line) => Mechanisms.SetMapper is { } mapper ? mapper.SetOf(line) : (int)line & _setMask;

    /// <summary>An exclusive cache gives up the lines that a cache above reads, and takes only their victims.</summary>
    private bool MovesLineUp(in Access access) => _isExclusive && access.Has(AccessTraits.Fill);

    private int LookUp(in Access access, out int frame, out bool isHit)
    {
        int cycles = HitCycles;
        foreach (IAccessGate gate in Mechanisms.Gates)
        {
            cycles += gate.Admit(access);
        }

        ulong line = access.Address >> _lineShift;
        int set = SetOf(line);
        Bits?.BeforeLookup(set, access);
        int way = Mechanisms.Finder is { } finder ? finder.Find(set, line, access) : Tags.Find(set, line);
        frame = way < 0 ? -1 : FrameOf(set, way);
        isHit = way != -1 && (_subLines is null || _subLines.Serves(frame, access));
        Counters.CountLookup(access, isHit);
        foreach (ICacheObserver observer in Mechanisms.Observers)
        {
            observer.OnLookup(set, way, isHit, access);
        }

        if (way >= 0)
        {
            Mechanisms.Replacement.OnHit(set, way, access);
        }

        if (!isHit || way == ILineFinder.Beside)
        {
            return isHit ? cycles : cycles + ServeMiss(access.After(cycles), set, way, out frame);
        }

        Bits?.Transfer(frame, access);
        if (access.IsWrite)
        {
            return KeepWrite(frame, access) ? cycles : cycles + _link.PassOn(access.After(cycles));
        }

        if (MovesLineUp(access))
        {
            Drop(set, way);
        }

        return cycles;
    }

    private int ServeLineByLine(in Access access)
    {
        int cycles = 0;
        ulong address = access.Address;
        for (int left = access.SizeBytes; left > 0;)
        {
            int size = Math.Min(left, Geometry.LineBytes - ((int)address & (Geometry.LineBytes - 1)));
            cycles += Serve(access.After(cycles) with { Address = address, SizeBytes = size });
            (address, left) = (address + (ulong)size, left - size);
        }

        return cycles;
    }

    /// <param name="way">Where the tag was found if only a sub-line is missing, else -1.</param>
    private int ServeMiss(in Access access, int set, int way, out int frame)
    {
        bool allocates = access.IsWrite ? _writeMiss <= WriteMissPolicy.Validate : !MovesLineUp(access);
        if (access.IsWrite && _writeMiss == WriteMissPolicy.Invalidate && Tags[set, 0] != TagStore.Empty)
        {
            // The data was written while the tag was still being compared, which has ruined the line.
            Drop(set, 0);
        }

        Victim victim = Victim.None;
        way = !allocates ? -1 : way >= 0 ? way : Allocate(set, access, out victim);
        if (way < 0)
        {
            frame = -1;
            return _link.PassOn(access);
        }

        frame = FrameOf(set, way);
        ulong lineAddress = access.Address >> _lineShift << _lineShift;
        (int offset, int bytes) = _subLines?.Load(frame, access)
            ?? (0, access.IsWrite && access.SizeBytes == Geometry.LineBytes ? 0 : Geometry.LineBytes);
        if (Mechanisms.VictimStore?.HoldsDirty(lineAddress) == true)
        {
            MarkDirty(frame);
        }

        bool passesWrite = access.IsWrite && !KeepWrite(frame, access);

        AccessTraits fill = AccessTraits.Fill | (access.Traits & AccessTraits.StartsNoPrefetch);
        int cycles = bytes == 0 ? 0 : _link.Transfer(AccessKind.Read, lineAddress + (ulong)offset, bytes, access, fill);
        Bits?.Fill(frame, lineAddress >> _lineShift, wasRead: bytes > 0);
        Bits?.Transfer(frame, access);
        cycles += passesWrite ? _link.PassOn(access.After(cycles)) : 0;
        return victim.Line == TagStore.Empty ? cycles : cycles + Release(victim, access.After(cycles));
    }

    /// <returns>The way that the line now has, or -1 if every line of the set must stay.</returns>
    private int Allocate(int set, in Access access, out Victim victim)
    {
        victim = Victim.None;
        int way = Mechanisms.FillsEmptyWaysFirst ? Tags.FindEmpty(set) : -1;
        way = way >= 0 ? way : ChooseVictim(set, access);
        if (way < 0)
        {
            return way;
        }

        if (IsDirty(set, way))
        {
            Bits?.BeforeWriteBack(FrameOf(set, way));
        }

        if (Tags[set, way] is not TagStore.Empty and ulong line)
        {
            Counters.Evictions.Add();
            _subLines?.SetDirtyAside(FrameOf(set, way));
            victim =
                new Victim(line, Vacate(set, way) | (Mechanisms.BackInvalidation?.Discard(line << _lineShift) == true));
        }

        Tags.Put(set, way, access.Address >> _lineShift);
        Mechanisms.Replacement.OnFill(set, way, access);
        foreach (ICacheObserver observer in Mechanisms.Observers)
        {
            observer.OnAllocate(set, way, access);
        }

        return way;
    }

    private int ChooseVictim(int set, in Access access)
    {
        int count = _ways;
        if (Mechanisms.VictimFilter is { } filter)
        {
            count = 0;
            for (int way = 0; way < _ways; way++)
            {
                _candidates[count] = way;
                count += filter.MayEvict(set, way) ? 1 : 0;
            }

            if (count == 0)
            {
                return -1;
            }
        }

        ReadOnlySpan<int> candidates = _candidates.AsSpan(0, count);
        int chosen = Mechanisms.Replacement.ChooseVictim(set, candidates, access);
        return (count == _ways ? (uint)chosen < (uint)count : candidates.Contains(chosen))
            ? chosen
            : throw new InputException(
                $"{Name}.replacement: '{Description.Settings.Replacement}' chose way {chosen}; "
                + "ChooseVictim must return a candidate.");
    }

    /// <returns>False if the write must also go to the next level.</returns>
    private bool KeepWrite(int frame, in Access access)
    {
        bool keeps = _writesBack && Mechanisms.WriteThroughRule?.WritesThrough(access.Address) != true;
        if (keeps && !access.Has(AccessTraits.Clean))
        {
            MarkDirty(frame);
        }

        _subLines?.Write(frame, access, keeps);
        return keeps;
    }

    public void MarkDirty(int frame)
    {
        if (!_isDirty[frame])
        {
            _isDirty[frame] = true;
            foreach (IDirtyObserver observer in Mechanisms.DirtyObservers)
            {
                observer.OnDirtied(frame);
            }
        }
    }

    /// <summary>Tells everyone that a line is leaving.</summary>
    /// <returns>Whether it was dirty.</returns>
    private bool Vacate(int set, int way)
    {
        int frame = FrameOf(set, way);
        bool wasDirty = _isDirty[frame];
        foreach (ICacheObserver observer in Mechanisms.Observers)
        {
            observer.OnEvict(set, way, Tags[set, way] << _lineShift, wasDirty);
        }

        Bits?.OnVacate(frame);
        _isDirty[frame] = false;
        _subLines?.Clear(frame);
        return wasDirty;
    }

    private int Release(Victim victim, in Access cause)
    {
        if (victim.IsDirty)
        {
            return WriteBack(victim.Line, cause, AccessTraits.Victim);
        }

        return Mechanisms.VictimStore is null ? 0 : _link.Transfer(
            AccessKind.Write, victim.Line << _lineShift, Geometry.LineBytes, cause,
            AccessTraits.Victim | AccessTraits.Clean);
    }

    private int WriteBack(ulong line, in Access cause, AccessTraits traits)
    {
        Counters.Writebacks.Add();
        Bits?.SendLeavingLine(line << _lineShift);
        return _subLines?.WriteBack(_link, line << _lineShift, cause)
            ?? _link.Transfer(AccessKind.Write, line << _lineShift, Geometry.LineBytes, cause, traits);
    }

    private readonly record struct Victim(ulong Line, bool IsDirty)
    {
        public static Victim None => new(TagStore.Empty, false);
    }
}
