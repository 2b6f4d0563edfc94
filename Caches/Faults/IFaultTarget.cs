using System.Text.Json.Serialization;
using Spear2Emu.Caches.Core;
using Spear2Emu.Caches.Protection;
using Spear2Emu.Common;

namespace Spear2Emu.Caches.Faults;

/// <summary>
/// When a flip in an array can first make a difference, which tells a campaign how long it may put it off.
/// </summary>
internal enum FaultReach
{
    AtOnce,

    /// <summary>When its tag is checked, matched, wrongly matched or written back.</summary>
    Tag,

    /// <summary>When its word is accessed or written back.</summary>
    Data,

    /// <summary>
    /// Only together with a second fault, as in a replica. Until then it can change nothing but timing.
    /// </summary>
    NeverAlone,

    /// <summary>A valid bit at once; a dirty bit when its line is written to, or leaves.</summary>
    State,

    /// <summary>When its byte is read from memory.</summary>
    Memory,
}

/// <summary>The size and layout of a named array of bits.</summary>
/// <param name="RowName">What a row is called; null if rows are frames, named by set and way.</param>
[Shared]
internal sealed record FaultTargetShape(string Name, string? RowName, int Rows, int Bits)
{
    public int Ways { get; init; } = 1;

    public FaultReach Reach { get; init; }

    /// <summary>For an array under a guard: the reach of a flip in a line that has no entry there.</summary>
    [JsonIgnore]
    public FaultReach? UnguardedReach { get; init; }

    /// <summary>For memory: the byte that each row is.</summary>
    public AddressRanges? Addresses { get; init; }

    /// <summary>A row's bits are its words' data bits, and after those their check bits.</summary>
    public int WordsPerRow { get; init; } = 1;

    public int CheckBitsPerWord { get; init; }

    /// <summary>Physically, column c holds bit c / N of word c mod N, for each group of N words.</summary>
    public int Interleave { get; init; } = 1;

    [JsonIgnore]
    public long AllBits => (long)Rows * Bits;

    public int DataBitsPerWord => (Bits / WordsPerRow) - CheckBitsPerWord;

    public static FaultTargetShape PerFrame(string name, CacheGeometry geometry, int bits) =>
        new(name, RowName: null, geometry.Frames, bits) { Ways = geometry.Ways };

    /// <returns>The word's number in the whole array, and the bit's in the word, where check bits follow data
    /// bits.</returns>
    public (long Word, int Bit) WordOf(int row, int bit)
    {
        int checkBit = bit - (WordsPerRow * DataBitsPerWord);
        (int word, int inWord) = checkBit < 0
            ? Math.DivRem(bit, DataBitsPerWord)
            : Math.DivRem(checkBit, CheckBitsPerWord);
        return (((long)row * WordsPerRow) + word, checkBit < 0 ? inWord : DataBitsPerWord + inWord);
    }

    /// <summary>A bit and its physical neighbours. A burst ends early at the edge of its group of words.</summary>
    public IEnumerable<(int Row, int Bit)> Burst(int row, int bit, int length)
    {
        (long firstWord, int firstBit) = WordOf(row, bit);
        long group = firstWord / Interleave * Interleave;
        long start = ((long)firstBit * Interleave) + (firstWord - group);
        for (long column = start; column < Math.Min(start + length, (long)Interleave * Bits / WordsPerRow); column++)
        {
            (long wordRow, long word) = Math.DivRem(group + (column % Interleave), WordsPerRow);
            int inWord = (int)(column / Interleave);
            yield return ((int)wordRow, inWord < DataBitsPerWord
                ? ((int)word * DataBitsPerWord) + inWord
                : (WordsPerRow * DataBitsPerWord) + ((int)word * CheckBitsPerWord) + inWord - DataBitsPerWord);
        }
    }
}

/// <summary>What a bit stands for at the moment.</summary>
/// <param name="Address">The byte that it belongs to, or the first of its line, if it belongs to one.</param>
internal readonly record struct Holding(string Text, ulong? Address = null);

/// <summary>A named array whose bits can be flipped.</summary>
internal interface IFaultTarget
{
    FaultTargetShape Shape { get; }

    Holding Describe(int row, int bit);

    void Flip(int row, int bit);
}

/// <summary>An array that tells its cache's guard of each flip.</summary>
internal interface IGuardedArray : IFaultTarget
{
    /// <summary>The same cells. The guard takes a flip through this for the right value.</summary>
    IFaultTarget Unguarded { get; }
}

/// <summary>A mechanism with side arrays that faults can strike.</summary>
internal interface IHasFaultTargets
{
    IEnumerable<IFaultTarget> FaultTargets { get; }
}

/// <summary>A mechanism in whose arrays a fault can make a lookup find the wrong line, or miss the right one.</summary>
internal interface ICanMisnameLines
{
    /// <summary>Set once its cache is under fault injection.</summary>
    FaultLog? Log { get; set; }

    /// <summary>Whether a fault has left anything behind that could still do so.</summary>
    bool MayMisname { get; }
}

/// <summary>Keeps copies of tags, from which one that fails its check can be restored.</summary>
internal interface ITagBackup
{
    /// <summary>Set if it keeps once the high bits that many tags share.</summary>
    HighTagRegister? HighTags { get; }

    bool HasReplica(int frame);

    bool TryRestore(int frame, out ulong tag);
}
