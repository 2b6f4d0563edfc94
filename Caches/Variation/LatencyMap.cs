using System.Numerics;
using Spear2Emu.Caches.Core;
using Spear2Emu.Common;

namespace Spear2Emu.Caches.Variation;

/// <summary>One chip: the latency of each frame, once its rows are rearranged.</summary>
[Shared]
internal sealed class LatencyMap
{
    private readonly CacheGeometry _geometry;
    private readonly int[] _ofFrame;
    private readonly int[] _ofSet;

    public LatencyMap(CacheContext cache, VariationSettings settings)
    {
        _geometry = cache.Geometry;
        Latencies = ReadLatencies(cache, settings);
        Group = settings.Group switch
        {
            null => Math.Min(settings.Scheme is null ? 2 : 8, cache.Sets),
            0 => cache.Sets,
            int group => group,
        };
        cache.Require(
            BitOperations.IsPow2(Group) && Group <= cache.Sets,
            $"a group that is a power of two, at most the cache's {cache.Sets} sets, or \"all\"");

        int[] ofRow = settings.Map is null ? Draw(cache, settings) : Read(cache, settings.Map);
        Rearrangement kind = settings.Rearrange
            ?? (settings.Scheme is null or FetchScheme.Padded ? Rearrangement.None : Rearrangement.Gather);
        int[] rows = RowPermutation.Of(kind, _geometry, Group, ofRow, Fastest);
        _ofFrame = [.. rows.Select((row, frame) => ofRow[_geometry.FrameOf(row, frame % cache.Ways)])];
        _ofSet = [.. _ofFrame.Chunk(cache.Ways).Select(set => set.Max())];
    }

    /// <summary>Of the classes, rising.</summary>
    public int[] Latencies { get; }

    public int Fastest => Latencies[0];

    public int Slowest => Latencies[^1];

    public int Group { get; }

    public int SlowSets => _ofSet.Count(latency => latency > Fastest);

    public IEnumerable<int> SlowWaysPerSet =>
        _ofFrame.Chunk(_geometry.Ways).Select(set => set.Count(latency => latency > Fastest));

    /// <summary>Tells apart chips that call for different code layouts.</summary>
    public uint Fingerprint =>
        _ofSet.Aggregate((uint)_geometry.LineBytes, (hash, cycles) => (hash * 31) + (uint)cycles);

    public int OfFrame(int frame) => _ofFrame[frame];

    /// <summary>A set is as slow as its slowest frame.</summary>
    public int OfSet(int set) => _ofSet[set];

    public int OfAddress(ulong address) => _ofSet[(int)(address >> _geometry.LineShift) & (_ofSet.Length - 1)];

    public bool StartsLine(ulong address) => (address & (ulong)(_geometry.LineBytes - 1)) == 0;

    /// <summary>The numbers below <paramref name="count"/> in random order.</summary>
    public static int[] Shuffle(int count, SeededRandom random)
    {
        int[] order = [.. Enumerable.Range(0, count)];
        for (int i = count - 1; i > 0; i--)
        {
            int other = random.Next(i + 1);
            (order[i], order[other]) = (order[other], order[i]);
        }

        return order;
    }

    public static int Share(double fraction, int units) =>
        (int)Math.Round(fraction * units, MidpointRounding.AwayFromZero);

    private static int[] ReadLatencies(CacheContext cache, VariationSettings settings)
    {
        int hit = cache.Cache.Description.Settings.HitLatency;
        int[] latencies = settings.Latencies ?? [.. Enumerable.Range(hit, settings.Scheme is null ? 3 : 2)];
        cache.Require(
            latencies.Length > 0 && latencies.Zip(latencies.Skip(1)).All(pair => pair.First < pair.Second),
            "latencies that rise, as in [1, 2, 3]");
        cache.Require(
            hit == 1 || hit == latencies[0],
            $"latencies that begin with the hit-latency of {hit}, or else hit-latency = 1");
        return latencies;
    }

    private int[] Read(CacheContext cache, int[][] map)
    {
        cache.Require(
            map.Length == cache.Sets && map.All(row => row.Length == cache.Ways),
            $"a map of {cache.Sets} rows with {cache.Ways} latencies each");
        int[] ofRow = [.. map.SelectMany(row => row)];
        cache.Require(
            ofRow.All(Latencies.Contains), $"a map that holds only its latencies, [{string.Join(", ", Latencies)}]");
        return ofRow;
    }

    private int[] Draw(CacheContext cache, VariationSettings settings)
    {
        double[] fractions = settings.Fractions ?? Latencies.Length switch
        {
            2 => [0.25],
            3 => settings.Scheme is null ? [0.25, 0.01] : [0.125, 0.125],
            _ => [],
        };
        cache.Require(
            fractions.Length == Latencies.Length - 1,
            $"fractions with one entry for each latency but the first, which makes {Latencies.Length - 1}");
        cache.Require(fractions.Sum() <= 1 + 1e-9, "fractions that add up to at most 1");

        SeededRandom random = settings.Seed is { } seed ? new SeededRandom((ulong)seed, cache.Key) : cache.Random;
        bool drawsSets = settings.Unit == VariationUnit.Set;
        int[] units = Shuffle(drawsSets ? cache.Sets : _geometry.Frames, random);
        IEnumerable<int> slow =
            fractions.SelectMany((fraction, i) => Enumerable.Repeat(Latencies[i + 1], Share(fraction, units.Length)));
        int[] ofRow = [.. Enumerable.Repeat(Fastest, _geometry.Frames)];
        foreach ((int unit, int latency) in units.Zip(slow))
        {
            ofRow[drawsSets ? _geometry.FrameOf(unit, random.Next(cache.Ways)) : unit] = latency;
        }

        return ofRow;
    }
}
