using Spear2Emu.Common.Settings;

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
}
