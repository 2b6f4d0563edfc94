using Spear2Emu.Caches.Core;
using Spear2Emu.Common.Settings;
using Spear2Emu.Memory;

namespace Spear2Emu.Caches;

/// <summary>What a mechanism's constructor learns about the cache that it belongs to.</summary>
public sealed class CacheContext : MechanismContext
{
    internal CacheContext(Cache cache, MechanismChoice choice, CacheSurroundings surroundings)
        : base($"{cache.Name}.{choice.Mechanism.Name}", choice.Origin, surroundings.Seed, surroundings.Counters) =>
        (Cache, Surroundings) = (cache, surroundings);

    /// <summary>A power of two.</summary>
    public int Sets => Cache.Geometry.Sets;

    /// <summary>Lines in each set.</summary>
    public int Ways => Cache.Geometry.Ways;

    /// <summary>A power of two.</summary>
    public int LineBytes => Cache.Geometry.LineBytes;

    internal Cache Cache { get; }

    internal CacheSurroundings Surroundings { get; }

    internal CacheGeometry Geometry => Cache.Geometry;

    /// <summary>Where a mechanism that is itself a port passes requests on.</summary>
    internal IMemoryPort Next => Cache.Mechanisms.Next;

    internal bool IsLastLevel => Cache.Description.Level >= Surroundings.LastLevel;

    internal bool HoldsOnlyCode => Cache.Description.HoldsOnlyCode;

    internal int PrefetchDistance => Cache.Description.Settings.PrefetchDistance;

    /// <summary>A warning if only a part of the run is measured, of which some figures take no notice.</summary>
    internal string? WholeRunWarning(string figures) => Surroundings.Counters.IsPartial
        ? $"{Key}: {figures} cover the whole run, warm-up and unmarked parts included"
        : null;
}
