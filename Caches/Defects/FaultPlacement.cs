using MathNet.Numerics;
using Spear2Emu.Common;

namespace Spear2Emu.Caches.Defects;

/// <summary>
/// The ways in which a number of faults can fall on sets. Unless they share one set, the weight of a fault vector is
/// a product over the sets, so the sets are independent but for having to add up to <see cref="Count"/>.
/// </summary>
internal sealed record FaultPlacement(int Sets, int Ways, int Count, Placement Kind, int MaxPerSet)
{
    public long Capacity => (long)Limit * (Kind == Placement.SameSet ? 1 : Sets);

    public bool IsPossible => Count <= Capacity;

    /// <summary>The most faults that a set can have.</summary>
    public int Limit => Math.Min(Kind == Placement.DifferentSets ? 1 : Ways, MaxPerSet);

    /// <summary>
    /// One set's chances of 0, 1, ... faults. Multiplying the weight of f faults by c^f changes every vector's weight
    /// alike; c is chosen so that the expected total is the count, which keeps products from underflowing.
    /// </summary>
    public double[] ChancesPerSet()
    {
        double[] logWeights =
        [
            .. Enumerable.Range(0, Math.Min(Limit, Count) + 1).Select(faults => Kind == Placement.Blocks
                ? SpecialFunctions.BinomialLn(Ways, faults)
                : -SpecialFunctions.FactorialLn(faults)),
        ];
        double[] chances = [];
        for (double logC = 0, step = 32; step > 1e-9; step /= 2)
        {
            double[] logs = [.. logWeights.Select((log, faults) => log + (faults * logC))];
            double top = logs.Max();
            double sum = logs.Sum(log => Math.Exp(log - top));
            chances = Array.ConvertAll(logs, log => Math.Exp(log - top) / sum);
            logC += Sets * chances.Select((chance, faults) => chance * faults).Sum() < Count ? step : -step;
        }

        return chances;
    }

    /// <returns>The faults in each set.</returns>
    public int[] Draw(SeededRandom random)
    {
        int[] faults = new int[Sets];
        if (Kind == Placement.SameSet)
        {
            faults[random.Next(Sets)] = Count;
            return faults;
        }

        // A try succeeds about once in 2.5 times the root of the count.
        double[] chances = ChancesPerSet();
        do
        {
            for (int set = 0; set < Sets; set++)
            {
                faults[set] = Pick(chances, random.NextDouble());
            }
        }
        while (faults.Sum() != Count);
        return faults;
    }

    private static int Pick(double[] chances, double point)
    {
        int index = 0;
        while (index < chances.Length - 1 && (point -= chances[index]) >= 0)
        {
            index++;
        }

        return index;
    }
}
