using Spear2Emu.Caches.Core;
using Spear2Emu.Memory;

namespace Spear2Emu.Caches.Protection.Guards;

/// <summary>
/// The codes or copies in a guard's entries, and the checks that use them. What an entry keeps for a word follows from
/// the word until a flip strikes one of them; it is worked out then, and held until the next check. A new entry holds
/// nothing, and so fits the present bits, right or wrong: the paper's misconstruction.
/// </summary>
internal sealed class EntryContents(GuardEntries entries, LineCode code, Cache cache)
{
    private readonly LineLayout _layout = code.Layout;
    private readonly Dictionary<int, ulong[]> _held = [];

    public bool HoldsAny => _held.Count > 0;

    /// <summary>Whether a check that is still to come could find something.</summary>
    public bool AwaitsCheck => HoldsAny && _held.Keys.Any(key => HasLine(entries.OwnerOf(key / _layout.Words)));

    public bool Holds(int entry) =>
        HoldsAny && Enumerable.Range(entry * _layout.Words, _layout.Words).Any(_held.ContainsKey);

    /// <summary>Call it before a word of a line is flipped.</summary>
    public void BeforeFlip(int frame, int word, ILineCells cells)
    {
        if (entries.Find(frame) is >= 0 and int entry)
        {
            Hold(entry, word, cells);
        }
    }

    public void Flip(int entry, int entryBit, ILineCells cells)
    {
        if (entries.OwnerOf(entry) >= 0)
        {
            (int copy, int word, int bit) = code.Locate(entryBit);
            Hold(entry, word, cells)[copy] ^= 1UL << bit;
        }
    }

    /// <summary>An even number of flips can hand the entry, as it is, to another frame.</summary>
    public void FlipTag(int entry, int bit, ILineCells cells)
    {
        for (int word = 0; word < _layout.Words; word++)
        {
            Hold(entry, word, cells);
        }

        entries.Tags.Flip(entry, bit);
    }

    /// <summary>The entry is built anew, or has no owner any more.</summary>
    public void Clear(int entry)
    {
        for (int word = 0; word < _layout.Words && HoldsAny; word++)
        {
            _held.Remove((entry * _layout.Words) + word);
        }
    }

    /// <summary>A lookup checks the tag and status of each line of its set that has an entry.</summary>
    public void CheckSet(int set, ILineCells cells)
    {
        for (int way = 0; way < cache.Geometry.Ways && HoldsAny; way++)
        {
            Check(cache.Geometry.FrameOf(set, way), _layout.TagWord, _layout.Words, cells);
        }
    }

    /// <summary>A read checks the whole line, and a store the words that it overwrites in part.</summary>
    public void CheckHit(int frame, in Access access, ILineCells cells)
    {
        if (!access.IsWrite)
        {
            CheckLine(frame, cells);
            return;
        }

        int start = (int)access.Address & (cache.Geometry.LineBytes - 1);
        int end = start + access.SizeBytes;
        for (int word = start / LineLayout.WordBytes; word * LineLayout.WordBytes < end && HoldsAny; word++)
        {
            if (word * LineLayout.WordBytes < start || (word + 1) * LineLayout.WordBytes > end)
            {
                Check(frame, word, word + 1, cells);
            }
            else if (entries.Find(frame) is >= 0 and int entry)
            {
                _held.Remove((entry * _layout.Words) + word);
            }
        }
    }

    /// <param name="isScrub">A scrub leaves what it cannot correct to the check that needs the line.</param>
    public void CheckLine(int frame, ILineCells cells, bool isScrub = false) =>
        Check(frame, 0, _layout.Words, cells, isScrub);

    private void Check(int frame, int firstWord, int endWord, ILineCells cells, bool isScrub = false)
    {
        int entry = HoldsAny && HasLine(frame) ? entries.Find(frame) : -1;

        // The status comes first, since it decides what giving up costs.
        for (int word = endWord - 1; word >= firstWord && entry >= 0; word--)
        {
            if (!_held.TryGetValue((entry * _layout.Words) + word, out ulong[]? kept))
            {
                continue;
            }

            ulong value = cells.Read(frame, word);
            Verdict verdict = code.Decode(word, ref value, kept);
            if (verdict != Verdict.Uncorrectable || word == _layout.StatusWord)
            {
                _held.Remove((entry * _layout.Words) + word);
                if (verdict != Verdict.Clean)
                {
                    cells.Correct(frame, word, verdict == Verdict.Corrected ? value : cells.SafeStatus, isScrub);
                }
            }
            else if (!isScrub)
            {
                Clear(entry);
                cells.GiveUp(frame);
                return;
            }
        }
    }

    // A flipped entry can belong to no frame, or to an empty one.
    private bool HasLine(int frame) => frame >= 0 && cache.Tags[frame] != TagStore.Empty;

    private ulong[] Hold(int entry, int word, ILineCells cells)
    {
        if (!_held.TryGetValue((entry * _layout.Words) + word, out ulong[]? kept))
        {
            ulong value = entries.OwnerOf(entry) is >= 0 and int frame ? cells.Read(frame, word) : 0;
            kept = [.. Enumerable.Repeat(code.Encode(word, value), code.Copies)];
            _held[(entry * _layout.Words) + word] = kept;
        }

        return kept;
    }
}
