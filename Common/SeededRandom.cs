namespace Spear2Emu.Common;

/// <summary>
/// SplitMix64 (Steele, Lea and Flood, "Fast Splittable Pseudorandom Number Generators"). Unlike
/// <see cref="Random"/>, its sequence cannot change with the .NET version.
/// </summary>
public sealed class SeededRandom
{
    private ulong _state;

    /// <summary>Each <paramref name="owner"/> gets a sequence of its own from one machine seed.</summary>
    internal SeededRandom(ulong seed, string owner = "")
    {
        _state = seed;
        foreach (char letter in owner)
        {
            _state = NextBits() ^ letter;
        }
    }

    /// <summary>A number from 0 to <paramref name="count"/> - 1.</summary>
    public int Next(int count) => (int)Math.BigMul(NextBits(), (ulong)count, out _);

    /// <summary>A number from 0 up to, but not including, 1.</summary>
    public double NextDouble() => (NextBits() >> 11) * (1.0 / (1UL << 53));

    internal ulong NextBits()
    {
        ulong bits = _state += 0x9E3779B97F4A7C15;
        bits = (bits ^ (bits >> 30)) * 0xBF58476D1CE4E5B9;
        bits = (bits ^ (bits >> 27)) * 0x94D049BB133111EB;
        return bits ^ (bits >> 31);
    }
}
