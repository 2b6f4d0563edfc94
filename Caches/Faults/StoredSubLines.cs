using Spear2Emu.Caches.Core;
using Spear2Emu.Caches.Description;
using Spear2Emu.Caches.Organisation;

namespace Spear2Emu.Caches.Faults;

/// <summary>The valid and dirty bits of a cache's sub-lines as a fault target.</summary>
internal sealed class StoredSubLines(Cache cache, SubLines parts, StoredData data, FaultLog log) : IFaultTarget
{
    // By granule of the whole cache: those with changes that have lost their dirty bit, and their valid bit.
    private readonly SortedSet<int> _passForClean = [];
    private readonly SortedSet<int> _passForAbsent = [];

    public FaultTargetShape Shape { get; } = FaultTargetShape.PerFrame(
        $"{cache.Name}.sub-lines", cache.Geometry,
        parts.GranulesPerLine * (cache.Description.Settings.Write == WritePolicy.Back ? 2 : 1));

    public bool IsDamaged => _passForClean.Count + _passForAbsent.Count > 0;

    public Holding Describe(int row, int bit)
    {
        int offset = bit % parts.GranulesPerLine * parts.GranuleBytes;
        Holding holding = StoredBits.DescribeFrame(
            cache, row, $"the {(bit < parts.GranulesPerLine ? "valid" : "dirty")} bit for byte {offset}");
        return holding with { Address = holding.Address + (ulong)offset };
    }

    public void Flip(int row, int bit)
    {
        if (cache.Tags[row] == TagStore.Empty)
        {
            return;
        }

        bool isValidBit = bit < parts.GranulesPerLine;
        int offset = bit % parts.GranulesPerLine * parts.GranuleBytes;
        if (!parts.IsValid(row, offset))
        {
            // Whatever the cells hold can now be read, or written back.
            data.Distrust(row, offset, parts.GranuleBytes);
        }
        else if (parts.IsDirty(row, offset))
        {
            (isValidBit ? _passForAbsent : _passForClean).Add(GranuleOf(row, offset));
        }

        parts.Flip(row, offset, isValidBit);
    }

    /// <summary>A store has made these bytes' granules valid and dirty.</summary>
    public void NoteWrite(int frame, int offset, int sizeBytes)
    {
        for (int granule = GranuleOf(frame, offset); granule <= GranuleOf(frame, offset + sizeBytes - 1); granule++)
        {
            _passForClean.Remove(granule);
            _passForAbsent.Remove(granule);
        }
    }

    /// <summary>A byte has been read from the next level.</summary>
    public void NoteFill(int frame, int offset)
    {
        if (_passForAbsent.Remove(GranuleOf(frame, offset)))
        {
            log.Add(FaultEventKind.Escaped, true, "the sub-line was fetched again, over its changes");
        }
    }

    /// <summary>The line leaves, or the run ends.</summary>
    public void Forget(int frame)
    {
        bool IsInFrame(int granule) => granule / parts.GranulesPerLine == frame;
        _passForAbsent.RemoveWhere(IsInFrame);
        if (_passForClean.RemoveWhere(IsInFrame) > 0)
        {
            log.Add(FaultEventKind.Escaped, true, "a sub-line passed for clean, so its changes were lost");
        }
    }

    private int GranuleOf(int frame, int offset) => (frame * parts.GranulesPerLine) + (offset / parts.GranuleBytes);
}
