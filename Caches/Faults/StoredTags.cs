using Spear2Emu.Caches.Protection;

namespace Spear2Emu.Caches.Faults;

/// <summary>
/// The cells of a tag array with their check bits. An undamaged tag's check bits follow from it, so they are worked
/// out when a flip first strikes it; from then on it is decoded at every check. The cache's own tags always show
/// what the cells say, which is what makes false hits, false misses and misdirected write-backs happen.
/// </summary>
internal sealed class StoredTags : IFaultTarget
{
    private readonly Cache _cache;
    private readonly FaultLog _log;
    private readonly ProtectionSettings _protection;
    private readonly ErrorCode _code;
    private readonly ITagBackup? _backup;
    private readonly HighTagRegister? _shared;
    private readonly int _setBits;
    private readonly int _cellBits;
    private readonly ulong _cellMask;
    private readonly SortedDictionary<int, Damage> _damage = [];

    public StoredTags(Cache cache, FaultLog log)
    {
        (_cache, _log, _protection) = (cache, log, TagProtection.Of(cache));
        _backup = cache.Mechanisms.TagBackup;
        _shared = (_backup as TagReplicationBuffer)?.HighTags is { ServesTagArray: true } register ? register : null;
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

    public FaultTargetShape Shape { get; }

    /// <summary>Under tag array side compression, the cells that only an uncompressed tag uses.</summary>
    public IFaultTarget? HighCells => _shared is null ? null : new HighCellTarget(this);

    public bool IsDamaged => _damage.Count > 0 || _shared?.IsDamaged == true;

    /// <summary>Whether a check that is still to come would find something.</summary>
    public bool AwaitsDetection =>
        _shared?.IsDamaged == true || _damage.Values.Any(damage => _code.Encode(damage.Cells) != damage.Check);

    /// <summary>The frames whose tag is wrong.</summary>
    public IEnumerable<int> DamagedFrames => _damage.Keys;

    // With compression: the low bits, then the bit that says whether the shared register gives the rest.
    private int BitsAlwaysInUse => _shared is null ? _cellBits : _shared.LowBits + 1;

    public Holding Describe(int row, int bit) =>
        StoredBits.DescribeFrame(_cache, row, bit >= BitsAlwaysInUse ? "a check bit of the tag" : "the tag");

    public void Flip(int row, int bit) =>
        Change(row, bit < BitsAlwaysInUse ? 1UL << bit : 0, bit < BitsAlwaysInUse ? 0 : 1u << (bit - BitsAlwaysInUse));

    public void Exchange(int frame, int other) => _damage.Exchange(frame, other, each: 1);

    /// <summary>An empty frame has become valid, with whatever tag it had last.</summary>
    public void Revive(int frame, ulong line)
    {
        ulong cells = ToCells(line);
        _damage[frame] = new Damage(cells, _code.Encode(cells), TrueLine: TagStore.Empty, line);
        Show(frame);
    }

    public void Forget(int frame)
    {
        if (_damage.Remove(frame))
        {
            _log.Add(FaultEventKind.Noted, _cache.IsDirty(frame), "the damaged tag left the cache with its line");
        }
    }

    /// <summary>
    /// Checks every valid tag of a set, as a lookup does, and notes what a wrong one does to this lookup.
    /// </summary>
    public void CheckSet(int set, ulong line, bool isDemand)
    {
        CheckSharedBits();
        int ways = _cache.Geometry.Ways;
        for (int frame = set * ways; frame < (set + 1) * ways && _damage.Count > 0; frame++)
        {
            Check(frame, _protection.CorrectsOnRead);
        }

        int way = _cache.Tags.Find(set, line);
        foreach ((int frame, Damage damage) in _damage)
        {
            bool isDirty = _cache.IsDirty(frame);
            if (way >= 0 && frame == (set * ways) + way && damage.TrueLine != line)
            {
                _log.Add(isDemand ? FaultEventKind.Escaped : FaultEventKind.Noted, isDirty,
                    "false hit: the damaged tag matched another line's address");
            }
            else if (way < 0 && damage.TrueLine == line)
            {
                _log.Add(isDirty ? FaultEventKind.Escaped : FaultEventKind.Noted, isDirty,
                    $"false miss: the line is fetched again{(isDirty ? ", without its changes" : "")}");
            }
        }
    }

    /// <summary>Checks one tag before its line is written back, or at the end of the run.</summary>
    public void CheckLeaving(int frame)
    {
        CheckSharedBits();
        Check(frame, _code.Corrects);
        if (_damage.TryGetValue(frame, out Damage damage) && _cache.IsDirty(frame)
            && _cache.Tags[frame] != damage.TrueLine)
        {
            _log.Add(
                FaultEventKind.Escaped, true,
                "the line was written back to the wrong address, "
                + $"0x{_cache.Tags[frame] << _cache.Geometry.LineShift:x}");
        }
    }

    private void Change(int frame, ulong cellError, uint checkError)
    {
        if (_cache.Tags[frame] is TagStore.Empty)
        {
            return;
        }

        if (!_damage.TryGetValue(frame, out Damage damage))
        {
            ulong line = _cache.Tags[frame];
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

        (ulong cells, uint check, bool isDirty) = (damage.Cells, damage.Check, _cache.IsDirty(frame));
        Verdict verdict = _code.Decode(ref cells, ref check);
        if (verdict == Verdict.Clean)
        {
            return;
        }

        if (verdict == Verdict.Corrected && mayCorrect)
        {
            _log.Add(FaultEventKind.Corrected, isDirty, "SEC-DED corrected the tag");
            Rewrite(frame, damage, cells);
        }
        else if (_backup is not null && _backup.TryRestore(frame, out ulong tag))
        {
            _log.Add(FaultEventKind.RestoredFromReplica, isDirty,
                "the tag failed its check and was restored from its replica");
            Rewrite(frame, damage, ToCells(tag << _setBits));
        }
        else
        {
            _damage.Remove(frame);
            StoredBits.GiveUp(_cache, frame, _log, "the tag failed its check");
        }
    }

    private void Rewrite(int frame, Damage damage, ulong cells)
    {
        _damage[frame] = damage with { Cells = cells, Check = _code.Encode(cells) };
        Show(frame);
        if (_cache.Tags[frame] == damage.TrueLine)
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

        List<int> compressed = [.. Enumerable.Range(0, _cache.Geometry.Frames)
            .Where(frame => _cache.Tags[frame] != TagStore.Empty && _shared.Matches(_cache.Tags[frame] >> _setBits))];
        Verdict verdict = _shared.Read(out ulong value);
        if (verdict == Verdict.Uncorrectable)
        {
            _shared.Write(_shared.Value);
            compressed.ForEach(
                frame => StoredBits.GiveUp(_cache, frame, _log, "the shared high tag bits failed their check"));
            return;
        }

        if (verdict == Verdict.Corrected)
        {
            _log.Add(FaultEventKind.Corrected, false, "SEC-DED corrected the shared high tag bits");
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
        _cache.Tags.Corrupt(frame, (damage.BaseLine & ~(_cellMask << _setBits)) | (tag << _setBits));
    }

    /// <param name="TrueLine">The line whose data the frame holds; none for a revived frame.</param>
    private readonly record struct Damage(ulong Cells, uint Check, ulong TrueLine, ulong BaseLine);

    private sealed class HighCellTarget(StoredTags tags) : IFaultTarget
    {
        public FaultTargetShape Shape =>
            FaultTargetShape.PerFrame(Name, tags._cache.Geometry, Cells) with { Reach = FaultReach.Tag };

        private string Name => $"{tags.Shape.Name}-high";

        private int Cells => tags._cellBits - tags.BitsAlwaysInUse;

        public Holding Describe(int row, int bit) =>
            StoredBits.DescribeFrame(
                tags._cache, row, IsInUse(row) ? "the tag" : "a cell that is switched off, in the compressed tag");

        public void Flip(int row, int bit)
        {
            if (IsInUse(row))
            {
                tags.Change(row, 1UL << (tags.BitsAlwaysInUse + bit), 0);
            }
        }

        private bool IsInUse(int frame) =>
            tags._damage.ContainsKey(frame) || !tags._shared!.Matches(tags._cache.Tags[frame] >> tags._setBits);
    }
}
