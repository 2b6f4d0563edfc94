using Spear2Emu.Common;

namespace Spear2Emu.Caches.Protection.Guards;

/// <summary>What a guard's entry keeps for each word of a line: check bits, or copies.</summary>
[Shared]
internal abstract class LineCode(LineLayout layout, int copies)
{
    public LineLayout Layout => layout;

    /// <summary>How many times an entry keeps what <see cref="Encode"/> gives.</summary>
    public int Copies => copies;

    public int EntryBits => copies * Enumerable.Range(0, layout.Words).Sum(WidthOf);

    public abstract ulong Encode(int word, ulong value);

    public abstract Verdict Decode(int word, ref ulong value, ulong[] kept);

    /// <summary>An entry's bits are those of its first copy, word by word, then those of the next.</summary>
    public (int Copy, int Word, int Bit) Locate(int entryBit)
    {
        (int copy, int bit) = Math.DivRem(entryBit, EntryBits / copies);
        int word = 0;
        for (; bit >= WidthOf(word); word++)
        {
            bit -= WidthOf(word);
        }

        return (copy, word, bit);
    }

    protected abstract int WidthOf(int word);
}

/// <summary>SEC-DED on each word and the tag, or 4 parity bits a word and 1 for the tag. The status has 1.</summary>
internal sealed class CheckBits(LineLayout layout, bool corrects) : LineCode(layout, copies: 1)
{
    private readonly ErrorCode _data = corrects ? new SecDed(LineLayout.WordBits) : new Parity(LineLayout.WordBytes);
    private readonly ErrorCode _tag = corrects ? new SecDed(layout.TagBits) : new Parity(1);
    private readonly ErrorCode _status = new Parity(1);

    public override ulong Encode(int word, ulong value) => CodeOf(word).Encode(value);

    public override Verdict Decode(int word, ref ulong value, ulong[] kept)
    {
        uint check = (uint)kept[0];
        return CodeOf(word).Decode(ref value, ref check);
    }

    protected override int WidthOf(int word) => CodeOf(word).CheckBits;

    private ErrorCode CodeOf(int word) => word < Layout.DataWords ? _data : word == Layout.TagWord ? _tag : _status;
}

/// <summary>Whole copies, which vote with the line bit by bit. A tie is detected, and no more.</summary>
internal sealed class VotingCopies(LineLayout layout, int copies) : LineCode(layout, copies)
{
    public override ulong Encode(int word, ulong value) => value;

    public override Verdict Decode(int word, ref ulong value, ulong[] kept)
    {
        (ulong own, Verdict verdict) = (value, Verdict.Clean);
        for (int bit = 0; bit < WidthOf(word); bit++)
        {
            ulong mask = 1UL << bit;
            int against = kept.Count(copy => ((copy ^ own) & mask) != 0);
            if (2 * against == Copies + 1)
            {
                return Verdict.Uncorrectable;
            }

            value ^= 2 * against > Copies + 1 ? mask : 0;
            verdict = against > 0 ? Verdict.Corrected : verdict;
        }

        return verdict;
    }

    protected override int WidthOf(int word) => Layout.BitsOf(word);
}
