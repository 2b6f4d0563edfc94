using Spear2Emu.Caches;
using Spear2Emu.Caches.Core;
using Spear2Emu.Caches.Reporting;
using Spear2Emu.Memory;

namespace Spear2Emu.Emulator.Inspection;

/// <summary>A line made way for another.</summary>
/// <param name="IsWriteAround">Says that the line never came in, because the store to it allocated nothing.</param>
internal readonly record struct Eviction(
    ulong Line, ulong Cycle, ulong ByAddress, int BySize, bool IsWriteAround = false);

/// <summary>One lookup and what came of it.</summary>
internal record struct Lookup(int Cache, Access Access, int Set, int Way, bool IsHit, string? MissClass)
{
    /// <summary>How the missing line had left, if that is remembered.</summary>
    public Eviction? Earlier { get; init; }

    public ulong? Victim { get; set; }

    public bool VictimWasDirty { get; set; }

    /// <summary>The way that the line was in first, if it was moved.</summary>
    public int? MovedFrom { get; set; }
}

/// <summary>Notes the lookups of one cache.</summary>
internal sealed class CacheWatcher(Cache cache, int index, Ring<Lookup> lookups, MissTally misses, Clock clock)
    : ICacheObserver, IFollowsLines, IIgnoresRepeatedHits
{
    // Lines that share an entry forget each other's eviction, which keeps snapshots small.
    private const int RememberedEvictions = 4093;

    private readonly MissClassifier _classifier = cache.Mechanisms.Observers.OfType<MissClassifier>().Single();
    private readonly Eviction[] _evictions = new Eviction[RememberedEvictions];
    private long _latest;
    private (ulong Address, bool IsDirty)? _leaving;

    public void OnLookup(int setIndex, int way, bool isHit, in Access access)
    {
        _latest = lookups.Count;
        _leaving = null;
        if (!access.Has(AccessTraits.LineTransfer))
        {
            misses.Cause = access;
        }

        if (isHit || access.IsPrefetch)
        {
            lookups.Add() = new Lookup(index, access, setIndex, way, isHit, MissClass: null);
            return;
        }

        ulong line = access.Address >> cache.Geometry.LineShift;
        ref Eviction earlier = ref _evictions[line % RememberedEvictions];
        bool isRemembered = way < 0 && earlier.Line == line && earlier.Cycle > 0;
        lookups.Add() = new Lookup(index, access, setIndex, way, isHit, _classifier.Latest?.Name)
        {
            Earlier = isRemembered ? earlier : null,
        };
        misses.CountMiss(index);
        if (access.IsWrite && way < 0 && !isRemembered && !cache.Description.AllocatesOnWrite)
        {
            earlier = new Eviction(line, clock.Cycle, access.Address, access.SizeBytes, IsWriteAround: true);
        }
    }

    public void OnEvict(int setIndex, int way, ulong lineAddress, bool isDirty) => _leaving = (lineAddress, isDirty);

    public void OnAllocate(int setIndex, int way, in Access access)
    {
        ref Lookup lookup = ref lookups[_latest];
        lookup.Way = way;

        // If the line leaves again other than as a victim, its earlier eviction is not the reason.
        ulong line = access.Address >> cache.Geometry.LineShift;
        ref Eviction own = ref _evictions[line % RememberedEvictions];
        own = own.Line == line ? default : own;
        if (_leaving is (ulong address, bool isDirty))
        {
            (lookup.Victim, lookup.VictimWasDirty) = (address, isDirty);
            ulong victim = address >> cache.Geometry.LineShift;
            _evictions[victim % RememberedEvictions] = new(victim, clock.Cycle, access.Address, access.SizeBytes);
        }
    }

    public void OnExchange(int frame, int other)
    {
        ref Lookup lookup = ref lookups[_latest];
        int own = cache.Geometry.FrameOf(lookup.Set, lookup.Way);

        // A line that moves ahead of its own lookup has nothing to do with the one before.
        if (lookup.Way >= 0 && lookup.Access.Cycle >= clock.Cycle && (frame == own || other == own))
        {
            lookup.MovedFrom ??= lookup.Way;
            (lookup.Set, lookup.Way) = Math.DivRem(frame + other - own, cache.Geometry.Ways);
        }
    }
}
