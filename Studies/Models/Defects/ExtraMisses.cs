using Spear2Emu.Caches.Defects;
using Spear2Emu.Common;
using Spear2Emu.Studies.Sweeps;

namespace Spear2Emu.Studies.Models.Defects;

/// <summary>
/// The misses that a number of faulty blocks add, over every place where they can fall (Pour and Hill, "Performance
/// Implications of Tolerating Cache Faults").
/// </summary>
internal static class ExtraMisses
{
    private const double MaxSteps = 2e9;

    public static Spread Of(StackProfile profile, FaultPlacement placement)
    {
        int count = placement.Count;
        if (placement.Kind == Placement.SameSet)
        {
            return Enumerable.Range(0, profile.Sets)
                .Aggregate(
                    Vectors.None, (all, set) => all.With(Vectors.Empty.Then(1, profile.ExtraMissesOf(set, count))))
                .Spread;
        }

        double[] chances = placement.ChancesPerSet();
        if ((double)profile.Sets * count * chances.Length > MaxSteps)
        {
            throw new InputException(
                $"{count} faults in {profile.Sets} sets are too many to place in every way; lower faults.count, or "
                + "use 'spear2 analyze emr'.");
        }

        // Entry k sums up the fault vectors that put k faults in the sets so far.
        Vectors[] placed = [Vectors.Empty, .. Enumerable.Repeat(Vectors.None, count)];
        for (int set = 0; set < profile.Sets; set++)
        {
            for (int total = count; total >= 0; total--)
            {
                Vectors all = Vectors.None;
                for (int here = 0; here <= total && here < chances.Length; here++)
                {
                    all = all.With(placed[total - here].Then(chances[here], profile.ExtraMissesOf(set, here)));
                }

                placed[total] = all;
            }
        }

        return placed[count].Spread;
    }

    /// <summary>A weighted collection of fault vectors, and their extra misses.</summary>
    private readonly record struct Vectors(double Weight, double Mean, double Variance, double Min, double Max)
    {
        public static Vectors None => new(0, 0, 0, double.PositiveInfinity, double.NegativeInfinity);

        /// <summary>The one vector over no sets.</summary>
        public static Vectors Empty => new(1, 0, 0, 0, 0);

        public Spread Spread => new(Mean, Math.Sqrt(Variance), Min, Max);

        public Vectors Then(double chance, long misses) =>
            new(Weight * chance, Mean + misses, Variance, Min + misses, Max + misses);

        // Pooling variances avoids the difference of two large squares.
        public Vectors With(Vectors other)
        {
            double share = Numbers.Ratio(other.Weight, Weight + other.Weight);
            double gap = other.Mean - Mean;
            return new(
                Weight + other.Weight,
                Mean + (share * gap),
                ((1 - share) * (Variance + (share * gap * gap))) + (share * other.Variance),
                Math.Min(Min, other.Min),
                Math.Max(Max, other.Max));
        }
    }
}
