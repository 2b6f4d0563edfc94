using Spear2Emu.Common;
using Spear2Emu.Common.Metrics;

namespace Spear2Emu.Studies.Faults;

/// <summary>A share of a campaign's faults, with its 95% confidence interval.</summary>
/// <param name="IsExact">Whether every possible fault was tried, which leaves no uncertainty.</param>
internal readonly record struct Proportion(long Count, long Total, bool IsExact = false)
{
    private const double Z = 1.959963984540054;

    public double Rate => Numbers.Ratio(Count, Total);

    /// <summary>Wilson's score interval, which unlike the normal one stays meaningful for counts near zero.</summary>
    public (double Low, double High) Interval
    {
        get
        {
            if (IsExact || Total == 0)
            {
                return IsExact ? (Rate, Rate) : (0, 1);
            }

            double weight = Z * Z / Total;
            double centre = (Rate + (weight / 2)) / (1 + weight);
            double half = Z / (1 + weight) * Math.Sqrt(((Rate * (1 - Rate)) + (weight / 4)) / Total);
            return (Count == 0 ? 0 : centre - half, Count == Total ? 1 : centre + half);
        }
    }

    /// <summary>The faults needed for an interval of plus or minus <paramref name="margin"/> at any rate.</summary>
    public static double SampleSizeFor(double margin) => Math.Ceiling(Z * Z / (4 * margin * margin));

    public Table Describe() => new() { ["rate"] = Rate, ["low"] = Interval.Low, ["high"] = Interval.High };
}
