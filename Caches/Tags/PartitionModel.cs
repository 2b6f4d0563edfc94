using MathNet.Numerics.RootFinding;

namespace Spear2Emu.Caches.Tags;

/// <summary>
/// Cheshmikhani and Farbeh's closed form for a tag of n bits whose low k are compared first. It assumes random tags,
/// and so overlooks that every hit reaches the second step.
/// </summary>
internal static class PartitionModel
{
    /// <summary>The share of the tag bits that a lookup reads.</summary>
    public static double Ratio(int tagBits, int split) => (split + Math.ScaleB(tagBits - split, -split)) / tagBits;

    /// <summary>The whole number with the least ratio; the smaller of two that tie.</summary>
    public static int BestSplit(int tagBits) => Enumerable.Range(1, tagBits).MinBy(split => Ratio(tagBits, split));

    /// <summary>log2 W(e 2^n), where w = W(z) solves w + ln w = ln z.</summary>
    public static double RealOptimum(int tagBits) =>
        Math.Log2(Brent.FindRoot(w => w + Math.Log(w) - 1 - (tagBits * Math.Log(2)), 1, 1 + tagBits, 1e-12));
}
