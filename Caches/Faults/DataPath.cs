using Spear2Emu.Caches.Core;
using Spear2Emu.Caches.Description;
using Spear2Emu.Caches.Levels;
using Spear2Emu.Caches.Protection.Guards;
using Spear2Emu.Caches.Reporting;
using Spear2Emu.Common;

namespace Spear2Emu.Caches.Faults;

/// <summary>
/// The caches that hold real bits while one of them is under fault injection: that one, and those between it and the
/// core, which may keep wrong bytes that it gave them. Whatever lies below it is fault-free, and acts as one memory.
/// </summary>
internal sealed class DataPath
{
    private readonly Hierarchy _hierarchy;
    private readonly IBackingStore _memory;
    private readonly ICanMisnameLines[] _namers;

    // From memory towards the core.
    private readonly List<StoredBits> _levels = [];

    /// <summary>Attaches to a hierarchy that is still empty.</summary>
    public DataPath(Hierarchy hierarchy, Cache target, IBackingStore memory)
    {
        (_hierarchy, _memory, Log) = (hierarchy, memory, new FaultLog(hierarchy.Clock));
        Target = Attach(target, memory, target);
        foreach (Cache above in hierarchy.Caches.Where(cache => target == hierarchy.L2 && cache != target))
        {
            Attach(above, Target.Wire, target);
        }

        _namers = target.Mechanisms.OfRole<ICanMisnameLines>();
        Array.ForEach(_namers, namer => namer.Log = Log);
        Wire? shared = hierarchy.L2?.Bits?.Wire;
        (FetchWire, DataWire) = (hierarchy.L1I?.Bits?.Wire ?? shared, hierarchy.L1D?.Bits?.Wire ?? shared);
    }

    public FaultLog Log { get; }

    public StoredBits Target { get; }

    /// <summary>Where the core finds a fetched word; null if it reads code memory itself.</summary>
    public Wire? FetchWire { get; }

    public Wire? DataWire { get; }

    public bool AwaitsDetection => Target.AwaitsDetection;

    private bool MayMisname => Array.Exists(_namers, namer => namer.MayMisname);

    /// <summary>
    /// Whether nothing that is left of the fault can be met by a program that uses only the given lines.
    /// </summary>
    public bool IsHarmless(IReadOnlySet<ulong> linesInUse) =>
        !AwaitsDetection && !Target.Data.IsDamaged && !Target.HasLostADirtyBit
        && Target.Tags.DamagedFrames.All(
            frame => !Target.Cache.IsDirty(frame) && !linesInUse.Contains(Target.Cache.Tags[frame]))
        && !MayMisname;

    /// <summary>
    /// Whether the caches agree with one another and with memory again, rightly or wrongly. From such a state, caches
    /// that keep only tags behave exactly as these would.
    /// </summary>
    public bool IsCoherent() =>
        !AwaitsDetection && (Log.Has(FaultEventKind.Escaped) || !Target.IsDamaged) && !MayMisname
        && _levels.TrueForAll(IsCoherent);

    /// <summary>Checks every line of the damaged cache, as the end of a run does.</summary>
    /// <returns>The unrecoverable error that it finds, if any.</returns>
    public UnrecoverableErrorException? End()
    {
        try
        {
            Target.End();
            return null;
        }
        catch (UnrecoverableErrorException error)
        {
            return error;
        }
    }

    /// <summary>Moves the dirty lines' bytes to memory, which then is as the program sees it, and detaches.</summary>
    public void Collapse()
    {
        foreach (StoredBits level in _levels)
        {
            foreach (ResidentLine line in CacheReport.Contents(level.Cache).Where(line => line.IsDirty))
            {
                _memory.Write(line.Address, level.Data.Line(level.Cache.Geometry.FrameOf(line.Set, line.Way)));
            }

            level.Cache.Bits = null;
        }
    }

    private static string? ObstacleIn(Cache cache, bool isTarget)
    {
        CacheDescription description = cache.Description;
        return description.TracksPartsOfLines ? $"{cache.Name}.sub-line or write-miss = \"validate\""
            : description.SplitsWords ? $"{cache.Name}.line = {cache.Geometry.LineBytes}"
            : cache.Mechanisms.Replacement is Variation.PaddedRows ? $"{cache.Name}.variation.scheme = \"padded\""
            : description.NameOfFirst(each => each.Is<ILineHolder>() || each.Is<IVictimCache>()
                || each.Is<ISetMapper>()
                || (each.Is<Organisation.WriteBuffer>() && !isTarget)) is { } holder ? $"{cache.Name}.{holder}"
            : null;
    }

    private StoredBits Attach(Cache cache, IByteStore below, Cache target)
    {
        if (cache.Mechanisms.OfRole<ErrorInjector>() is not [])
        {
            throw new InputException(
                $"Faults in {target.Name} cannot be combined with {cache.Name}.inject, which has errors of its own; "
                + "remove it.");
        }

        if (_hierarchy.L1D?.Description.NameOfFirst(each => each.Is<IReconfiguresCache>()) is { } adaptive)
        {
            throw new InputException(
                $"Faults in {target.Name} cannot be combined with l1d.{adaptive}, which reconfigures its cache; "
                + "remove it.");
        }

        string? obstacle = _hierarchy.L2?.Description.Settings.Inclusion is Inclusion.Inclusive or Inclusion.Exclusive
            ? "l2.inclusion"
            : ObstacleIn(cache, cache == target);
        cache.Bits = obstacle is null
            ? new StoredBits(cache, below, Log)
            : throw new InputException(
                $"Faults in {target.Name} cannot be combined with {obstacle}, whose lines are not kept as bits; "
                + "remove it.");
        _levels.Add(cache.Bits);
        return cache.Bits;
    }

    private bool IsCoherent(StoredBits level)
    {
        Cache cache = level.Cache;
        Span<byte> below = stackalloc byte[cache.Geometry.LineBytes];
        foreach ((int set, int way, ulong address, bool isDirty) in CacheReport.Contents(cache))
        {
            if (!_memory.IsReachable(address, byFetch: cache != _hierarchy.L1D, byData: cache != _hierarchy.L1I))
            {
                continue;
            }

            ReadBelow(level, address, below);
            bool agrees = isDirty
                ? _memory.IsWritable(address)
                : below.SequenceEqual(level.Data.Line(cache.Geometry.FrameOf(set, way)));
            if (!agrees || cache.Tags.Find(set, address >> cache.Geometry.LineShift) != way)
            {
                return false;
            }
        }

        return true;
    }

    private void ReadBelow(StoredBits level, ulong address, Span<byte> bytes)
    {
        _memory.Read(address, bytes);
        CacheGeometry geometry = Target.Cache.Geometry;
        int step = Math.Min(bytes.Length, geometry.LineBytes);
        for (int offset = 0; level != Target && offset < bytes.Length; offset += step)
        {
            if (Target.Cache.Locate(address + (ulong)offset) is (int set, >= 0 and int way))
            {
                int inLine = (int)(address + (ulong)offset) & (geometry.LineBytes - 1);
                Target.Data.Line(geometry.FrameOf(set, way)).Slice(inLine, step).CopyTo(bytes[offset..]);
            }
        }
    }
}
