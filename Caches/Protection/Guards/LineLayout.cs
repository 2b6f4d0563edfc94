using Spear2Emu.Caches.Description;

namespace Spear2Emu.Caches.Protection.Guards;

/// <summary>A line as its guard sees it: 32-bit words of data, then the tag, then the valid and dirty bits.</summary>
internal readonly record struct LineLayout(int DataWords, int TagBits, int StatusBits)
{
    public const int WordBytes = sizeof(uint);
    public const int WordBits = 8 * WordBytes;

    public int TagWord => DataWords;

    public int StatusWord => DataWords + 1;

    public int Words => DataWords + 2;

    public int Bits => (DataWords * WordBits) + TagBits + StatusBits;

    public static LineLayout Of(CacheContext cache)
    {
        cache.Require(cache.LineBytes >= WordBytes, $"lines of at least {WordBytes} bytes");
        cache.Require(cache.Geometry.TagBits > 0, "a cache that has tag bits; raise address-bits");
        return new(
            cache.LineBytes / WordBytes, cache.Geometry.TagBits,
            cache.Cache.Description.Settings.Write == WritePolicy.Back ? 2 : 1);
    }

    public int BitsOf(int word) => word < DataWords ? WordBits : word == TagWord ? TagBits : StatusBits;

    public (int Word, int Bit) Locate(int bit) => (bit - (DataWords * WordBits)) switch
    {
        < 0 => Math.DivRem(bit, WordBits),
        int beyond => beyond < TagBits ? (TagWord, beyond) : (StatusWord, beyond - TagBits),
    };
}

/// <summary>
/// The words that a guard checks: a cache's real bits, or only the errors in them. Codes and votes are linear, so
/// they treat both alike.
/// </summary>
internal interface ILineCells
{
    /// <summary>What a status that fails its check can always be replaced by.</summary>
    ulong SafeStatus { get; }

    ulong Read(int frame, int word);

    /// <summary>A check has found an error, in this word or in its code, and takes this to be the word.</summary>
    void Correct(int frame, int word, ulong value, bool isScrub);

    /// <summary>A check has found an error that it cannot correct.</summary>
    void GiveUp(int frame);
}
