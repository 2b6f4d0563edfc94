using Spear2Emu.Caches.Core;
using Spear2Emu.Caches.Faults;
using Spear2Emu.Caches.Replacement;
using Spear2Emu.Memory;

namespace Spear2Emu.Caches.Organisation;

/// <summary>
/// A fully associative LRU store of lines that have left a cache, each with a dirty bit. Under fault injection it also
/// holds their bytes.
/// </summary>
/// <param name="name">What the names of its arrays start with.</param>
internal sealed class VictimLines(string name, int entries, int lineBytes) : IEntryTable
{
    private readonly RecentKeys _addresses = new(entries);
    private readonly bool[] _isDirty = new bool[entries];

    public int Entries => entries;

    /// <summary>The entry that the next line takes.</summary>
    public int NextEntry => _addresses.NextSlot;

    /// <summary>Set while it holds real bytes.</summary>
    public StoredEntries? Bits { get; private set; }

    public ulong AddressOf(int entry) => _addresses[entry];

    public bool IsDirty(int entry) => _isDirty[entry];

    /// <returns>The line's entry, or -1.</returns>
    public int Find(ulong lineAddress) => _addresses.Find(lineAddress);

    /// <summary>Makes a line the most recent one, in an entry whose own line has been dealt with.</summary>
    public void Put(int entry, ulong lineAddress, bool isDirty)
    {
        _addresses.Put(entry, lineAddress);
        _isDirty[entry] = isDirty;
    }

    /// <summary>Marks an entry clean, and gives its bytes to the stage below if it was dirty.</summary>
    /// <returns>Whether it was, so that the caller has to make the write-back.</returns>
    public bool Clean(int entry, in Access cause)
    {
        if (!_isDirty[entry])
        {
            return false;
        }

        Bits?.Give(entry, AddressOf(entry), lineBytes, Bits.Below, cause);
        _isDirty[entry] = false;
        return true;
    }

    /// <returns>Whether the line was there and dirty.</returns>
    public bool Discard(ulong lineAddress)
    {
        int entry = _addresses.Remove(lineAddress);
        bool wasDirty = entry >= 0 && _isDirty[entry];
        if (wasDirty)
        {
            _isDirty[entry] = false;
        }

        return wasDirty;
    }

    public void DiscardAll()
    {
        _addresses.Clear();
        Array.Clear(_isDirty);
    }

    /// <param name="isInPath">Whether the cache's requests pass through its owner, and not by it.</param>
    public StoredEntries HoldBytes(DataStage below, FaultLog log, bool isInPath) =>
        Bits = new Cells(this, name, lineBytes, below, log, isInPath);

    public void ReleaseBytes() => Bits = null;

    /// <summary>Adds the tags and the state as arrays that faults can strike.</summary>
    private sealed class Cells(
        VictimLines lines, string name, int lineBytes, DataStage below, FaultLog log, bool isInPath)
        : StoredEntries(name, lines, lineBytes, below, log)
    {
        private readonly VictimLines _lines = lines;

        public override IEnumerable<IFaultTarget> FaultTargets =>
        [
            ArrayOf(
                "tag", CacheGeometry.AddressBits - LineShift, (entry, _) => DescribeEntry(entry, "the tag"), FlipTag),
            ArrayOf(
                "state", bits: 2, (entry, bit) => DescribeEntry(entry, bit == 0 ? "the valid bit" : "the dirty bit"),
                FlipState),
            .. base.FaultTargets,
        ];

        private int LineShift => CacheGeometry.BitsFor(LineBytes);

        private IByteStore Requests => isInPath ? Wire : Below;

        public override void Read(ulong address, Span<byte> bytes) => Requests.Read(address, bytes);

        public override void Write(ulong address, ReadOnlySpan<byte> bytes) => Requests.Write(address, bytes);

        private void FlipTag(int entry, int bit)
        {
            if (_lines.AddressOf(entry) != TagStore.Empty)
            {
                _lines._addresses.Corrupt(entry, _lines.AddressOf(entry) ^ (1UL << (LineShift + bit)));
            }
        }

        private void FlipState(int entry, int bit)
        {
            bool isValid = _lines.AddressOf(entry) != TagStore.Empty;
            if (_lines.IsDirty(entry))
            {
                Log.Add(FaultEventKind.Escaped, true, "the line's changes will never be written back");
            }

            _lines._isDirty[entry] = bit == 1 && isValid && !_lines.IsDirty(entry);
            if (bit == 0)
            {
                _lines._addresses.Corrupt(entry, isValid ? TagStore.Empty : Disown(entry));
            }
        }
    }
}
