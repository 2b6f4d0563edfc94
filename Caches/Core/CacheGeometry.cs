using System.Numerics;

namespace Spear2Emu.Caches.Core;

/// <summary>A frame is one way of one set, numbered set x ways + way; a line is what it holds.</summary>
internal readonly record struct CacheGeometry(
    int Sets, int Ways, int LineBytes, int AddressWidth = CacheGeometry.AddressBits)
{
    /// <summary>The addresses of a SPEAR2. Only traces have wider ones.</summary>
    public const int AddressBits = 32;

    public int Frames => Sets * Ways;

    public long SizeBytes => (long)Frames * LineBytes;

    public int LineShift => BitOperations.Log2((uint)LineBytes);

    public int TagShift => LineShift + BitOperations.Log2((uint)Sets);

    public int TagBits => AddressWidth - TagShift;

    /// <summary>Bits needed to tell <paramref name="count"/> things apart.</summary>
    public static int BitsFor(int count) => BitOperations.Log2(BitOperations.RoundUpToPowerOf2((uint)count));

    public int FrameOf(int set, int way) => (set * Ways) + way;
}
