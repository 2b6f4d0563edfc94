using Spear2Emu.Caches.Core;
using Spear2Emu.Caches.Description;
using Spear2Emu.Caches.Organisation;
using Spear2Emu.Caches.Protection.Guards;
using Spear2Emu.Memory;

namespace Spear2Emu.Caches.Faults;

/// <summary>
/// Makes a cache hold real bits: its controller calls this at each step of an access, and bytes then travel with the
/// requests. It is also the fault target for the valid and dirty bits, which no code guards.
/// </summary>
internal sealed partial class StoredBits : CopyingStage, IFaultTarget
{
    private readonly Cache _cache;
    private readonly FaultLog _log;
    private readonly int _lineBytes;
    private readonly SubLines? _parts;
    private readonly StoredSubLines? _partBits;

    // A victim's bytes, from its eviction until the next level has them.
    private readonly byte[] _leaving;
    private ulong _leavingAddress;

    // What each frame held last, which a flipped valid bit brings back.
    private readonly ulong[] _lastLine;
    private int _frameThatLostItsDirtyBit = -1;

    // The frame whose fill is under way, and which of its bytes it had before.
    private readonly bool[] _heldBeforeFill;
    private int _filling = -1;

    // The frame for whose eviction an inclusive cache is collecting the changes above it.
    private int _evicting = -1;
    private bool _hasChangesFromAbove;

    /// <param name="buffers">The stages of its mechanisms, from the next level upwards.</param>
    private StoredBits(Cache cache, List<CopyingStage> buffers, DataStage below, FaultLog log)
        : base(below)
    {
        _cache = cache;
        _log = log;
        _lineBytes = cache.Geometry.LineBytes;
        _parts = cache.SubLines;
        Stages = [.. buffers, this];
        Tags = cache.Mechanisms.OfRole<IBuildsTagCells>() is [var builder]
            ? builder.CreateCells(cache, log)
            : new StoredTags(cache, log);
        Data = new StoredData(cache, log);
        Guarded = LineGuard.Of(cache) is { } guard ? new GuardedLines(this, (StoredTags)Tags, guard, log) : null;
        _partBits = _parts is null ? null : new StoredSubLines(cache, _parts, Data, log);
        _leaving = new byte[_lineBytes];
        _heldBeforeFill = new bool[_lineBytes];
        _lastLine =
            [.. Enumerable.Range(0, cache.Geometry.Frames).Select(frame => (ulong)(frame / cache.Geometry.Ways))];
        bool hasDirtyBits = cache.Description.Settings.Write == WritePolicy.Back;
        Shape = FaultTargetShape.PerFrame($"{cache.Name}.state", cache.Geometry, hasDirtyBits ? 2 : 1) with
        {
            Reach = hasDirtyBits ? FaultReach.State : FaultReach.AtOnce,
        };
    }

    public Cache Cache => _cache;

    /// <summary>The buffers of its mechanisms, from the next level upwards, and then itself.</summary>
    public CopyingStage[] Stages { get; }

    public TagCells Tags { get; }

    public StoredData Data { get; }

    /// <summary>Set if the cache keeps codes or copies for some of its lines.</summary>
    public GuardedLines? Guarded { get; }

    public FaultTargetShape Shape { get; }

    public override bool IsDamaged => Tags.IsDamaged || HasDamageBeyondTags || Guarded?.AwaitsDetection == true;

    public bool HasDamagedBuffer => Array.Exists(Stages, stage => stage != this && stage.IsDamaged);

    public bool AwaitsDetection => Tags.AwaitsDetection || Data.AwaitsDetection || Guarded?.AwaitsDetection == true;

    public override IEnumerable<IFaultTarget> FaultTargets =>
    [
        .. Guarded?.FaultTargets ?? [Tags, .. Tags.SideArrays, this, Data],
        .. _partBits is null ? [] : new IFaultTarget[] { _partBits },
        .. _cache.Mechanisms.OfRole<IHasFaultTargets>().SelectMany(mechanism => mechanism.FaultTargets),
        .. Stages[..^1].SelectMany(buffer => buffer.FaultTargets),
    ];

    private bool HasDamageBeyondTags =>
        Data.IsDamaged || _frameThatLostItsDirtyBit >= 0 || _partBits?.IsDamaged == true;

    /// <summary>Makes an empty cache and the buffers of its mechanisms hold real bits.</summary>
    public static StoredBits Attach(Cache cache, DataStage below, FaultLog log)
    {
        // Mechanisms are made in the order in which they stand between the next level and the cache.
        List<CopyingStage> buffers = [];
        foreach (IHoldsData mechanism in cache.Mechanisms.OfRole<IHoldsData>())
        {
            if (mechanism.HoldBytes(below, log) is { } buffer)
            {
                buffers.Add(buffer);
                below = buffer;
            }
        }

        return cache.Bits = new StoredBits(cache, buffers, below, log);
    }

    public static Holding DescribeFrame(Cache cache, int frame, string part)
    {
        ulong address = cache.Tags[frame] << cache.Geometry.LineShift;
        return cache.Tags[frame] == TagStore.Empty
            ? new Holding($"{part} of an empty frame")
            : new Holding($"{part} of the {(cache.IsDirty(frame) ? "dirty" : "clean")} line at 0x{address:x}", address);
    }

    /// <summary>
    /// The rule for an error that cannot be corrected: a clean line is dropped, and a dirty one ends the run.
    /// </summary>
    public static void GiveUp(Cache cache, int frame, FaultLog log, string finding)
    {
        if (cache.IsDirty(frame))
        {
            log.Add(FaultEventKind.Unrecoverable, true,
                $"{finding} in a dirty line of {cache.Name}, which has no other copy");
        }

        log.Add(
            FaultEventKind.Corrected, false, $"{finding}; the line is clean, so it was dropped, to be fetched again");
        cache.Drop(frame / cache.Geometry.Ways, frame % cache.Geometry.Ways);
    }

    /// <summary>From here on the cache keeps tags alone.</summary>
    public void Detach()
    {
        _cache.Bits = null;
        Array.ForEach(_cache.Mechanisms.OfRole<IHoldsData>(), mechanism => mechanism.ReleaseBytes());
    }

    /// <summary>Whether no damage is left but wrong tags that a program which uses these lines never meets.</summary>
    public bool IsHarmless(IReadOnlySet<ulong> linesInUse)
    {
        bool mayHandCleanLinesOn =
            _cache.Mechanisms.VictimStore is not null || Array.Exists(Stages, stage => stage is StoredEntries);
        return !AwaitsDetection && !HasDamageBeyondTags && !HasDamagedBuffer && Tags.DamagedFrames.All(
            frame => !mayHandCleanLinesOn && !_cache.IsDirty(frame) && !linesInUse.Contains(_cache.Tags[frame]));
    }

    public Holding Describe(int row, int bit) =>
        DescribeFrame(_cache, row, bit == 0 ? "the valid bit" : "the dirty bit");

    public void Flip(int row, int bit)
    {
        bool isValid = _cache.Tags[row] != TagStore.Empty;
        if (bit == 1 && isValid)
        {
            _frameThatLostItsDirtyBit = _cache.IsDirty(row) ? row : -1;
            _cache.FlipDirtyBit(row);
        }
        else if (bit == 0 && !isValid)
        {
            Tags.Revive(row, _lastLine[row]);
        }
        else if (bit == 0 && _cache.Drop(row / _cache.Geometry.Ways, row % _cache.Geometry.Ways))
        {
            _log.Add(FaultEventKind.Escaped, true, "the line is gone, and its changes with it");
        }
    }

    public void BeforeLookup(int set, in Access access)
    {
        if (!IsDamaged)
        {
            _log.Current = _log.FollowsEveryAccess ? access : _log.Current;
            return;
        }

        _log.Current = access;
        ulong line = access.Address >> _cache.Geometry.LineShift;
        Guarded?.CheckSet(set);
        Tags.CheckSet(set, line, isDemand: !access.IsPrefetch);
        if (!access.IsPrefetch && Guarded is not null && Tags.WayOf(set, line) is >= 0 and int guardedWay)
        {
            Guarded.CheckHit(_cache.Geometry.FrameOf(set, guardedWay), access);
        }

        // Each check may have cost the line its place.
        if (!access.IsPrefetch && Tags.WayOf(set, line) is >= 0 and int way)
        {
            Data.CheckBefore(_cache.Geometry.FrameOf(set, way), OffsetOf(access), access.SizeBytes, access.IsWrite);
        }
    }

    /// <summary>Moves an access's bytes between the wire and the frame that now holds its line.</summary>
    public void Transfer(int frame, in Access access)
    {
        if (access.IsPrefetch)
        {
            return;
        }

        Span<byte> held = Data.Line(frame).Slice(OffsetOf(access), access.SizeBytes);
        if (access.IsWrite)
        {
            Wire.Read(access.Address, held);
            _partBits?.NoteWrite(frame, OffsetOf(access), access.SizeBytes);
            _frameThatLostItsDirtyBit = frame == _frameThatLostItsDirtyBit ? -1 : _frameThatLostItsDirtyBit;
        }
        else
        {
            Wire.Write(access.Address, held);
        }

        if (Data.IsDamaged && access.IsWrite)
        {
            Data.NoteWrite(frame, OffsetOf(access), access.SizeBytes);
        }
        else if (Data.IsDamaged)
        {
            Data.NoteRead(frame, OffsetOf(access), access.SizeBytes);
        }
    }

    /// <summary>A miss has taken the frame, or has found its line there without some sub-line.</summary>
    public void BeforeFill(int frame)
    {
        _filling = frame;
        for (int offset = 0; _parts is not null && offset < _lineBytes; offset++)
        {
            _heldBeforeFill[offset] = _parts.IsValid(frame, offset);
        }
    }

    /// <summary>The next level has served some bytes of the line, or none if a write covers them.</summary>
    public void Fill(int frame, in Access access, int offset, int sizeBytes)
    {
        ulong lineAddress = access.Address - (ulong)OffsetOf(access);
        _lastLine[frame] = lineAddress >> _cache.Geometry.LineShift;
        _filling = -1;
        if (sizeBytes > 0 && _parts is null)
        {
            Below.Read(lineAddress, Data.Line(frame));
        }
        else if (sizeBytes > 0)
        {
            FillParts(frame, lineAddress, offset, sizeBytes);
        }

        Transfer(frame, access);
        if (access.IsWrite && _cache.Tags[frame] == TagStore.Empty)
        {
            // A prefetch in an inclusive cache below has taken the line away again, before the store was in it.
            PokeBelow(access.Address, Wire.At(access.Address, access.SizeBytes));
        }
    }

    /// <summary>Checks a dirty line, which may repair its tag, and keeps its bytes for the write-back.</summary>
    public void BeforeWriteBack(int frame)
    {
        CheckLeaving(frame);
        SetAside(frame);
    }

    /// <summary>As <see cref="BeforeWriteBack"/>, for any victim whose bytes or tag are still needed.</summary>
    /// <param name="isKept">Whether it goes to storage that keeps clean lines too.</param>
    public void BeforeEviction(int frame, bool isKept)
    {
        BackInvalidation? above = _cache.Mechanisms.BackInvalidation;
        if (!isKept && above is null && !_cache.IsDirty(frame))
        {
            return;
        }

        Check(frame);
        if (_cache.Tags[frame] == TagStore.Empty)
        {
            return;
        }

        _evicting = frame;
        _hasChangesFromAbove = false;
        above?.CollectChanges(_cache.Tags[frame] << _cache.Geometry.LineShift);
        _evicting = -1;
        if (IsDamaged && (isKept || _hasChangesFromAbove) && !_cache.IsDirty(frame) && _parts is null)
        {
            Tags.NoteHandedOn(frame);
            Data.NoteRead(frame, 0, _lineBytes, "wrong data was handed on with its clean line");
        }

        NoteChangesLeaving(frame);
        SetAside(frame);
    }

    /// <summary>Gives the next level some of the bytes that were kept for it.</summary>
    public void SendLeaving(ulong address, int sizeBytes) =>
        Below.Write(address, _leaving.AsSpan(OffsetOf(address), sizeBytes));

    /// <summary>Gives a buffer beside the cache the bytes that were kept.</summary>
    public void SendLeaving(StoredEntries buffer, int entry) => buffer.Take(entry, _leavingAddress, _leaving);

    public void SendOn(in Access write) => Below.Write(write.Address, Wire.At(write.Address, write.SizeBytes));

    public void ReceiveBypassing(in Access read)
    {
        if (!read.IsPrefetch)
        {
            Below.Read(read.Address, Wire.At(read.Address, read.SizeBytes));
        }
    }

    /// <summary>Lines move as they are, damage and check bits included.</summary>
    public void OnExchange(int frame, int other)
    {
        Tags.Exchange(frame, other);
        Data.Exchange(frame, other);
        _lastLine.Exchange(frame, other);
        ref int lost = ref _frameThatLostItsDirtyBit;
        lost = lost == frame ? other : lost == other ? frame : lost;
    }

    public void OnVacate(int frame)
    {
        if (IsDamaged)
        {
            NoteLostChanges(frame);
            Guarded?.Forget(frame);
            Tags.Forget(frame);
            Data.Forget(frame);
        }
    }

    /// <summary>Checks every line, as if it were flushed.</summary>
    public override void End()
    {
        for (int frame = 0; frame < _lastLine.Length && IsDamaged; frame++)
        {
            CheckLeaving(frame);
            NoteLostChanges(frame);
        }
    }

    /// <summary>Bytes that were valid stay, since they may be newer than the next level's.</summary>
    private void FillParts(int frame, ulong lineAddress, int start, int sizeBytes)
    {
        Span<byte> served = stackalloc byte[sizeBytes];
        Below.Read(lineAddress + (ulong)start, served);
        for (int offset = start; offset < start + sizeBytes; offset++)
        {
            if (_heldBeforeFill[offset])
            {
                continue;
            }

            Data.Line(frame)[offset] = served[offset - start];
            if (IsDamaged)
            {
                Data.NoteWrite(frame, offset, 1);
                _partBits!.NoteFill(frame, offset);
            }
        }
    }

    private void SetAside(int frame)
    {
        _leavingAddress = _cache.Tags[frame] << _cache.Geometry.LineShift;
        Data.Line(frame).CopyTo(_leaving);
    }

    private void CheckLeaving(int frame)
    {
        Check(frame);
        NoteChangesLeaving(frame);
    }

    private void Check(int frame)
    {
        if (IsDamaged)
        {
            Guarded?.CheckLeaving(frame);
            Tags.CheckLeaving(frame);
            Data.CheckLine(frame);
        }
    }

    private void NoteChangesLeaving(int frame)
    {
        int step = _parts?.GranuleBytes ?? _lineBytes;
        for (int offset = 0; offset < _lineBytes && Data.IsDamaged; offset += step)
        {
            if (HasChanged(frame, offset))
            {
                Data.NoteRead(frame, offset, step, "wrong data was written back");
            }
        }
    }

    private void NoteLostChanges(int frame)
    {
        _partBits?.Forget(frame);
        if (frame == _frameThatLostItsDirtyBit)
        {
            _frameThatLostItsDirtyBit = -1;
            _log.Add(FaultEventKind.Escaped, true, "the line passed for clean, so its changes were never written back");
        }
    }

    private int OffsetOf(in Access access) => OffsetOf(access.Address);

    private int OffsetOf(ulong address) => (int)address & (_lineBytes - 1);
}
