using System.Buffers.Binary;
using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;

namespace Spear2Emu.Loader.Traces.Text;

/// <summary>Converts up to 16 digits at once, since their number varies too much for a loop to be predicted.</summary>
internal static class HexDigits
{
    public const int Max = 16;

    /// <returns>How many of the characters, from the first, are digits.</returns>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static int Parse(Vector128<byte> characters, out ulong value)
    {
        Vector128<byte> digits = characters - Vector128.Create((byte)'0');
        Vector128<byte> letters = (characters | Vector128.Create((byte)0x20)) - Vector128.Create((byte)'a');
        Vector128<byte> isDigit = Vector128.LessThan(digits, Vector128.Create((byte)10));
        Vector128<byte> isLetter = Vector128.LessThan(letters, Vector128.Create((byte)6));
        int count = BitOperations.TrailingZeroCount(~(isDigit | isLetter).ExtractMostSignificantBits());

        Vector128<ushort> pairs = ((digits & isDigit) | ((letters + Vector128.Create((byte)10)) & isLetter)).AsUInt16();
        pairs = (pairs << 4) | (pairs >>> 8);
        ulong all = BinaryPrimitives.ReverseEndianness(Vector128.Narrow(pairs, pairs).AsUInt64().ToScalar());
        value = all >> (4 * (Max - count));
        return count;
    }
}
