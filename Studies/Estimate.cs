using Spear2Emu.Common.Metrics;
using Spear2Emu.Studies.Faults;

namespace Spear2Emu.Studies;

/// <summary>A rate with its 95% confidence interval.</summary>
internal readonly record struct Estimate(double Rate, double Low, double High)
{
    public bool IsExact => Low == High;

    public static Estimate Exactly(double value) => new(value, value, value);

    public static Estimate Of(Proportion share) => new(share.Rate, share.Interval.Low, share.Interval.High);

    /// <summary>The mean of independent estimates.</summary>
    public static Estimate Mean(IReadOnlyList<Estimate> values) =>
        Sum([.. values.Select(value => (1.0 / values.Count, value))], values.Average(value => value.Rate));

    /// <summary>
    /// A weighted sum of independent shares. The distances to the ends of their Wilson intervals add in quadrature
    /// (the method of variance estimates recovery), so a share that was never seen still widens the interval.
    /// </summary>
    public static Estimate Sum(IReadOnlyList<(double Weight, Proportion Share)> terms) => Sum(
        [.. terms.Select(term => (term.Weight, Of(term.Share)))], terms.Sum(term => term.Weight * term.Share.Rate));

    /// <summary>This over another, with the widest interval that the two intervals allow.</summary>
    public Estimate Over(Estimate divisor) =>
        new(Rate / divisor.Rate, Low / divisor.High, High / (divisor.Low == 0 ? divisor.Rate : divisor.Low));

    /// <summary>One more than the number of those that are surely lower.</summary>
    public int RankAmong(IEnumerable<Estimate> all)
    {
        double low = Low;
        return 1 + all.Count(other => other.High < low);
    }

    public Table Describe() => new() { ["rate"] = Rate, ["low"] = Low, ["high"] = High };

    private static Estimate Sum(List<(double Weight, Estimate Value)> terms, double sum)
    {
        double Reach(Func<Estimate, double> end) =>
            Math.Sqrt(terms.Sum(term => Math.Pow(term.Weight * (end(term.Value) - term.Value.Rate), 2)));

        // A rate cannot fall below 0, whereas an exact figure may be negative.
        double low = Math.Max(Math.Min(0, sum), sum - Reach(value => value.Low));
        return new Estimate(sum, low, sum + Reach(value => value.High));
    }
}
