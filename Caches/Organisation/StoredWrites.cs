using Spear2Emu.Caches.Core;
using Spear2Emu.Caches.Faults;

namespace Spear2Emu.Caches.Organisation;

/// <summary>A write in a write buffer. It waits up to, but not in, the cycle at which it has drained.</summary>
internal readonly record struct PostedWrite(ulong Address, int Bytes, ulong DrainedCycle)
{
    public bool Covers(ulong address, int sizeBytes) =>
        address >= Address && address - Address + (ulong)sizeBytes <= (ulong)Bytes;
}

/// <summary>
/// The bytes in a write buffer. The next level takes each write as soon as it is posted, and only its time is put off.
/// So a flip in a write that is still waiting is made there as well.
/// </summary>
/// <param name="writes">The buffer's ring of entries.</param>
/// <param name="widthBytes">The data that an entry has room for.</param>
internal sealed class StoredWrites(
    string name, PostedWrite[] writes, int lineBytes, int widthBytes, DataStage below, FaultLog log)
    : CopyingStage(below)
{
    private readonly byte[] _bytes = new byte[writes.Length * lineBytes];

    // What each write has replaced, which stays in place if a flip sends the write elsewhere.
    private readonly byte[] _replaced = new byte[writes.Length * lineBytes];
    private int _newest;

    public override IEnumerable<IFaultTarget> FaultTargets =>
    [
        new DelegatedArray(
            new($"{name}.address", "entry", writes.Length, CacheGeometry.AddressBits),
            (entry, _) => Describe(entry, "the address", offset: 0), FlipAddress),
        new DelegatedArray(
            new($"{name}.data", "entry", writes.Length, 8 * widthBytes),
            (entry, bit) => Describe(entry, $"byte {bit / 8}", bit / 8), FlipData),
    ];

    // A flip that matters has escaped at once.
    public override bool IsDamaged => false;

    public override IEnumerable<HeldBytes> Contents => OldestFirst.Where(IsWaiting).Select(entry =>
    {
        byte[] bytes = new byte[writes[entry].Bytes];
        Forward(writes[entry].Address, bytes);
        return new HeldBytes(writes[entry].Address, bytes, IsDirty: false, IsAmbiguous: false);
    });

    private IEnumerable<int> OldestFirst => Enumerable.Range(_newest + 1, writes.Length).Select(i => i % writes.Length);

    /// <summary>An entry has taken the write that is on the wire, and the next level is about to be given it.</summary>
    public void Post(int entry)
    {
        PostedWrite write = writes[entry];
        _newest = entry;
        Wire.Read(write.Address, BytesOf(_bytes, entry));
        Below.Peek(write.Address, BytesOf(_replaced, entry));
        Below.Write(write.Address, BytesOf(_bytes, entry));
    }

    /// <summary>Answers a read that some entry covers. Later writes to the same bytes win.</summary>
    public void Forward(ulong address, Span<byte> bytes)
    {
        foreach (int entry in OldestFirst)
        {
            CopyOverlap(writes[entry].Address, BytesOf(_bytes, entry), address, bytes);
        }
    }

    protected override void OverlayChanges(ulong address, Span<byte> bytes)
    {
    }

    protected override bool Overwrite(ulong address, ReadOnlySpan<byte> bytes)
    {
        for (int entry = 0; entry < writes.Length; entry++)
        {
            CopyOverlap(address, bytes, writes[entry].Address, BytesOf(_bytes, entry));
        }

        return false;
    }

    private Span<byte> BytesOf(byte[] array, int entry) => array.AsSpan(entry * lineBytes, writes[entry].Bytes);

    private bool IsWaiting(int entry) => writes[entry].DrainedCycle > log.Now;

    private Holding Describe(int entry, string part, int offset) => IsWaiting(entry) && offset < writes[entry].Bytes
        ? new Holding($"{part} of the write to 0x{writes[entry].Address:x}", writes[entry].Address + (ulong)offset)
        : new Holding($"{part} of an entry, which is not in use");

    private void FlipData(int entry, int bit)
    {
        int offset = bit / 8;
        if (!IsWaiting(entry) || offset >= writes[entry].Bytes)
        {
            return;
        }

        byte value = BytesOf(_bytes, entry)[offset] ^= (byte)(1 << (bit % 8));
        if (Land(entry, writes[entry].Address + (ulong)offset, value))
        {
            log.Add(FaultEventKind.Escaped, true, "wrong data drains from the write buffer");
        }
    }

    private void FlipAddress(int entry, int bit)
    {
        if (!IsWaiting(entry))
        {
            return;
        }

        PostedWrite meant = writes[entry];
        ulong address = meant.Address ^ (1UL << bit);
        writes[entry] = meant with { Address = address };
        Span<byte> replaced = BytesOf(_replaced, entry);
        for (int i = 0; i < meant.Bytes; i++)
        {
            Land(entry, meant.Address + (ulong)i, replaced[i]);
        }

        Below.Peek(address, replaced);
        for (int i = 0; i < meant.Bytes; i++)
        {
            Land(entry, address + (ulong)i, BytesOf(_bytes, entry)[i]);
        }

        log.Add(FaultEventKind.Escaped, true, $"the write drains to the wrong address, 0x{address:x}");
    }

    /// <summary>Changes what an entry leaves in a byte of the next level, unless a later write replaces it.</summary>
    private bool Land(int entry, ulong address, byte value)
    {
        if (OldestFirst.SkipWhile(other => other != entry).Skip(1).Any(later => writes[later].Covers(address, 1)))
        {
            return false;
        }

        Below.Poke(address, value);
        return true;
    }
}
