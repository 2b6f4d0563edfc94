namespace Spear2Emu.Caches.Faults;

/// <summary>Is told of the bytes that memory gives out and takes in.</summary>
internal interface IWatchesMemory
{
    void OnTransfer(ulong address, int sizeBytes, bool isWrite);
}

/// <summary>The last stage. As a fault target it has a row for each byte of some ranges of addresses.</summary>
internal sealed class StoredMemory(IBackingStore memory, AddressRanges ranges, FaultLog log) : DataStage, IFaultTarget
{
    public const string Name = "memory";

    // By address: the bits that flips have inverted, and the value that they have left.
    private readonly Dictionary<ulong, (byte Error, byte Value)> _damage = [];

    public FaultTargetShape Shape => new(Name, "address", ranges.Bytes, Bits: 8)
    {
        Reach = FaultReach.Memory,
        Addresses = ranges,
    };

    public IWatchesMemory? Watcher { get; set; }

    public override IEnumerable<IFaultTarget> FaultTargets => [this];

    public override bool IsDamaged => _damage.Count > 0;

    public Holding Describe(int row, int bit) => new($"the byte at 0x{ranges.AddressOf(row):x}", ranges.AddressOf(row));

    public void Flip(int row, int bit)
    {
        ulong address = ranges.AddressOf(row);
        memory.Flip(address, bit);
        byte error = (byte)(_damage.GetValueOrDefault(address).Error ^ (1 << bit));
        _damage[address] = (error, ValueAt(address));
        if (error == 0)
        {
            _damage.Remove(address);
        }
    }

    public override void Read(ulong address, Span<byte> bytes)
    {
        NoteTransfer(address, bytes.Length, isWrite: false);
        memory.Read(address, bytes);
    }

    public override void Write(ulong address, ReadOnlySpan<byte> bytes)
    {
        NoteTransfer(address, bytes.Length, isWrite: true);
        memory.Write(address, bytes);
    }

    public override void Peek(ulong address, Span<byte> bytes) => memory.Read(address, bytes);

    public override void Poke(ulong address, byte value) => Write(address, [value]);

    /// <summary>Call it before the bytes move. A core without a cache moves them by itself.</summary>
    public void NoteTransfer(ulong address, int sizeBytes, bool isWrite)
    {
        Watcher?.OnTransfer(address, sizeBytes, isWrite);
        if (!IsDamaged)
        {
            return;
        }

        foreach ((ulong damaged, (_, byte value)) in _damage)
        {
            if (damaged - address >= (ulong)sizeBytes)
            {
                continue;
            }

            // The programmer module changes code without a transfer, which shows only in the byte's value.
            if (isWrite || ValueAt(damaged) != value)
            {
                _damage.Remove(damaged);
                log.Add(FaultEventKind.Noted, false, "a write replaced the damaged byte");
            }
            else
            {
                log.Add(FaultEventKind.Escaped, false, "the wrong byte was read from memory");
            }
        }
    }

    private byte ValueAt(ulong address)
    {
        Span<byte> value = stackalloc byte[1];
        memory.Read(address, value);
        return value[0];
    }
}
