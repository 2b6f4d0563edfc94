using Spear2Emu.Caches.Description;
using Spear2Emu.Memory;

namespace Spear2Emu.Caches;

/// <summary>
/// The one cache controller, for every level. It keeps tags and counts, and leaves choices to its mechanisms.
/// It settles its own state before it asks the next level for anything, since that level may invalidate lines here.
/// </summary>
internal sealed class Cache : IMemoryPort
{
    private readonly int _lineShift;
    private readonly int _setMask;
    private readonly int _ways;
    private readonly bool _writesBack;
    private readonly bool _allocatesOnWrite;
    private readonly bool[] _isDirty;
    private readonly int[] _allWays;

    public Cache(CacheDescription description, IMemoryPort next, CacheSurroundings surroundings)
    {
        Description = description;
        Geometry = description.Geometry;
        (_lineShift, _setMask, _ways) = (Geometry.LineShift, Geometry.Sets - 1, Geometry.Ways);
        _writesBack = description.Settings.Write == WritePolicy.Back;
        _allocatesOnWrite = description.AllocatesOnWrite;
        _isDirty = new bool[Geometry.Frames];
        _allWays = [.. Enumerable.Range(0, _ways)];
        Tags = new TagStore(Geometry.Sets, _ways);
        Counters = new CacheCounters(surroundings.Counters);

        // The first cycle of an L1 access is the pipeline stage's own.
        HitCycles = description.Settings.HitLatency - (description.IsFirstLevel ? 1 : 0);
        Mechanisms = new CacheMechanisms(next);
        Mechanisms.Create(this, surroundings);
    }

    public string Name => Description.Name;

    public CacheDescription Description { get; }

    public CacheGeometry Geometry { get; }

    public TagStore Tags { get; }

    public CacheCounters Counters { get; }

    public CacheMechanisms Mechanisms { get; }

    /// <summary>The stall that every access costs.</summary>
    public int HitCycles { get; }

    public bool IsDirty(int set, int way) => _isDirty[(set * _ways) + way];

    public int Serve(in Access access)
    {
        ulong line = access.Address >> _lineShift;
        return (access.Address + (ulong)access.SizeBytes - 1) >> _lineShift == line
            ? ServeLine(access, line)
            : ServeLineByLine(access);
    }

    public long WorstCaseCycles(int sizeBytes)
    {
        // A fill, a write passed on and a victim.
        long miss = 3 * Mechanisms.Next.WorstCaseCycles(Geometry.LineBytes);
        return Math.Max(1, sizeBytes >> _lineShift) * (HitCycles + miss);
    }

    /// <summary>Drops the line that holds <paramref name="address"/>, if it is here, without writing it back.</summary>
    public void Invalidate(ulong address)
    {
        ulong line = address >> _lineShift;
        int set = (int)line & _setMask;
        if (Tags.Find(set, line) is >= 0 and int way)
        {
            Remove(set, way);
            Tags.Put(set, way, TagStore.Empty);
            Mechanisms.Replacement.OnInvalidate(set, way);
        }
    }

    private int ServeLineByLine(in Access access)
    {
        int cycles = 0;
        ulong address = access.Address;
        for (int left = access.SizeBytes; left > 0;)
        {
            int size = Math.Min(left, Geometry.LineBytes - ((int)address & (Geometry.LineBytes - 1)));
            cycles += ServeLine(access.After(cycles) with { Address = address, SizeBytes = size }, address >> _lineShift);
            (address, left) = (address + (ulong)size, left - size);
        }

        return cycles;
    }

    private int ServeLine(in Access access, ulong line)
    {
        int set = (int)line & _setMask;
        int way = Tags.Find(set, line);
        bool isHit = way >= 0;
        Counters.CountLookup(access.IsWrite, isHit);
        foreach (ICacheObserver observer in Mechanisms.Observers)
        {
            observer.OnLookup(set, way, isHit, access);
        }

        if (!isHit)
        {
            return HitCycles + ServeMiss(access.After(HitCycles), set, line);
        }

        Mechanisms.Replacement.OnHit(set, way, access);
        return access.IsWrite && !KeepWrite(set, way) ? HitCycles + PassOn(access.After(HitCycles)) : HitCycles;
    }

    private int ServeMiss(in Access access, int set, ulong line)
    {
        if (access.IsWrite && !_allocatesOnWrite)
        {
            return PassOn(access);
        }

        int way = Tags.FindEmpty(set);
        ulong dirtyVictim = TagStore.Empty;
        if (way < 0)
        {
            way = Mechanisms.Replacement.ChooseVictim(set, _allWays, access);
            Counters.Evictions.Add();
            dirtyVictim = Remove(set, way) ? Tags[set, way] : TagStore.Empty;
        }

        Tags.Put(set, way, line);
        Mechanisms.Replacement.OnFill(set, way, access);
        foreach (ICacheObserver observer in Mechanisms.Observers)
        {
            observer.OnAllocate(set, way, access);
        }

        bool passesWrite = access.IsWrite && !KeepWrite(set, way);
        bool overwritesLine = access.IsWrite && access.SizeBytes == Geometry.LineBytes;
        int cycles = overwritesLine ? 0 : PassOn(LineTransfer(AccessKind.Read, line, access));
        cycles += passesWrite ? PassOn(access.After(cycles)) : 0;
        if (dirtyVictim != TagStore.Empty)
        {
            Counters.Writebacks.Add();
            cycles += PassOn(LineTransfer(AccessKind.Write, dirtyVictim, access.After(cycles)));
        }

        return cycles;
    }

    /// <returns>False if the write must also go to the next level.</returns>
    private bool KeepWrite(int set, int way)
    {
        _isDirty[(set * _ways) + way] |= _writesBack;
        return _writesBack;
    }

    /// <returns>Whether the line was dirty.</returns>
    private bool Remove(int set, int way)
    {
        bool wasDirty = IsDirty(set, way);
        foreach (ICacheObserver observer in Mechanisms.Observers)
        {
            observer.OnEvict(set, way, Tags[set, way] << _lineShift, wasDirty);
        }

        _isDirty[(set * _ways) + way] = false;
        return wasDirty;
    }

    private Access LineTransfer(AccessKind kind, ulong line, in Access cause) =>
        new(kind, line << _lineShift, Geometry.LineBytes, cause.Pc, cause.Cycle) { Traits = AccessTraits.LineTransfer };

    private int PassOn(in Access access)
    {
        (access.IsWrite ? Counters.BytesOut : Counters.BytesIn).Add((ulong)access.SizeBytes);
        return Mechanisms.Next.Serve(access);
    }
}
