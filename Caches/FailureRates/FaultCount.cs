using Spear2Emu.Common;

namespace Spear2Emu.Caches.FailureRates;

/// <summary>
/// The distribution of the number of wrong bits, in the five classes that parity and SEC-DED tell apart. Classes add
/// up as the numbers do, so nothing is cut off; and only positive terms are summed, so a tail of 1e-54 is exact.
/// </summary>
/// <param name="Odd">3, 5, 7 and so on.</param>
/// <param name="Even">4, 6, 8 and so on.</param>
internal readonly record struct FaultCount(double None, double One, double Two, double Odd, double Even)
{
    public static FaultCount OfNoBits => new(1, 0, 0, 0, 0);

    /// <summary>A bit is wrong if it was upset an odd number of times.</summary>
    public static FaultCount OfByte(double perBitCycle, long cycles)
    {
        double wrong = -SmallNumbers.ExpM1(cycles * SmallNumbers.LogP1(-2 * perBitCycle)) / 2;
        var bits = new FaultCount(1 - wrong, wrong, 0, 0, 0);
        for (int count = 1; count < 8; count *= 2)
        {
            bits = bits.Plus(bits);
        }

        return bits;
    }

    /// <summary>The count over these bits and other, independent ones.</summary>
    public FaultCount Plus(in FaultCount b) => new(
        None * b.None,
        (None * b.One) + (One * b.None),
        (None * b.Two) + (One * b.One) + (Two * b.None),
        (None * b.Odd) + (One * (b.Two + b.Even)) + ((Two + Even) * (b.One + b.Odd))
            + (Odd * (b.None + b.Two + b.Even)),
        (None * b.Even) + (One * b.Odd) + (Two * (b.Two + b.Even)) + (Odd * (b.One + b.Odd))
            + (Even * (b.None + b.Two + b.Even)));
}
