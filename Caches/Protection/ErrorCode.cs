using System.Numerics;
using Spear2Emu.Common;

namespace Spear2Emu.Caches.Protection;

internal enum Verdict
{
    Clean,
    Corrected,
    Uncorrectable,
}

/// <summary>A code over words of up to 64 bits. Each check bit is the even parity of some of them.</summary>
[Shared]
internal abstract class ErrorCode(ulong[] groups)
{
    public int CheckBits => groups.Length;

    public virtual bool Corrects => false;

    public uint Encode(ulong data)
    {
        uint check = 0;
        for (int i = 0; i < groups.Length; i++)
        {
            check |= (uint)(BitOperations.PopCount(data & groups[i]) & 1) << i;
        }

        return check;
    }

    /// <summary>Checks a stored word, and changes it if the verdict is that it was corrected, rightly or not.</summary>
    public virtual Verdict Decode(ref ulong data, ref uint check) =>
        Encode(data) == check ? Verdict.Clean : Verdict.Uncorrectable;
}

/// <summary>Bit i belongs to group i mod N. With no groups, nothing is ever detected.</summary>
internal sealed class Parity(int groups) : ErrorCode(
    [.. Enumerable.Range(0, groups).Select(group => Enumerable.Range(0, 64).Where(bit => bit % groups == group)
        .Aggregate(0UL, (mask, bit) => mask | (1UL << bit)))]);

/// <summary>
/// Extended Hamming code. Data bit i has the i-th position that is no power of two; check bit j covers the positions
/// that have bit j set, and the last makes the parity of the whole stored word even.
/// </summary>
internal sealed class SecDed(int dataBits) : ErrorCode(GroupsFor(dataBits))
{
    private readonly int[] _positions = PositionsOf(dataBits);

    public override bool Corrects => true;

    public override Verdict Decode(ref ulong data, ref uint check)
    {
        uint difference = Encode(data) ^ check;
        int syndrome = (int)(difference & ~(1u << (CheckBits - 1)));
        if (BitOperations.PopCount(difference) % 2 == 0)
        {
            return difference == 0 ? Verdict.Clean : Verdict.Uncorrectable;
        }

        if (BitOperations.PopCount((uint)syndrome) > 1)
        {
            int bit = Array.IndexOf(_positions, syndrome);
            if (bit < 0)
            {
                return Verdict.Uncorrectable;
            }

            data ^= 1UL << bit;
        }

        check = Encode(data);
        return Verdict.Corrected;
    }

    private static int[] PositionsOf(int dataBits) =>
        [.. Enumerable.Range(1, 2 * (dataBits + 1)).Where(position => !BitOperations.IsPow2(position)).Take(dataBits)];

    private static ulong[] GroupsFor(int dataBits)
    {
        int[] positions = PositionsOf(dataBits);
        int hammingBits = BitOperations.Log2((uint)positions[^1]) + 1;
        ulong[] groups = new ulong[hammingBits + 1];
        for (int bit = 0; bit < dataBits; bit++)
        {
            // A bit that an even number of check bits cover needs the last one too, to keep the whole word even.
            int covering = positions[bit]
                | (BitOperations.PopCount((uint)positions[bit]) % 2 == 0 ? 1 << hammingBits : 0);
            for (int group = 0; group < groups.Length; group++)
            {
                groups[group] |= (ulong)(covering >> group & 1) << bit;
            }
        }

        return groups;
    }
}
