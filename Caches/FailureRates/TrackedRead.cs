namespace Spear2Emu.Caches.FailureRates;

/// <summary>What the core did first with a byte that a read has handed up.</summary>
internal enum ByteUse : byte
{
    None,
    Consumed,
    Overwritten,
}

/// <summary>
/// One read of a vulnerable line, and what became of the copy above until that was evicted. A read that no cache keeps
/// ends at once.
/// </summary>
internal sealed class TrackedRead(int lineBytes)
{
    /// <summary>For each byte of the line, the cycles for which it had been exposed when it was read.</summary>
    public long[] Clocks { get; } = new long[lineBytes];

    public ByteUse[] Uses { get; } = new ByteUse[lineBytes];

    public ulong LineAddress { get; set; }

    public int Set { get; set; }

    /// <summary>The bytes that the read handed up.</summary>
    public (int Offset, int Bytes) Delivered { get; set; }

    /// <summary>Tells the line's time in the vulnerable cache from an earlier or later one.</summary>
    public long Residency { get; set; }

    /// <summary>The copy above, and fetches from it that may yet commit. It ends when none is left.</summary>
    public int Holders { get; set; }

    public bool WasWrittenBack { get; set; }

    public void Mark(int offset, int bytes, ByteUse use)
    {
        foreach (ref ByteUse first in Uses.AsSpan(offset, bytes))
        {
            first = first == ByteUse.None ? use : first;
        }
    }
}
