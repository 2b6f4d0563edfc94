using System.Diagnostics;
using Spear2Emu.Caches.Core;
using Spear2Emu.Caches.Faults;

namespace Spear2Emu.Caches.Protection.Smartag;

/// <summary>Flips and checks the cells of a SMARTag array. One flip can change every tag of a pair.</summary>
internal sealed class StoredPairs(Cache cache, FaultLog log, SmartTags smartag) : TagCells(cache, log)
{
    private readonly PairedTags _cells = smartag.Cells;
    private readonly CacheGeometry _geometry = cache.Geometry;
    private readonly SortedDictionary<int, ulong> _trueLines = [];
    private readonly SortedSet<int> _suspects = [];

    public override FaultTargetShape Shape { get; } = FaultTargetShape.PerFrame(
        $"{cache.Name}.tag", cache.Geometry, cache.Geometry.TagBits + smartag.Cells.ParityBits) with
    {
        Reach = FaultReach.Tag,
        CheckBitsPerWord = smartag.Cells.ParityBits,
        Interleave = TagProtection.Of(cache).Interleave,
    };

    public override IEnumerable<IFaultTarget> SideArrays => [new UplTarget(this)];

    public override bool IsDamaged => _trueLines.Count > 0 || AwaitsDetection;

    public override bool AwaitsDetection => _suspects.Count > 0;

    public override IEnumerable<int> DamagedFrames => _trueLines.Keys;

    public override Holding Describe(int row, int bit) => StoredBits.DescribeFrame(
        Cache, row, bit >= _geometry.TagBits ? "a check bit of the tag"
            : bit >= _geometry.TagBits - smartag.UpperBits && _cells.HoldsCodeAt(row) ? "the pair's code in the tag"
            : "the tag");

    public override void Flip(int row, int bit)
    {
        if (_cells.IsValid(row))
        {
            _cells.Flip(row, bit);
            ShowSetOf(row);
        }
    }

    public override void Exchange(int frame, int other) =>
        throw new UnreachableException("A machine that moves lines refuses smartag.");

    public override void Revive(int frame, ulong line)
    {
        _trueLines[frame] = TagStore.Empty;
        Cache.Tags.Corrupt(frame, line);
        smartag.Replace(frame, line >> CacheGeometry.BitsFor(_geometry.Sets));
    }

    protected override ulong TrueLineOf(int frame) => _trueLines.GetValueOrDefault(frame, Cache.Tags[frame]);

    protected override bool RemoveDamage(int frame) => _suspects.Remove(frame) | _trueLines.Remove(frame);

    protected override void Check(int firstFrame, int count, bool isLookup)
    {
        if (!AwaitsDetection || !Enumerable.Range(firstFrame, count).Any(_suspects.Contains))
        {
            return;
        }

        foreach (int frame in FramesBeside(firstFrame).Where(_cells.TryCorrect))
        {
            Log.Add(FaultEventKind.Corrected, Cache.IsDirty(frame),
                "the tag failed its parity, and the code of its pair corrected it");
        }

        ShowSetOf(firstFrame);
        foreach (int frame in Enumerable.Range(firstFrame, count).Where(_suspects.Contains))
        {
            RemoveDamage(frame);
            StoredBits.GiveUp(Cache, frame, Log, "the tag failed its check");
        }
    }

    private IEnumerable<int> FramesBeside(int frame) =>
        Enumerable.Range(frame / _geometry.Ways * _geometry.Ways, _geometry.Ways);

    private void ShowSetOf(int member)
    {
        int setBits = CacheGeometry.BitsFor(_geometry.Sets);
        ulong tagMask = ((1UL << _geometry.TagBits) - 1) << setBits;
        foreach (int frame in FramesBeside(member).Where(_cells.IsValid))
        {
            ulong trueLine = TrueLineOf(frame);
            RemoveDamage(frame);
            Cache.Tags.Corrupt(frame, (Cache.Tags[frame] & ~tagMask) | (_cells.TagOf(frame) << setBits));
            if (Cache.Tags[frame] != trueLine)
            {
                _trueLines[frame] = trueLine;
            }

            if (_cells.IsSuspect(frame))
            {
                _suspects.Add(frame);
            }
        }
    }

    /// <summary>As in the paper, nothing guards these pointers.</summary>
    private sealed class UplTarget(StoredPairs tags) : IFaultTarget
    {
        public FaultTargetShape Shape =>
            FaultTargetShape.PerFrame(Name, tags._geometry, tags._cells.UplBits) with { Reach = FaultReach.Tag };

        private string Name => $"{tags.Cache.Name}.{SmartTags.Name}.upl";

        public Holding Describe(int row, int bit) =>
            StoredBits.DescribeFrame(tags.Cache, row, "the pointer to the upper tag bits");

        public void Flip(int row, int bit)
        {
            if (tags._cells.IsValid(row))
            {
                tags._cells.FlipUpl(row, bit);
                tags.ShowSetOf(row);
            }
        }
    }
}
