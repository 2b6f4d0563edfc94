using System.Runtime.CompilerServices;

namespace Spear2Emu.Memory;

/// <summary>What a request to a cache or to memory is for.</summary>
public enum AccessKind : byte
{
    /// <summary>The core reads an instruction.</summary>
    Fetch,

    /// <summary>A load, or a line that a cache above asks for.</summary>
    Read,

    /// <summary>A store, or a line that a cache above writes back.</summary>
    Write,
}

/// <summary>One request to a cache or to memory.</summary>
public readonly struct Access
{
    private const int KindShift = 32;
    private const int TraitsShift = 40;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    internal Access(AccessKind kind, ulong address, int sizeBytes, ulong pc, ulong cycle)
        : this(address, pc, cycle, ShapeOf(kind, sizeBytes, kind == AccessKind.Fetch ? AccessTraits.Code : 0))
    {
    }

    /// <param name="shape">The <see cref="Shape"/> of an access.</param>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    internal Access(ulong address, ulong pc, ulong cycle, ulong shape)
    {
        Address = address;
        Pc = pc;
        Cycle = cycle;
        Shape = shape;
    }

    /// <summary>The first byte. Instruction p of a program is at 0x80000000 + 2p.</summary>
    public ulong Address { get; internal init; }

    /// <summary>The byte address of the instruction that caused it; 0 if a trace does not tell.</summary>
    public ulong Pc { get; }

    /// <summary>The cycle in which it arrives, counted from 1, frozen cycles included.</summary>
    public ulong Cycle { get; internal init; }

    /// <summary>A cache's hooks never see an access that spans two of its lines.</summary>
    public int SizeBytes
    {
        get => (int)Shape;
        internal init => Shape = ShapeOf(Kind, value, Traits);
    }

    /// <summary>What it is for.</summary>
    public AccessKind Kind
    {
        get => (AccessKind)(Shape >> KindShift);
        internal init => Shape = ShapeOf(value, SizeBytes, Traits);
    }

    /// <summary>Whether this cache's own prefetcher asked for it. The next level sees an ordinary read.</summary>
    public bool IsPrefetch => Has(AccessTraits.Prefetch);

    internal AccessTraits Traits
    {
        get => (AccessTraits)(Shape >> TraitsShift);
        init => Shape = ShapeOf(Kind, SizeBytes, value);
    }

    /// <summary>Size, kind and traits. They share a field, as the compiler keeps at most four in registers.</summary>
    internal ulong Shape { get; private init; }

    internal bool IsWrite => Kind == AccessKind.Write;

    /// <summary>Whether it is a fetch, or a read that a fetch has caused.</summary>
    internal bool IsForCode => Has(AccessTraits.Code);

    internal bool Has(AccessTraits trait) => (Traits & trait) != 0;

    /// <summary>The same request, <paramref name="cycles"/> later.</summary>
    /// <remarks>
    /// It is built field by field, since the host stalls on a wide copy of fields that it has just written.
    /// </remarks>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    internal Access After(int cycles) => new(Address, Pc, Cycle + (ulong)cycles, Shape);

    /// <summary>For a rare call by reference, which would otherwise keep the original out of registers.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    internal Access Copy() => After(0);

    internal Access InBackground() => new(Address, Pc, Cycle, Shape | ((ulong)AccessTraits.Background << TraitsShift));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    internal Access KeepingTraits(AccessTraits kept) =>
        new(Address, Pc, Cycle, Shape & ~((ulong)(byte)~kept << TraitsShift));

    /// <summary>A line transfer that this request causes. It is in the background if this request is.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    internal Access Transfer(AccessKind kind, ulong address, int sizeBytes, AccessTraits traits = AccessTraits.None)
    {
        AccessTraits inherited = AccessTraits.Background | (kind == AccessKind.Write ? 0 : AccessTraits.Code);
        traits |= AccessTraits.LineTransfer | (Traits & inherited);
        return new Access(address, Pc, Cycle, ShapeOf(kind, sizeBytes, traits));
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static ulong ShapeOf(AccessKind kind, int sizeBytes, AccessTraits traits) =>
        (uint)sizeBytes | ((ulong)kind << KindShift) | ((ulong)traits << TraitsShift);
}

[Flags]
internal enum AccessTraits : byte
{
    None = 0,

    /// <summary>Moved as a burst, where a single access is not.</summary>
    LineTransfer = 1,

    /// <summary>The sender does not wait for it, but it keeps the next level busy.</summary>
    Background = 2,

    Prefetch = 4,

    /// <summary>The read of a line that the sender is going to keep.</summary>
    Fill = 8,

    /// <summary>The write of a line that the sender has evicted.</summary>
    Victim = 16,

    /// <summary>A victim that is unmodified, and is handed down only because the level below keeps victims.</summary>
    Clean = 32,

    /// <summary>Dinero's miscellaneous read, and the fills that it causes further down.</summary>
    StartsNoPrefetch = 64,

    /// <summary>A fetch, and the reads that it causes further down.</summary>
    Code = 128,
}
