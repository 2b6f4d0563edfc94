using Spear2Emu.Caches.Core;

namespace Spear2Emu.Caches.Protection.Smartag;

/// <summary>
/// The cells of a SMARTag array. Where two tags of a set have the same upper part, the second gives up its own for
/// the SEC-DED code of both, and its upper part location (UPL) names the first. Parity covers what is stored.
/// </summary>
internal sealed class PairedTags(CacheGeometry geometry, int upperBits, ErrorCode parity)
{
    public const int MostWays = 64;

    private readonly int _ways = geometry.Ways;
    private readonly int _tagBits = geometry.TagBits;
    private readonly int _lowerBits = geometry.TagBits - upperBits;
    private readonly SecDed _code = new((2 * geometry.TagBits) - upperBits);
    private readonly Entry[] _entries = new Entry[geometry.Frames];

    public int ParityBits => parity.CheckBits;

    public int UplBits => CacheGeometry.BitsFor(_ways);

    private ulong LowerMask => (1UL << _lowerBits) - 1;

    /// <summary>Whether an upper part of this width has room for the code of two tags that share it.</summary>
    public static bool HoldsCode(int tagBits, int upperBits) =>
        (2 * tagBits) - upperBits <= 64 && new SecDed((2 * tagBits) - upperBits).CheckBits <= upperBits;

    public bool IsValid(int frame) => _entries[frame].IsValid;

    public bool IsPaired(int frame) => _entries[frame].IsPaired;

    public int Upl(int frame) => _entries[frame].Upl;

    public ulong Cells(int frame) => _entries[frame].Cells;

    public bool HoldsCodeAt(int frame) => SourceOf(frame) != frame;

    public ulong UpperOf(int frame) => _entries[SourceOf(frame)].Cells >> _lowerBits;

    /// <summary>The tag as a lookup rebuilds it.</summary>
    public ulong TagOf(int frame) => (UpperOf(frame) << _lowerBits) | (_entries[frame].Cells & LowerMask);

    /// <summary>Whether the frame's own cells, or those that give its upper part, fail their parity.</summary>
    public bool IsSuspect(int frame) => IsValid(frame) && (FailsParity(frame) || FailsParity(SourceOf(frame)));

    /// <summary>Gives a frame a tag, or none, and pairs its set anew.</summary>
    public void Replace(int frame, ulong? tag)
    {
        int first = frame / _ways * _ways;
        Span<(ulong Tag, bool IsSuspect)> ways = stackalloc (ulong, bool)[_ways];
        for (int way = 0; way < _ways; way++)
        {
            ways[way] = (TagOf(first + way), IsSuspect(first + way));
        }

        ways[frame - first] = ((tag ?? 0) & ((1UL << _tagBits) - 1), false);
        _entries[frame].IsValid = tag is not null;
        ulong unpaired = 0;
        for (int way = 0; way < _ways; way++)
        {
            // A suspect tag stays alone and keeps failing, or the new code would vouch for it.
            ref Entry entry = ref _entries[first + way];
            Store(first + way, ways[way].Tag);
            (entry.Upl, entry.IsPaired, entry.Parity) = (way, false, entry.Parity ^ (ways[way].IsSuspect ? 1u : 0));
            unpaired |= entry.IsValid && !ways[way].IsSuspect ? 1UL << way : 0;
        }

        for (int way = 0; way < _ways; way++)
        {
            unpaired &= (unpaired >> way & 1) == 0 ? ulong.MaxValue : ~PairGroup(first, way, unpaired);
        }
    }

    /// <summary>Decodes the code of a pair, if the frame fails its parity and is in one.</summary>
    /// <returns>Whether that put it right, as far as the code can tell.</returns>
    public bool TryCorrect(int frame)
    {
        int start = frame / _ways * _ways;
        for (int second = start; second < start + _ways && IsValid(frame) && FailsParity(frame); second++)
        {
            int first = SourceOf(second);
            if (first == second || !IsValid(second) || (frame != first && frame != second))
            {
                continue;
            }

            ulong both = Join(first, second);
            uint check = (uint)(_entries[second].Cells >> _lowerBits) & ((1u << _code.CheckBits) - 1);
            if (_code.Decode(ref both, ref check) != Verdict.Uncorrectable)
            {
                Store(first, both & ((1UL << _tagBits) - 1));
                Store(second, both >> _tagBits);
                Pair(first, second);
                return true;
            }
        }

        return false;
    }

    /// <param name="bit">The tag's cells, then its parity bits.</param>
    public void Flip(int frame, int bit)
    {
        _entries[frame].Cells ^= bit < _tagBits ? 1UL << bit : 0;
        _entries[frame].Parity ^= bit < _tagBits ? 0 : 1u << (bit - _tagBits);
    }

    public void FlipUpl(int frame, int bit) => _entries[frame].Upl ^= 1 << bit;

    /// <summary>Pairs the ways that share the leader's upper part in order; an odd one out joins the leader.</summary>
    /// <returns>The group's ways, as a mask.</returns>
    private ulong PairGroup(int start, int leader, ulong candidates)
    {
        (ulong group, int waiting) = (1UL << leader, leader);
        for (int way = leader + 1; way < _ways; way++)
        {
            if ((candidates >> way & 1) != 0 && UpperOf(start + way) == UpperOf(start + leader))
            {
                group |= 1UL << way;
                if (waiting >= 0)
                {
                    Pair(start + waiting, start + way);
                }

                waiting = waiting >= 0 ? -1 : way;
            }
        }

        if (waiting > leader)
        {
            Pair(start + leader, start + waiting);
        }

        return group;
    }

    private void Pair(int first, int second)
    {
        Store(second, ((ulong)_code.Encode(Join(first, second)) << _lowerBits) | (_entries[second].Cells & LowerMask));
        (_entries[second].Upl, _entries[second].IsPaired, _entries[first].IsPaired) = (first % _ways, true, true);
    }

    private ulong Join(int first, int second) =>
        _entries[first].Cells | ((_entries[second].Cells & LowerMask) << _tagBits);

    private void Store(int frame, ulong cells) =>
        (_entries[frame].Cells, _entries[frame].Parity) = (cells, parity.Encode(cells));

    private bool FailsParity(int frame) => parity.Encode(_entries[frame].Cells) != _entries[frame].Parity;

    // Only a flip can make a UPL name a way that the set lacks.
    private int SourceOf(int frame) => (frame / _ways * _ways) + (_entries[frame].Upl % _ways);

    private record struct Entry(ulong Cells, uint Parity, int Upl, bool IsValid, bool IsPaired);
}
