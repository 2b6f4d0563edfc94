using System.Numerics;
using Spear2Emu.Caches.Core;
using Spear2Emu.Caches.Faults;

namespace Spear2Emu.Caches.Protection;

/// <summary>A side array whose words, of up to 63 bits, each carry a parity bit above them.</summary>
internal sealed class ParityWords(FaultTargetShape shape) : IFaultTarget
{
    private readonly ulong[] _words = new ulong[shape.Rows];
    private readonly int _parityBit = shape.Bits - 1;

    public FaultTargetShape Shape => shape;

    public long StorageBits => (long)shape.Rows * shape.Bits;

    /// <summary>The word, or 0 if its parity is wrong.</summary>
    public ulong this[int row]
    {
        get => IsSound(row) ? _words[row] & ~(1UL << _parityBit) : 0;
        set => _words[row] = WithParity(value);
    }

    public bool IsSound(int row) => BitOperations.PopCount(_words[row]) % 2 == 0;

    /// <summary>Whether the word reads as anything but 0. A parity bit alone is never sound.</summary>
    public bool HoldsAny(int row) => _words[row] != 0 && IsSound(row);

    /// <returns>The first row from <paramref name="start"/> on that soundly holds the value, or -1.</returns>
    public int Find(ulong value, int start = 0) =>
        _words.AsSpan(start).IndexOf(WithParity(value)) is >= 0 and int found ? start + found : -1;

    public void Exchange(int row, int other) => _words.Exchange(row, other);

    public void Flip(int row, int bit) => _words[row] ^= 1UL << bit;

    public Holding Describe(int row, int bit) =>
        new($"{(bit == _parityBit ? "the parity bit of " : "")}a word that reads 0x{this[row]:x}");

    private ulong WithParity(ulong value) => value | ((ulong)(BitOperations.PopCount(value) & 1) << _parityBit);
}
