using Spear2Emu.Caches.Core;
using Spear2Emu.Caches.Description;
using Spear2Emu.Caches.Protection.Guards;
using Spear2Emu.Caches.Protection.Smartag;
using Spear2Emu.Memory;

namespace Spear2Emu.Caches.Faults;

/// <summary>
/// Makes a cache hold real bits: its controller calls this at each step of an access, and bytes then travel with the
/// requests. It is also the fault target for the valid and dirty bits, which no code guards.
/// </summary>
internal sealed class StoredBits : IFaultTarget
{
    private readonly Cache _cache;
    private readonly IByteStore _below;
    private readonly FaultLog _log;
    private readonly int _lineBytes;
    private readonly byte[] _leaving;

    // What each frame held last, which a flipped valid bit brings back.
    private readonly ulong[] _lastLine;
    private int _frameThatLostItsDirtyBit = -1;

    public StoredBits(Cache cache, IByteStore below, FaultLog log)
    {
        (_cache, _below, _log, _lineBytes) = (cache, below, log, cache.Geometry.LineBytes);
        Tags = cache.Mechanisms.OfRole<SmartTags>() is [var smartag]
            ? new StoredPairs(cache, log, smartag)
            : new StoredTags(cache, log);
        Data = new StoredData(cache, log);
        Guarded = LineGuard.Of(cache) is { } guard ? new GuardedLines(this, (StoredTags)Tags, guard, log) : null;
        _leaving = new byte[_lineBytes];
        _lastLine =
            [.. Enumerable.Range(0, cache.Geometry.Frames).Select(frame => (ulong)(frame / cache.Geometry.Ways))];
        bool hasDirtyBits = cache.Description.Settings.Write == WritePolicy.Back;
        Shape = FaultTargetShape.PerFrame($"{cache.Name}.state", cache.Geometry, hasDirtyBits ? 2 : 1) with
        {
            Reach = hasDirtyBits ? FaultReach.State : FaultReach.AtOnce,
        };
    }

    public Cache Cache => _cache;

    /// <summary>Whoever asks this cache puts a write's bytes here first, and finds a read's here afterwards.</summary>
    public Wire Wire { get; } = new();

    public TagCells Tags { get; }

    public StoredData Data { get; }

    /// <summary>Set if the cache keeps codes or copies for some of its lines.</summary>
    public GuardedLines? Guarded { get; }

    public FaultTargetShape Shape { get; }

    public bool HasLostADirtyBit => _frameThatLostItsDirtyBit >= 0;

    public bool IsDamaged => Tags.IsDamaged || Data.IsDamaged || HasLostADirtyBit || Guarded?.AwaitsDetection == true;

    public bool AwaitsDetection => Tags.AwaitsDetection || Data.AwaitsDetection || Guarded?.AwaitsDetection == true;

    public IEnumerable<IFaultTarget> FaultTargets => (Guarded?.FaultTargets ?? [Tags, .. Tags.SideArrays, this, Data])
        .Concat(_cache.Mechanisms.OfRole<IHasFaultTargets>().SelectMany(mechanism => mechanism.FaultTargets));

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
            return;
        }

        _log.Current = access;
        ulong line = access.Address >> _cache.Geometry.LineShift;
        Guarded?.CheckSet(set);
        Tags.CheckSet(set, line, isDemand: !access.IsPrefetch);
        if (!access.IsPrefetch && Guarded is not null && _cache.Tags.Find(set, line) is >= 0 and int guardedWay)
        {
            Guarded.CheckHit(_cache.Geometry.FrameOf(set, guardedWay), access);
        }

        // Each check may have cost the line its place.
        if (!access.IsPrefetch && _cache.Tags.Find(set, line) is >= 0 and int way)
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

    /// <summary>A miss has taken the frame, and the next level has served the line unless a write covers it.</summary>
    public void Fill(int frame, ulong line, bool wasRead)
    {
        _lastLine[frame] = line;
        if (wasRead)
        {
            _below.Read(line << _cache.Geometry.LineShift, Data.Line(frame));
        }
    }

    /// <summary>
    /// Checks a dirty line, which may repair its tag, and keeps its bytes for <see cref="SendLeavingLine"/>.
    /// </summary>
    public void BeforeWriteBack(int frame)
    {
        CheckLeaving(frame);
        Data.Line(frame).CopyTo(_leaving);
    }

    public void SendLeavingLine(ulong lineAddress) => _below.Write(lineAddress, _leaving);

    public void SendOn(in Access write) => _below.Write(write.Address, Wire.At(write.Address, write.SizeBytes));

    public void ReceiveBypassing(in Access read)
    {
        if (!read.IsPrefetch)
        {
            _below.Read(read.Address, Wire.At(read.Address, read.SizeBytes));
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
    public void End()
    {
        _log.Current = null;
        for (int frame = 0; frame < _lastLine.Length && IsDamaged; frame++)
        {
            CheckLeaving(frame);
            NoteLostChanges(frame);
        }
    }

    private void CheckLeaving(int frame)
    {
        if (IsDamaged)
        {
            Guarded?.CheckLeaving(frame);
            Tags.CheckLeaving(frame);
            Data.CheckLeaving(frame);
        }
    }

    private void NoteLostChanges(int frame)
    {
        if (frame == _frameThatLostItsDirtyBit)
        {
            _frameThatLostItsDirtyBit = -1;
            _log.Add(FaultEventKind.Escaped, true, "the line passed for clean, so its changes were never written back");
        }
    }

    private int OffsetOf(in Access access) => (int)access.Address & (_lineBytes - 1);
}
