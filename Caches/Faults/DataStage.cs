using Spear2Emu.Memory;

namespace Spear2Emu.Caches.Faults;

/// <summary>Bytes that a stage holds for an address.</summary>
/// <param name="IsAmbiguous">Whether an access to the address might not find these bytes, or not only these.</param>
internal readonly record struct HeldBytes(ulong Address, ReadOnlyMemory<byte> Bytes, bool IsDirty, bool IsAmbiguous);

/// <summary>
/// One place that holds real bytes on the way from the core to memory: a cache, a buffer beside it, or memory itself.
/// Whoever makes a request of it gives a write's bytes to <see cref="Write"/> first, and takes a read's from
/// <see cref="Read"/> afterwards. <see cref="Peek"/> and <see cref="Poke"/> go round all that, and take no time.
/// </summary>
internal abstract class DataStage : IByteStore
{
    /// <summary>Its arrays.</summary>
    public virtual IEnumerable<IFaultTarget> FaultTargets => [];

    /// <summary>Whether anything that it holds is still wrong because of a flip in it.</summary>
    public abstract bool IsDamaged { get; }

    public abstract void Read(ulong address, Span<byte> bytes);

    public abstract void Write(ulong address, ReadOnlySpan<byte> bytes);

    /// <summary>Gives the newest bytes that this stage or any below it has.</summary>
    public abstract void Peek(ulong address, Span<byte> bytes);

    /// <summary>Changes a byte in every copy from here down to the first that is dirty, or to memory.</summary>
    public abstract void Poke(ulong address, byte value);
}

/// <summary>A stage that keeps copies of what lies below it.</summary>
internal abstract class CopyingStage(DataStage below) : DataStage
{
    public DataStage Below => below;

    /// <summary>Carries the bytes of the request that it is serving.</summary>
    public Wire Wire { get; } = new();

    public abstract IEnumerable<HeldBytes> Contents { get; }

    public override void Read(ulong address, Span<byte> bytes) => Wire.Read(address, bytes);

    public override void Write(ulong address, ReadOnlySpan<byte> bytes) => Wire.Write(address, bytes);

    public sealed override void Peek(ulong address, Span<byte> bytes)
    {
        below.Peek(address, bytes);
        OverlayChanges(address, bytes);
    }

    public sealed override void Poke(ulong address, byte value)
    {
        if (!Overwrite(address, [value]))
        {
            below.Poke(address, value);
        }
    }

    /// <summary>An inclusive cache is about to take a line away, so any changes to it go down now.</summary>
    public virtual void Surrender(ulong lineAddress)
    {
    }

    /// <summary>Notes what the end of the run would write back.</summary>
    public virtual void End()
    {
    }

    /// <summary>Hands a request on to the next level, with its bytes. A write also updates any copy here.</summary>
    public int Pass(IMemoryPort next, in Access access)
    {
        Span<byte> bytes = Wire.At(access.Address, access.SizeBytes);
        if (access.IsWrite)
        {
            Overwrite(access.Address, bytes);
            below.Write(access.Address, bytes);
            return next.Serve(access);
        }

        int cycles = next.Serve(access);
        below.Read(access.Address, bytes);
        OverlayChanges(access.Address, bytes);
        return cycles;
    }

    /// <summary>Copies the bytes at the addresses that two ranges have in common.</summary>
    protected static void CopyOverlap(ulong fromAddress, ReadOnlySpan<byte> from, ulong toAddress, Span<byte> to)
    {
        ulong start = Math.Max(fromAddress, toAddress);
        ulong end = Math.Min(fromAddress + (ulong)from.Length, toAddress + (ulong)to.Length);
        if (start < end)
        {
            from.Slice((int)(start - fromAddress), (int)(end - start)).CopyTo(to[(int)(start - toAddress)..]);
        }
    }

    protected void PokeBelow(ulong address, ReadOnlySpan<byte> bytes)
    {
        for (int i = 0; i < bytes.Length; i++)
        {
            below.Poke(address + (ulong)i, bytes[i]);
        }
    }

    /// <summary>Puts its dirty bytes over those that came from below.</summary>
    protected abstract void OverlayChanges(ulong address, Span<byte> bytes);

    /// <summary>Changes its copies of some bytes of one line.</summary>
    /// <returns>Whether it is going to write them back.</returns>
    protected abstract bool Overwrite(ulong address, ReadOnlySpan<byte> bytes);
}

/// <summary>An array whose shape and flips its owner defines.</summary>
/// <remarks>Its delegates belong to one run and a snapshot would share them, so make it anew for each use.</remarks>
internal sealed class DelegatedArray(
    FaultTargetShape shape, Func<int, int, Holding> describe, Action<int, int> flip) : IFaultTarget
{
    public FaultTargetShape Shape => shape;

    public Holding Describe(int row, int bit) => describe(row, bit);

    public void Flip(int row, int bit) => flip(row, bit);
}
