using Spear2Emu.Caches.Core;
using Spear2Emu.Caches.Description;
using Spear2Emu.Common;
using Spear2Emu.Common.Metrics;
using Spear2Emu.Common.Settings;
using Spear2Emu.Memory;

namespace Spear2Emu.Caches.Defects;

/// <summary>
/// Frames that permanent faults have taken out of use: they are never filled, so they never hit. It stands below its
/// cache in order to see the accesses that a dead set passes on.
/// </summary>
[Mechanism("faults", "Permanent faults, tolerated by disabling blocks, words or ways.")]
internal sealed class DisabledFrames
    : IVictimFilter, IMemoryPort, ILineHolder, IAddsLatency, IReportsMetrics, IStorageCost, IIgnoresRepeatedHits,
        INeedsPlainIndex, IDeclaresTraits
{
    private readonly CacheGeometry _geometry;
    private readonly DisablingScheme _scheme;
    private readonly IMemoryPort _next;
    private readonly bool[] _isOff;
    private readonly bool[] _isDead;
    private readonly Counter _bypasses;
    private readonly DeadSetBuffer? _buffer;

    public DisabledFrames(CacheContext cache, DefectSettings settings)
    {
        (_geometry, _scheme, _next) = (cache.Geometry, settings.Scheme, cache.Next);
        _isOff = DrawMap(cache, settings);
        _isDead = [.. _isOff.Chunk(cache.Ways).Select(set => !set.Contains(false))];
        _bypasses = cache.CreateCounter("bypasses");
        if (settings.DeadSet == DeadSetRule.Buffer)
        {
            _buffer = new DeadSetBuffer(cache, settings.BufferLines ?? 1);
        }

        if (Array.IndexOf(_isDead, true) is >= 0 and int dead)
        {
            cache.Require(
                settings.DeadSet != DeadSetRule.Reject,
                $"a working block in every set, but set {dead} has none: this chip is rejected. Try another seed");
            cache.Require(
                cache.Cache.Description.Settings.Inclusion is null or Inclusion.None,
                $"a cache that is neither inclusive nor exclusive, since set {dead} is dead and can hold no line");

            // The line used last in a dead set is not in the cache.
            cache.Cache.Mechanisms.IgnoreRepeatedHits = false;
        }

        cache.Cache.Tags.Disable(_isOff);
    }

    /// <summary>Word disabling has to shift the good words together.</summary>
    public int ExtraCycles => _scheme == DisablingScheme.Word ? 1 : 0;

    public long StorageBits => (_buffer?.StorageBits ?? 0) + _scheme switch
    {
        DisablingScheme.Way => _geometry.Ways,
        DisablingScheme.Word => _geometry.SizeBytes / sizeof(uint),
        _ => _geometry.Frames,
    };

    public static Type[] TraitsIn(CacheDescription cache) =>
        cache.SettingsOf<DefectSettings>()!.DeadSet == DeadSetRule.Buffer ? [typeof(INeedsWholeLines)] : [];

    public bool MayEvict(int setIndex, int way) => !_isOff[_geometry.FrameOf(setIndex, way)];

    public int Serve(in Access access)
    {
        if (!_isDead[(int)(access.Address >> _geometry.LineShift) & (_geometry.Sets - 1)])
        {
            return _next.Serve(access);
        }

        _bypasses.Add();
        return _buffer?.Serve(access) ?? _next.Serve(access);
    }

    public long WorstCaseCycles(int sizeBytes) => _buffer is null
        ? _next.WorstCaseCycles(sizeBytes)
        : DeadSetBuffer.Cycles + (2 * _next.WorstCaseCycles(_geometry.LineBytes));

    public bool Discard(ulong lineAddress) => _buffer?.Discard(lineAddress) == true;

    public void DiscardAll() => _buffer?.DiscardAll();

    public void CopyBack(ulong lineAddress, in Access cause) => _buffer?.CopyBack(lineAddress, cause);

    public void Flush(in Access cause) => _buffer?.Flush(cause);

    public void Report(Table metrics)
    {
        metrics["disabled_blocks"] = (ulong)_isOff.AsSpan().Count(true);
        metrics["dead_sets"] = (ulong)_isDead.AsSpan().Count(true);
    }

    private static bool[] DrawMap(CacheContext cache, DefectSettings settings)
    {
        string? need = settings.UnmetNeed(cache.Geometry);
        cache.Require(need is null, need!);

        SeededRandom random = settings.Seed is { } seed ? new SeededRandom((ulong)seed, cache.Key) : cache.Random;
        bool[]? map = FaultMaps.Draw(settings, cache.Geometry, CellFailures.BitsPerBlockOf(cache.Cache), random);
        cache.Require(
            map is not null,
            "half the words of every pair of blocks to work: this chip is rejected. Try another seed");
        return map!;
    }
}
