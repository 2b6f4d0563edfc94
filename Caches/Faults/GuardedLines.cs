using System.Buffers.Binary;
using Spear2Emu.Caches.Core;
using Spear2Emu.Caches.Protection.Guards;
using Spear2Emu.Memory;

namespace Spear2Emu.Caches.Faults;

/// <summary>Shows a cache's real bits to its parity cache, shadow or selective check, and makes its repairs.</summary>
internal sealed class GuardedLines(StoredBits bits, StoredTags tags, LineGuard guard, FaultLog log) : ILineCells
{
    private const ulong Valid = 1;
    private const ulong Dirty = 2;

    private readonly Cache _cache = bits.Cache;
    private readonly LineLayout _layout = guard.Code.Layout;

    // Lines whose valid bit is flipped. They keep their place until a lookup, whose check may yet restore the bit.
    private readonly SortedSet<int> _invalidated = [];

    /// <summary>Only a valid line has an entry, and writing back a clean one does no harm.</summary>
    public ulong SafeStatus => (1UL << _layout.StatusBits) - 1;

    public bool AwaitsDetection => _invalidated.Count > 0 || guard.Contents.AwaitsCheck;

    /// <summary>The cache's own three arrays, which must tell the guard of a flip, and then the guard's.</summary>
    public IEnumerable<IFaultTarget> FaultTargets =>
    [
        new LineArray(this, tags), new LineArray(this, bits), new LineArray(this, bits.Data),
        new EntryCodes(this, guard),
        .. guard.HasTags ? [new EntryTags(this, guard)] : (IFaultTarget[])[],
    ];

    public ulong Read(int frame, int word) =>
        word == _layout.StatusWord ? (_invalidated.Contains(frame) ? 0 : Valid) | (_cache.IsDirty(frame) ? Dirty : 0)
        : word == _layout.TagWord ? tags.TagOf(frame)
        : BinaryPrimitives.ReadUInt32LittleEndian(bits.Data.Line(frame)[(word * LineLayout.WordBytes)..]);

    public void Correct(int frame, int word, ulong value, bool isScrub)
    {
        ulong error = Read(frame, word) ^ value;
        if (word == _layout.TagWord)
        {
            tags.Repair(frame, value);
        }
        else if (word != _layout.StatusWord)
        {
            bits.Data.Repair(frame, word * LineLayout.WordBits, error);
        }
        else
        {
            ToggleStatus(frame, error);
        }

        log.Current = isScrub ? null : log.Current;
        string part = word == _layout.TagWord ? "the tag" : word == _layout.StatusWord ? "the status" : "a data word";
        log.Add(FaultEventKind.Corrected, _cache.IsDirty(frame),
            $"{(isScrub ? "a scrub" : "a check")} against {guard.Key} found an error in {part}, and repaired it");
    }

    public void GiveUp(int frame) => StoredBits.GiveUp(_cache, frame, log, $"a check against {guard.Key} failed");

    /// <summary>Makes up for the scrubs that come before a flip in this cycle.</summary>
    public void ScrubUntil(ulong cycle) => guard.Scrubber?.RunUntil(cycle);

    public void CheckSet(int set)
    {
        guard.Contents.CheckSet(set, this);
        for (int way = 0; way < _cache.Geometry.Ways; way++)
        {
            LoseIfInvalid(_cache.Geometry.FrameOf(set, way));
        }
    }

    public void CheckHit(int frame, in Access access) => guard.Contents.CheckHit(frame, access, this);

    public void CheckLeaving(int frame)
    {
        guard.Contents.CheckLine(frame, this);
        LoseIfInvalid(frame);
    }

    public void Forget(int frame) => _invalidated.Remove(frame);

    private void LoseIfInvalid(int frame)
    {
        if (_invalidated.Remove(frame))
        {
            bits.Flip(frame, bit: 0);
        }
    }

    private void ToggleStatus(int frame, ulong error)
    {
        if ((error & Valid) != 0 && !_invalidated.Remove(frame))
        {
            _invalidated.Add(frame);
        }

        if ((error & Dirty) != 0)
        {
            bits.Flip(frame, bit: 1);
        }
    }

    private void BeforeFlip() => ScrubUntil(log.Cycle);

    private void Flip(IFaultTarget array, int frame, int bit)
    {
        BeforeFlip();
        bool isGuarded = _cache.Tags[frame] != TagStore.Empty && guard.Entries.Find(frame) >= 0;
        int word = array == tags ? _layout.TagWord : array == bits ? _layout.StatusWord : bit / LineLayout.WordBits;

        // The check bits of data-protection follow the data, and no entry covers them.
        if (isGuarded && (array != bits.Data || word < _layout.DataWords))
        {
            guard.Contents.BeforeFlip(frame, word, this);
        }

        if (array == bits && (isGuarded || _invalidated.Contains(frame)))
        {
            ToggleStatus(frame, 1UL << bit);
        }
        else
        {
            array.Flip(frame, bit);
        }
    }

    private Holding DescribeEntry(int entry, string part) => guard.Entries.OwnerOf(entry) is >= 0 and int frame
        ? StoredBits.DescribeFrame(_cache, frame, part)
        : new Holding("an entry that is not in use");

    // A scrub can meet a flip at any time, and any lookup in its set meets one in a line's state.
    private FaultTargetShape ShapeOf(IFaultTarget array) => array.Shape with
    {
        Reach = guard.Scrubber is null && array != bits ? array.Shape.Reach : FaultReach.AtOnce,
        UnguardedReach = array.Shape.Reach,
    };

    private sealed class LineArray(GuardedLines lines, IFaultTarget array) : IGuardedArray
    {
        public IFaultTarget Unguarded => array;

        public FaultTargetShape Shape => lines.ShapeOf(array);

        public Holding Describe(int row, int bit) => array.Describe(row, bit);

        public void Flip(int row, int bit) => lines.Flip(array, row, bit);
    }

    private sealed class EntryCodes(GuardedLines lines, LineGuard guard) : IFaultTarget
    {
        public FaultTargetShape Shape => new($"{guard.Key}.code", "entry", guard.Entries.Count, guard.Code.EntryBits);

        public Holding Describe(int row, int bit) =>
            lines.DescribeEntry(row, guard.Code is VotingCopies ? "a copy" : "a check bit");

        public void Flip(int row, int bit)
        {
            lines.BeforeFlip();
            guard.Contents.Flip(row, bit, lines);
        }
    }

    private sealed class EntryTags(GuardedLines lines, LineGuard guard) : IFaultTarget
    {
        public FaultTargetShape Shape => guard.Entries.Tags.Shape;

        public Holding Describe(int row, int bit) => lines.DescribeEntry(row, "the tag of the entry");

        public void Flip(int row, int bit)
        {
            lines.BeforeFlip();
            guard.Contents.FlipTag(row, bit, lines);
        }
    }
}
