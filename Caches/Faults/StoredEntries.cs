using Spear2Emu.Caches.Core;
using Spear2Emu.Memory;

namespace Spear2Emu.Caches.Faults;

/// <summary>The entries of a small buffer of whole lines, as its mechanism keeps them.</summary>
internal interface IEntryTable
{
    int Entries { get; }

    /// <returns><see cref="TagStore.Empty"/> for an entry that is not in use.</returns>
    ulong AddressOf(int entry);

    bool IsDirty(int entry);
}

/// <summary>The bytes in a buffer of whole lines beside a cache. No code guards them.</summary>
/// <param name="name">What the names of its arrays start with.</param>
internal class StoredEntries(string name, IEntryTable table, int lineBytes, DataStage below, FaultLog log)
    : CopyingStage(below)
{
    private readonly byte[] _bytes = new byte[table.Entries * lineBytes];

    // These only serve to tell escapes: the bits that flips have inverted, and whose bytes each entry really holds.
    private readonly byte[] _errors = new byte[table.Entries * lineBytes];
    private readonly ulong[] _trueAddresses = [.. Enumerable.Repeat(TagStore.Empty, table.Entries)];
    private bool _wasStruck;

    public override IEnumerable<IFaultTarget> FaultTargets =>
    [
        ArrayOf("data", 8 * lineBytes, (entry, bit) => DescribeByte(entry, bit / 8), FlipData),
    ];

    public override bool IsDamaged => _wasStruck && EntriesInUse.Any(entry => IsWrong(entry, 0, lineBytes));

    public override IEnumerable<HeldBytes> Contents => EntriesInUse.Select(entry => new HeldBytes(
        table.AddressOf(entry), _bytes.AsMemory(entry * lineBytes, lineBytes), table.IsDirty(entry),
        IsAmbiguous: _wasStruck && HasDirtyTwin(entry)));

    protected FaultLog Log => log;

    protected int LineBytes => lineBytes;

    private IEnumerable<int> EntriesInUse =>
        Enumerable.Range(0, table.Entries).Where(entry => table.AddressOf(entry) != TagStore.Empty);

    /// <summary>An entry takes a line.</summary>
    public void Take(int entry, ulong lineAddress, ReadOnlySpan<byte> bytes)
    {
        bytes.CopyTo(Line(_bytes, entry));
        Line(_errors, entry).Clear();
        _trueAddresses[entry] = lineAddress;
    }

    /// <summary>An entry takes the line that the next level has just served.</summary>
    public void TakeFromBelow(int entry, ulong lineAddress)
    {
        Below.Read(lineAddress, Line(_bytes, entry));
        Take(entry, lineAddress, Line(_bytes, entry));
    }

    /// <summary>Gives away bytes of an entry that is still in use: up to its cache, or down as a write-back.</summary>
    public void Give(int entry, ulong address, int sizeBytes, IByteStore to, in Access cause)
    {
        int offset = (int)address & (lineBytes - 1);
        NoteEscape(entry, offset, sizeBytes, cause);
        to.Write(address, Line(_bytes, entry).Slice(offset, sizeBytes));
    }

    /// <summary>A store has hit in the buffer.</summary>
    public void Store(in Access write, Wire from) => Overwrite(write.Address, from.At(write.Address, write.SizeBytes));

    /// <summary>A search for a line has found nothing, which a damaged tag may be to blame for.</summary>
    public void NoteMiss(ulong lineAddress, in Access cause)
    {
        for (int entry = 0; _wasStruck && entry < table.Entries; entry++)
        {
            if (_trueAddresses[entry] == lineAddress && table.IsDirty(entry))
            {
                log.Current = cause;
                log.Add(FaultEventKind.Escaped, true, $"false miss in {name}: the line comes without its changes");
            }
        }
    }

    public override void Surrender(ulong lineAddress)
    {
        foreach (int entry in EntriesInUse.Where(table.IsDirty).Where(entry => table.AddressOf(entry) == lineAddress))
        {
            NoteEscape(entry, 0, lineBytes, cause: null);
            PokeBelow(lineAddress, Line(_bytes, entry));
        }
    }

    public override void End()
    {
        foreach (int entry in EntriesInUse.Where(table.IsDirty))
        {
            NoteEscape(entry, 0, lineBytes, cause: null);
        }
    }

    /// <summary>One of its arrays, with a row for each entry unless it says otherwise.</summary>
    protected IFaultTarget ArrayOf(
        string part, int bits, Func<int, int, Holding> describe, Action<int, int> flip,
        (string Name, int Count)? rows = null)
    {
        var shape = new FaultTargetShape($"{name}.{part}", rows?.Name ?? "entry", rows?.Count ?? table.Entries, bits);
        return new DelegatedArray(shape, describe, (row, bit) =>
        {
            _wasStruck = true;
            flip(row, bit);
        });
    }

    protected Holding DescribeEntry(int entry, string part) => table.AddressOf(entry) is not TagStore.Empty and var at
        ? new Holding($"{part} of the {(table.IsDirty(entry) ? "dirty" : "clean")} line at 0x{at:x}", at)
        : new Holding($"{part} of an empty entry");

    /// <summary>For an entry that a flip has made valid: its bytes are out of date.</summary>
    /// <returns>The address that it had last, or 0.</returns>
    protected ulong Disown(int entry)
    {
        ulong last = _trueAddresses[entry];
        _trueAddresses[entry] = TagStore.Empty;
        return last == TagStore.Empty ? 0 : last;
    }

    protected override void OverlayChanges(ulong address, Span<byte> bytes)
    {
        for (int entry = 0; entry < table.Entries; entry++)
        {
            ulong held = table.AddressOf(entry);
            if (table.IsDirty(entry) && held < address + (ulong)bytes.Length && held + (ulong)lineBytes > address)
            {
                CopyOverlap(held, Line(_bytes, entry), address, bytes);
            }
        }
    }

    protected override bool Overwrite(ulong address, ReadOnlySpan<byte> bytes)
    {
        int offset = (int)address & (lineBytes - 1);
        bool isDirty = false;
        for (int entry = 0; entry < table.Entries; entry++)
        {
            if (table.AddressOf(entry) == address - (ulong)offset)
            {
                bytes.CopyTo(Line(_bytes, entry)[offset..]);
                Line(_errors, entry).Slice(offset, bytes.Length).Clear();
                isDirty |= table.IsDirty(entry);
            }
        }

        return isDirty;
    }

    private Span<byte> Line(byte[] array, int entry) => array.AsSpan(entry * lineBytes, lineBytes);

    private bool IsWrong(int entry, int offset, int sizeBytes) => table.AddressOf(entry) != _trueAddresses[entry]
        || Line(_errors, entry).Slice(offset, sizeBytes).ContainsAnyExcept((byte)0);

    private bool HasDirtyTwin(int entry) => EntriesInUse.Any(
        other => other != entry && table.IsDirty(other) && table.AddressOf(other) == table.AddressOf(entry));

    private void NoteEscape(int entry, int offset, int sizeBytes, Access? cause)
    {
        if (_wasStruck && IsWrong(entry, offset, sizeBytes))
        {
            log.Current = cause ?? log.Current;
            log.Add(FaultEventKind.Escaped, table.IsDirty(entry), table.AddressOf(entry) == _trueAddresses[entry]
                ? $"wrong data left {name}"
                : $"bytes that do not belong to 0x{table.AddressOf(entry):x} left {name} as that line");
        }
    }

    private Holding DescribeByte(int entry, int offset)
    {
        Holding holding = DescribeEntry(entry, $"byte {offset}");
        return holding with { Address = holding.Address + (ulong)offset };
    }

    private void FlipData(int entry, int bit)
    {
        if (table.AddressOf(entry) != TagStore.Empty)
        {
            Line(_bytes, entry)[bit / 8] ^= (byte)(1 << (bit % 8));
            Line(_errors, entry)[bit / 8] ^= (byte)(1 << (bit % 8));
        }
    }
}
