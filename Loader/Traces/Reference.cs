namespace Spear2Emu.Loader.Traces;

internal enum ReferenceKind : byte
{
    /// <summary>One cycle that fetches an instruction of any size.</summary>
    Fetch,

    /// <summary>Cycles that fetch consecutive SPEAR2 instructions.</summary>
    FetchRun,
    Read,
    Write,

    /// <summary>Dinero's miscellaneous read, which starts no prefetch.</summary>
    OtherRead,

    /// <summary>The end of a <see cref="Segment"/>.</summary>
    Boundary,
}

/// <summary>Something that the core asks of its hierarchy.</summary>
/// <param name="Cycle">The unfrozen cycle of its segment, from 1; 0 is the last cycle of the segment before.</param>
/// <param name="Length">Bytes; for a run, cycles.</param>
/// <param name="IdleCycles">How many of a run's first cycles complete no instruction.</param>
internal readonly record struct Reference(
    ulong Address, ulong Pc, int Cycle, ushort Length, ReferenceKind Kind, byte IdleCycles = 0);

internal enum SegmentEnd : byte
{
    /// <summary>Nothing happens: the batch is full, or the stream is over.</summary>
    None,
    RegionBegins,
    RegionEnds,

    /// <summary>The operand is the number of instructions that the warm-up will take.</summary>
    WarmUpBegins,
    WarmUpEnds,

    /// <summary>The operand is a number of cycles.</summary>
    Sleep,

    /// <summary>The operand is the address of an instruction that was overwritten.</summary>
    CodeWritten,

    /// <summary>The line that holds the operand is written back from every cache in which it is dirty.</summary>
    CopyBack,
    CopyBackAll,

    /// <summary>The line that holds the operand is dropped from every cache, dirty or not.</summary>
    Invalidate,
    InvalidateAll,
}

/// <summary>
/// The references between two events. Its totals let a player count the references that were filtered out.
/// </summary>
internal readonly record struct Segment(
    int Cycles, int Instructions, int Fetches, int Reads, int Writes, SegmentEnd End, ulong Operand)
{
    /// <summary>Whether it ends with a copy-back or an invalidation.</summary>
    public bool EndsWithCacheCommand => End >= SegmentEnd.CopyBack;
}

/// <summary>Whole segments, each closed by a boundary. The arrays are used again for a later batch.</summary>
internal sealed class ReferenceBatch(Reference[] buffer)
{
    public Reference[] Buffer => buffer;

    public int Count { get; set; }

    public List<Segment> Segments { get; } = [];

    /// <summary>Whether the stream has so far told which instruction makes a data reference.</summary>
    public bool HasPcs { get; set; }

    public ReadOnlySpan<Reference> References => buffer.AsSpan(0, Count);

    public ReferenceBatch Copy()
    {
        var copy = new ReferenceBatch(References.ToArray()) { Count = Count, HasPcs = HasPcs };
        copy.Segments.AddRange(Segments);
        return copy;
    }
}
