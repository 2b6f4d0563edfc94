using Spear2Emu.Caches.Core;
using Spear2Emu.Common;

namespace Spear2Emu.Caches.Defects;

/// <summary>Decides which frames of one chip's cache are off.</summary>
internal static class FaultMaps
{
    /// <returns>A flag for each frame; null if word disabling cannot repair the chip.</returns>
    public static bool[]? Draw(DefectSettings settings, CacheGeometry cache, int bitsPerBlock, SeededRandom random)
    {
        var cells = new CellFailures(
            cache, settings.BitsPerBlock ?? bitsPerBlock, settings.PFail ?? 0, settings.ClusterAlpha);
        return settings switch
        {
            { Scheme: DisablingScheme.Way } => HighestWays(cache, _ => settings.DisabledWays ?? 1),
            { Scheme: DisablingScheme.Word } =>
                PairsAreUsable(cells.DrawChip(random), random) ? HighestWays(cache, _ => cache.Ways / 2) : null,
            { Map: { } blocks } => Listed(cache, blocks),
            { PFail: not null } => cells.DrawBlocks(random),
            _ => Counted(cache, settings.PlacementOn(cache).Draw(random)),
        };
    }

    // Ways are interchangeable, so only how many a set has lost is drawn.
    private static bool[] Counted(CacheGeometry cache, int[] faults) => HighestWays(cache, set => faults[set]);

    private static bool[] HighestWays(CacheGeometry cache, Func<int, int> lostIn) =>
    [
        .. Enumerable.Range(0, cache.Frames)
            .Select(frame => cache.Ways - (frame % cache.Ways) <= lostIn(frame / cache.Ways)),
    ];

    private static bool[] Listed(CacheGeometry cache, int[][] blocks)
    {
        bool[] isOff = new bool[cache.Frames];
        Array.ForEach(blocks, block => isOff[cache.FrameOf(block[0], block[1])] = true);
        return isOff;
    }

    private static bool PairsAreUsable(CellFailures chip, SeededRandom random)
    {
        (double chance, int words) = (chip.WordFailure, chip.WordsPerBlock);
        return chance == 0 || Enumerable.Range(0, chip.Cache.Frames / 2)
            .All(_ => Enumerable.Range(0, 2 * words).Count(_ => random.NextDouble() < chance) <= words);
    }
}
