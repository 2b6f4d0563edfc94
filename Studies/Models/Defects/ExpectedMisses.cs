using MathNet.Numerics.Distributions;
using Spear2Emu.Caches.Defects;
using Spear2Emu.Common;
using Spear2Emu.Studies.Sweeps;

namespace Spear2Emu.Studies.Models.Defects;

/// <summary>
/// A cache's miss ratio over all fault maps, for a probability that a block fails (Sánchez et al., "Modeling the
/// Impact of Permanent Faults in Caches").
/// </summary>
internal sealed class ExpectedMisses(StackProfile profile)
{
    /// <summary>Word disabling leaves half the ways, whatever fails.</summary>
    public double WordDisablingRatio => Ratio(profile.Misses[profile.Ways / 2]);

    public double Mean(double blockFailure) => Ratio(Expect(WaysLost(blockFailure), lost => profile.Misses[lost]));

    /// <summary>Sets fail independently, so their variances add up.</summary>
    public double Deviation(double blockFailure)
    {
        double[] chances = WaysLost(blockFailure);
        return Ratio(Math.Sqrt(Enumerable.Range(0, profile.Sets).Sum(set =>
        {
            double mean = Expect(chances, lost => profile.MissesOf(set, lost));
            return Expect(chances, lost => Math.Pow(profile.MissesOf(set, lost) - mean, 2));
        })));
    }

    /// <summary>The paper's approximation, without the numbers of faulty blocks that all but never occur.</summary>
    public IEnumerable<(int Blocks, double Probability, double MissRatio)> Distribution(double blockFailure)
    {
        int frames = profile.Sets * profile.Ways;
        return Enumerable.Range(0, frames + 1)
            .Select(blocks => (Blocks: blocks, Probability: Binomial.PMF(blockFailure, frames, blocks)))
            .Where(point => point.Probability > 1e-9)
            .Select(point => (point.Blocks, point.Probability, Mean((double)point.Blocks / frames)));
    }

    /// <summary>Averages over chips that have different numbers of faults.</summary>
    public (double MissRatio, double SetYield, double CacheYield) OverChips(CellFailures cells) => cells.Chips()
        .Aggregate((MissRatio: 0.0, SetYield: 0.0, CacheYield: 0.0), (sum, kind) => (
            sum.MissRatio + (kind.Share * Mean(kind.Chip.BlockFailure)),
            sum.SetYield + (kind.Share * kind.Chip.SetYield),
            sum.CacheYield + (kind.Share * kind.Chip.CacheYield)));

    /// <summary>What the model replaces: the miss ratios of random maps.</summary>
    public Spread Sample(CellFailures cells, int maps, SeededRandom random) =>
        Spread.Of(Enumerable.Range(0, maps).Select(_ => Ratio(profile.MissesWith(
            cells.DrawBlocks(random).Chunk(profile.Ways).Select(set => set.AsSpan().Count(true))))));

    /// <summary>The mean Pearson coefficient over pairs of sets whose counts vary; null without such a pair.</summary>
    public double? SetCorrelation()
    {
        // Each coefficient is a product of two unit vectors, so the square of their sum holds all pairs at once.
        double[] sum = new double[profile.Ways + 1];
        long sets = 0;
        foreach (long[] row in profile.Rows.Where(row => row.Min() != row.Max()))
        {
            double mean = row.Average();
            double length = Math.Sqrt(row.Sum(count => (count - mean) * (count - mean)));
            sum = [.. sum.Zip(row, (total, count) => total + ((count - mean) / length))];
            sets++;
        }

        return sets < 2 ? null : (sum.Sum(total => total * total) - sets) / (sets * (sets - 1));
    }

    private static double Expect(double[] chances, Func<int, double> valueOf) =>
        chances.Select((chance, lost) => chance * valueOf(lost)).Sum();

    private double[] WaysLost(double blockFailure) =>
        [.. Enumerable.Range(0, profile.Ways + 1).Select(lost => Binomial.PMF(blockFailure, profile.Ways, lost))];

    private double Ratio(double misses) => Numbers.Ratio(misses, profile.References);
}
