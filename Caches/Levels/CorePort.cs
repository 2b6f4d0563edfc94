using System.Runtime.CompilerServices;
using Spear2Emu.Caches.Core;
using Spear2Emu.Memory;

namespace Spear2Emu.Caches.Levels;

/// <summary>
/// Which of the core's accesses are known in advance to have a fixed cost and to change nothing, so that an engine
/// may count them without showing them to the hierarchy.
/// </summary>
internal enum Shortcut
{
    None,

    /// <summary>Hits on the line used last in its set: reads, and writes if that line is dirty already.</summary>
    RepeatedHits,

    /// <summary>Every one, since they go straight to memory.</summary>
    All,
}

/// <summary>The core's way into the hierarchy, for instructions or for data.</summary>
internal sealed class CorePort
{
    private readonly Bus _nextLevel;

    /// <param name="ignoresTime">Whether no cache would notice if stalls were added up late.</param>
    /// <param name="uncachedCycles">What an access costs without an L1, if that never varies.</param>
    public CorePort(Cache? cache, Bus nextLevel, bool ignoresTime, int? uncachedCycles)
    {
        Cache = cache;
        _nextLevel = nextLevel;
        if (cache is null && uncachedCycles is { } cycles)
        {
            Shortcut = Shortcut.All;
            ShortcutCycles = cycles;
        }
        else if (cache is { Mechanisms.IgnoreRepeatedHits: true } && (ignoresTime || cache.HitCycles == 0))
        {
            Shortcut = Shortcut.RepeatedHits;
            ShortcutCycles = cache.HitCycles;
        }
    }

    public Cache? Cache { get; }

    public Shortcut Shortcut { get; }

    /// <summary>The stall of each access that the shortcut covers.</summary>
    public int ShortcutCycles { get; }

    /// <summary>
    /// Under <see cref="Shortcut.RepeatedHits"/>, the sets in each of which one line may be repeated. It is 1 where
    /// a mechanism compares the recency of lines in different sets.
    /// </summary>
    public int IndependentSets => Cache is null || Cache.Mechanisms.CompareSets ? 1 : Cache.Geometry.Sets;

    /// <summary>A bound on the stall of one access by the core.</summary>
    public long WorstCaseCycles => ((IMemoryPort?)Cache ?? _nextLevel).WorstCaseCycles(sizeof(uint));

    /// <summary>A port that reaches no cache and never stalls.</summary>
    public static CorePort Free(Hierarchy hierarchy) =>
        new(cache: null, new Bus(hierarchy.Memory), ignoresTime: true, uncachedCycles: 0);

    /// <returns>The stall in cycles.</returns>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public int Serve(AccessKind kind, ulong address, int sizeBytes, ulong pc, ulong cycle)
    {
        var access = new Access(kind, address, sizeBytes, pc, cycle);
        if (Cache is { } cache && cache.FitsOneLine(address, sizeBytes))
        {
            return cache.ServeWithinLine(access);
        }

        return Shortcut == Shortcut.All ? ShortcutCycles : Serve(access.Copy());
    }

    [MethodImpl(MethodImplOptions.NoInlining)]
    public int Serve(in Access access) => Cache is null ? _nextLevel.Serve(access) : Cache.Serve(access);
}
