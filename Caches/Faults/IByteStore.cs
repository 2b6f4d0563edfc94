namespace Spear2Emu.Caches.Faults;

/// <summary>Where a cache that holds data takes bytes from and puts them.</summary>
internal interface IByteStore
{
    void Read(ulong address, Span<byte> bytes);

    void Write(ulong address, ReadOnlySpan<byte> bytes);
}

/// <summary>The memory behind the last cache that holds data.</summary>
internal interface IBackingStore : IByteStore
{
    /// <summary>The addresses at which it has bytes.</summary>
    AddressRanges Ranges { get; }

    /// <summary>The parts of a range at which it has bytes.</summary>
    IEnumerable<(ulong Start, int Bytes)> Within(ulong start, int bytes);

    /// <summary>What a fault does, to code as well as to data.</summary>
    void Flip(ulong address, int bit);

    /// <summary>Whether the program could ever ask a cache of this kind for the line.</summary>
    bool IsReachable(ulong lineAddress, bool byFetch, bool byData);

    /// <summary>False for code, which only the programmer module can change.</summary>
    bool IsWritable(ulong address);
}

/// <summary>Carries the bytes of the request that a cache is serving, to it or from it.</summary>
internal sealed class Wire : IByteStore
{
    // No request crosses a boundary of the longest line.
    private const int Bytes = 4096;

    private readonly byte[] _bytes = new byte[Bytes];

    public Span<byte> At(ulong address, int size) => _bytes.AsSpan((int)(address % Bytes), size);

    public void Read(ulong address, Span<byte> bytes) => At(address, bytes.Length).CopyTo(bytes);

    public void Write(ulong address, ReadOnlySpan<byte> bytes) => bytes.CopyTo(At(address, bytes.Length));
}
