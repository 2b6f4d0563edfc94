using Spear2Emu.Caches.Core;
using Spear2Emu.Caches.Protection;

namespace Spear2Emu.Caches.Faults;

/// <summary>
/// The cells of a tag array with their check bits. An undamaged tag's check bits follow from it, so they are worked
/// out when a flip first strikes it; from then on it is decoded at every check.
/// </summary>
internal sealed class StoredTags : TagCells
{
    private readonly ProtectionSettings _protection;
    private readonly ErrorCode _code;
    private readonly ITagBackup? _backup;
    private readonly HighTagRegister? _shared;
    private readonly int _setBits;
    private readonly int _cellBits;
    private readonly ulong _cellMask;
    private readonly SortedDictionary<int, Damage> _damage = [];

    public StoredTags(Cache cache, FaultLog log)
        : base(cache, log)
    {
        _protection = ArrayCodes.OfTags(cache);
        _backup = cache.Mechanisms.TagBackup;
        _shared = _backup?.HighTags is { ServesTagArray: true } register ? register : null;
        _setBits = CacheGeometry.BitsFor(cache.Geometry.Sets);
        _cellBits = cache.Geometry.TagBits + (_shared is null ? 0 : 1);
        _cellMask = (1UL << cache.Geometry.TagBits) - 1;
        _code = _protection.CodeFor(_cellBits);
        Shape = FaultTargetShape.PerFrame($"{cache.Name}.tag", cache.Geometry, BitsAlwaysInUse + _code.CheckBits) with
        {
            Reach = FaultReach.Tag,
            CheckBitsPerWord = _code.CheckBits,
            Interleave = _protection.Interleave,
        };
    }

    public override FaultTargetShape Shape { get; }

    /// <summary>Under tag array side compression, the cells that only an uncompressed tag uses.</summary>
    public override IEnumerable<IFaultTarget> SideArrays => _shared is null ? [] : [new HighCellTarget(this)];

    public override bool IsDamaged => _damage.Count > 0 || _shared?.IsDamaged == true;

    public override bool AwaitsDetection =>
        _shared?.IsDamaged == true || _damage.Values.Any(damage => _code.Encode(damage.Cells) != damage.Check);

    public override IEnumerable<int> DamagedFrames => _damage.Keys;

    // With compression: the low bits, then the bit that says whether the shared register gives the rest.
    private int BitsAlwaysInUse => _shared is null ? _cellBits : _shared.LowBits + 1;

    public override Holding Describe(int row, int bit) =>
        StoredBits.DescribeFrame(Cache, row, bit >= BitsAlwaysInUse ? "a check bit of the tag" : "the tag");

    public override void Flip(int row, int bit) =>
        Change(row, bit < BitsAlwaysInUse ? 1UL << bit : 0, bit < BitsAlwaysInUse ? 0 : 1u << (bit - BitsAlwaysInUse));

    public override void Exchange(int frame, int other) => _damage.Exchange(frame, other, each: 1);

    public override void Revive(int frame, ulong line)
    {
        ulong cells = ToCells(line);
        _damage[frame] = new Damage(cells, _code.Encode(cells), TrueLine: TagStore.Empty, line);
        Show(frame);
    }

    public ulong TagOf(int frame) => (Cache.Tags[frame] >> _setBits) & _cellMask;

    /// <summary>Writes the tag that something other than its own check bits takes to be right.</summary>
    public void Repair(int frame, ulong tag)
    {
        Change(frame, 0, 0);
        Rewrite(frame, _damage[frame], ToCells(tag << _setBits));
    }

    protected override ulong TrueLineOf(int frame) =>
        _damage.TryGetValue(frame, out Damage damage) ? damage.TrueLine : Cache.Tags[frame];

    protected override bool RemoveDamage(int frame) => _damage.Remove(frame);

    protected override void Check(int firstFrame, int count, bool isLookup)
    {
        CheckSharedBits();
        for (int frame = firstFrame; frame < firstFrame + count && _damage.Count > 0; frame++)
        {
            Check(frame, isLookup ? _protection.CorrectsOnRead : _code.Corrects);
        }
    }

    private void Change(int frame, ulong cellError, uint checkError)
    {
        if (Cache.Tags[frame] is TagStore.Empty)
        {
            return;
        }

        if (!_damage.TryGetValue(frame, out Damage damage))
        {
            ulong line = Cache.Tags[frame];
            damage = new Damage(ToCells(line), _code.Encode(ToCells(line)), line, line);
        }

        _damage[frame] = damage with { Cells = damage.Cells ^ cellError, Check = damage.Check ^ checkError };
        Show(frame);
    }

    private void Check(int frame, bool mayCorrect)
    {
        if (!_damage.TryGetValue(frame, out Damage damage))
        {
            return;
        }

        (ulong cells, uint check, bool isDirty) = (damage.Cells, damage.Check, Cache.IsDirty(frame));
        Verdict verdict = _code.Decode(ref cells, ref check);
        if (verdict == Verdict.Clean)
        {
            return;
        }

        if (verdict == Verdict.Corrected && mayCorrect)
        {
            Log.Add(FaultEventKind.Corrected, isDirty, "SEC-DED corrected the tag");
            Rewrite(frame, damage, cells);
        }
        else if (_backup is not null && _backup.TryRestore(frame, out ulong tag))
        {
            Log.Add(FaultEventKind.RestoredFromReplica, isDirty,
                "the tag failed its check and was restored from its replica");
            Rewrite(frame, damage, ToCells(tag << _setBits));
        }
        else
        {
            _damage.Remove(frame);
            StoredBits.GiveUp(Cache, frame, Log, "the tag failed its check");
        }
    }

    private void Rewrite(int frame, Damage damage, ulong cells)
    {
        _damage[frame] = damage with { Cells = cells, Check = _code.Encode(cells) };
        Show(frame);
        if (Cache.Tags[frame] == damage.TrueLine)
        {
            _damage.Remove(frame);
        }
    }

    private void CheckSharedBits()
    {
        if (_shared is not { IsDamaged: true })
        {
            return;
        }

        List<int> compressed = [.. Enumerable.Range(0, Cache.Geometry.Frames)
            .Where(frame => Cache.Tags[frame] != TagStore.Empty && _shared.Matches(Cache.Tags[frame] >> _setBits))];
        Verdict verdict = _shared.Read(out ulong value);
        if (verdict == Verdict.Uncorrectable)
        {
            _shared.Write(_shared.Value);
            compressed.ForEach(
                frame => StoredBits.GiveUp(Cache, frame, Log, "the shared high tag bits failed their check"));
            return;
        }

        if (verdict == Verdict.Corrected)
        {
            Log.Add(FaultEventKind.Corrected, false, "SEC-DED corrected the shared high tag bits");
        }

        // A burst can pass for a lesser error, and then every compressed line has moved.
        List<int> moved = value == _shared.Value ? [] : compressed;
        moved.ForEach(frame => Change(frame, 0, 0));
        _shared.Write(value);
        moved.ForEach(Show);
    }

    private ulong ToCells(ulong line)
    {
        ulong tag = (line >> _setBits) & _cellMask;
        if (_shared is null)
        {
            return tag;
        }

        ulong low = tag & ((1UL << _shared.LowBits) - 1);
        return _shared.Matches(line >> _setBits) ? low | (1UL << _shared.LowBits) : low | ((tag ^ low) << 1);
    }

    private void Show(int frame)
    {
        Damage damage = _damage[frame];
        ulong tag = damage.Cells;
        if (_shared is not null)
        {
            ulong high = (tag >> _shared.LowBits & 1) != 0 ? _shared.Value : tag >> BitsAlwaysInUse;
            tag = (tag & ((1UL << _shared.LowBits) - 1)) | (high << _shared.LowBits);
        }

        // The set, and any address bits beyond the tag's width, are not in the cells.
        Cache.Tags.Corrupt(frame, (damage.BaseLine & ~(_cellMask << _setBits)) | (tag << _setBits));
    }

    /// <param name="TrueLine">The line whose data the frame holds; none for a revived frame.</param>
    private readonly record struct Damage(ulong Cells, uint Check, ulong TrueLine, ulong BaseLine);

    private sealed class HighCellTarget(StoredTags tags) : IFaultTarget
    {
        public FaultTargetShape Shape =>
            FaultTargetShape.PerFrame(Name, tags.Cache.Geometry, Cells) with { Reach = FaultReach.Tag };

        private string Name => $"{tags.Shape.Name}-high";

        private int Cells => tags._cellBits - tags.BitsAlwaysInUse;

        public Holding Describe(int row, int bit) =>
            StoredBits.DescribeFrame(
                tags.Cache, row, IsInUse(row) ? "the tag" : "a cell that is switched off, in the compressed tag");

        public void Flip(int row, int bit)
        {
            if (IsInUse(row))
            {
                tags.Change(row, 1UL << (tags.BitsAlwaysInUse + bit), 0);
            }
        }

        private bool IsInUse(int frame) =>
            tags._damage.ContainsKey(frame) || !tags._shared!.Matches(tags.Cache.Tags[frame] >> tags._setBits);
    }
}
