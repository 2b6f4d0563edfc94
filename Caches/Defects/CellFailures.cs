using MathNet.Numerics;
using MathNet.Numerics.Distributions;
using Spear2Emu.Caches.Core;
using Spear2Emu.Caches.Description;
using Spear2Emu.Common;

namespace Spear2Emu.Caches.Defects;

/// <summary>
/// A cache whose cells fail at random (Sánchez et al., "Modeling the Impact of Permanent Faults in Caches").
/// </summary>
/// <param name="Alpha">The clustering of faults over chips; null if every chip has the same probability.</param>
internal sealed record CellFailures(CacheGeometry Cache, int BitsPerBlock, double PFail, double? Alpha = null)
{
    private const int WordBits = 32;

    public double BlockFailure => AnyOf(BitsPerBlock);

    public double WordFailure => AnyOf(WordBits);

    public int WordsPerBlock => 8 * Cache.LineBytes / WordBits;

    /// <summary>The chance that a set keeps a block.</summary>
    public double SetYield => 1 - Math.Pow(BlockFailure, Cache.Ways);

    public double CacheYield => Math.Pow(SetYield, Cache.Sets);

    /// <summary>The chance that every pair of blocks has a block's worth of good words.</summary>
    public double WordYield => Math.Pow(Binomial.CDF(WordFailure, 2 * WordsPerBlock, WordsPerBlock), Cache.Frames / 2);

    /// <summary>Data, tag, the valid, disable and dirty bits, and check bits.</summary>
    public static int BitsPerBlockOf(Cache cache)
    {
        long checkBits = cache.Mechanisms.OfRole<IStoresCheckBits>().Sum(code => code.StorageBits);
        int stateBits = cache.Description.Settings.Write == WritePolicy.Back ? 3 : 2;
        CacheGeometry geometry = cache.Geometry;
        return (8 * geometry.LineBytes) + geometry.TagBits + stateBits + (int)(checkBits / geometry.Frames);
    }

    /// <summary>
    /// The kinds of chip and their shares, fewest faults first. With clustering, a chip's faulty cells are negative
    /// binomial. The last kind takes the tail: what is negligible, or so faulty that more faults change nothing.
    /// </summary>
    public IEnumerable<(CellFailures Chip, double Share)> Chips()
    {
        if (Alpha is not { } alpha || PFail == 0)
        {
            yield return (this with { Alpha = null }, 1);
            yield break;
        }

        double cells = (double)Cache.Frames * BitsPerBlock;
        double beta = alpha / (cells * PFail);
        double left = 1;
        for (long faults = 0; ; faults++)
        {
            double share = Math.Exp(
                SpecialFunctions.GammaLn(faults + alpha) - SpecialFunctions.GammaLn(faults + 1.0)
                - SpecialFunctions.GammaLn(alpha) - (alpha * Math.Log(1 + (1 / beta))) - (faults * Math.Log(1 + beta)));
            CellFailures chip = this with { PFail = faults / cells, Alpha = null };
            bool isLast = chip.WordFailure > 0.9 || faults >= cells || (chip.PFail > PFail && share < 1e-16);
            yield return (chip, isLast ? Math.Max(0, left) : share);
            if (isLast)
            {
                yield break;
            }

            left -= share;
        }
    }

    public CellFailures DrawChip(SeededRandom random)
    {
        double point = random.NextDouble();
        return Chips().FirstOrDefault(kind => (point -= kind.Share) < 0).Chip ?? Chips().Last().Chip;
    }

    /// <summary>Draws a chip, and then whether each of its blocks is faulty.</summary>
    public bool[] DrawBlocks(SeededRandom random)
    {
        double chance = DrawChip(random).BlockFailure;
        return [.. Enumerable.Range(0, Cache.Frames).Select(_ => random.NextDouble() < chance)];
    }

    // The series keeps the digits that 1 - p would lose.
    private double AnyOf(int cells) => PFail == 1 ? 1 : Math.Abs(SpecialFunctions.Expm1(
        cells * (PFail < 1e-6 ? -PFail * (1 + (PFail / 2)) : Math.Log(1 - PFail))));
}
