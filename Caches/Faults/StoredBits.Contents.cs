using Spear2Emu.Caches.Reporting;

namespace Spear2Emu.Caches.Faults;

// The ways to a cache's bytes that go round its lookups: for inclusive caches below it, and for those who inspect it.
internal sealed partial class StoredBits
{
    public override IEnumerable<HeldBytes> Contents
    {
        get
        {
            int step = _parts?.GranuleBytes ?? _lineBytes;
            foreach ((int set, int way, ulong address, _) in CacheReport.Contents(_cache))
            {
                int frame = _cache.Geometry.FrameOf(set, way);

                // Where a line may be in several ways, a store invalidates the others.
                bool isHidden = !Tags.AllowsCopies && _cache.Tags.Find(set, _cache.Tags[frame]) != way;
                for (int offset = 0; offset < _lineBytes; offset += step)
                {
                    if (Holds(frame, offset) || HasChanged(frame, offset))
                    {
                        yield return new HeldBytes(
                            address + (ulong)offset, Data.Bytes(frame, offset, step), HasChanged(frame, offset),
                            IsAmbiguous: isHidden || !Holds(frame, offset));
                    }
                }
            }
        }
    }

    /// <summary>Puts all that the cache and its buffers hold, clean or dirty, over the bytes from below.</summary>
    public void OverlayAll(ulong address, Span<byte> bytes)
    {
        foreach (HeldBytes held in Stages.SelectMany(stage => stage.Contents).Where(held => !held.IsAmbiguous))
        {
            CopyOverlap(held.Address, held.Bytes.Span, address, bytes);
        }
    }

    /// <summary>Checks the tags that a search for a line is about to compare, outside a lookup.</summary>
    public void BeforeProbe(ulong address)
    {
        if (IsDamaged)
        {
            int set = _cache.Locate(address).Set;
            Guarded?.CheckSet(set);
            Tags.CheckSet(set);
        }
    }

    public override void Surrender(ulong lineAddress)
    {
        BeforeProbe(lineAddress);
        if (FrameOf(lineAddress) is >= 0 and int frame && _cache.IsDirty(frame))
        {
            CheckLeaving(frame);
            for (int offset = 0; offset < _lineBytes; offset++)
            {
                if (HasChanged(frame, offset) && (frame != _filling || Holds(frame, offset)))
                {
                    Below.Poke(lineAddress + (ulong)offset, Data.Line(frame)[offset]);
                }
            }
        }

        for (int buffer = Stages.Length - 2; buffer >= 0; buffer--)
        {
            Stages[buffer].Surrender(lineAddress);
        }
    }

    protected override void OverlayChanges(ulong address, Span<byte> bytes)
    {
        for (int done = 0; done < bytes.Length;)
        {
            int offset = OffsetOf(address + (ulong)done);
            int size = _parts is null ? Math.Min(bytes.Length - done, _lineBytes - offset) : 1;
            if (FrameOf(address + (ulong)done) is >= 0 and int frame && HasChanged(frame, offset)
                && Holds(frame, offset))
            {
                Data.Line(frame).Slice(offset, size).CopyTo(bytes[done..]);
            }

            done += size;
        }
    }

    protected override bool Overwrite(ulong address, ReadOnlySpan<byte> bytes)
    {
        CopyOverlap(address, bytes, _leavingAddress, _leaving);
        int offset = OffsetOf(address);
        if (FrameOf(address) is not (>= 0 and int frame) || !Holds(frame, offset))
        {
            return false;
        }

        bytes.CopyTo(Data.Line(frame)[offset..]);
        Data.NoteWrite(frame, offset, bytes.Length);
        _hasChangesFromAbove |= frame == _evicting;
        return HasChanged(frame, offset) || (frame == _evicting && _parts is null);
    }

    private int FrameOf(ulong address) =>
        _cache.Locate(address) is (int set, >= 0 and int way) ? _cache.Geometry.FrameOf(set, way) : -1;

    /// <summary>Whether a byte of a valid frame has been filled or written.</summary>
    private bool Holds(int frame, int offset) =>
        frame == _filling ? _heldBeforeFill[offset] : _parts?.IsValid(frame, offset) != false;

    /// <summary>Whether a write-back of the frame would include a byte.</summary>
    private bool HasChanged(int frame, int offset) => _cache.IsDirty(frame) && _parts?.IsDirty(frame, offset) != false;
}
