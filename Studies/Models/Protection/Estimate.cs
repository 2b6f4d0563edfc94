using Spear2Emu.Common.Metrics;
using Spear2Emu.Studies.Faults;

namespace Spear2Emu.Studies.Models.Protection;

/// <summary>A rate with its 95% confidence interval.</summary>
internal readonly record struct Estimate(double Rate, double Low, double High)
{
    public static Estimate Exactly(double value) => new(value, value, value);

    /// <summary>
    /// A weighted sum of independent shares. The distances to the ends of their Wilson intervals add in quadrature
    /// (the method of variance estimates recovery), so a share that was never seen still widens the interval.
    /// </summary>
    public static Estimate Sum(IReadOnlyList<(double Weight, Proportion Share)> terms)
    {
        double rate = terms.Sum(term => term.Weight * term.Share.Rate);
        double Reach(Func<Proportion, double> end) =>
            Math.Sqrt(terms.Sum(term => Math.Pow(term.Weight * (end(term.Share) - term.Share.Rate), 2)));
        return new(
            rate, Math.Max(0, rate - Reach(share => share.Interval.Low)), rate + Reach(share => share.Interval.High));
    }

    /// <summary>One more than the number of those that are surely lower.</summary>
    public int RankAmong(IEnumerable<Estimate> all)
    {
        double low = Low;
        return 1 + all.Count(other => other.High < low);
    }

    public Table Describe() => new() { ["rate"] = Rate, ["low"] = Low, ["high"] = High };
}
