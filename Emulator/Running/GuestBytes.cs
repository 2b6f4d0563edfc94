using Spear2Emu.Caches.Faults;
using Spear2Emu.Memory;

namespace Spear2Emu.Emulator.Running;

/// <summary>
/// Code and data memory as the caches address them. A damaged tag can send a line anywhere: what goes outside data
/// memory is lost.
/// </summary>
internal sealed class GuestBytes(DataMemory data, CodeMemory code) : IBackingStore
{
    public bool IsReachable(ulong lineAddress, bool byFetch, bool byData) =>
        lineAddress >= AddressSpace.CodeBase ? byFetch : byData && IsWritable(lineAddress);

    public bool IsWritable(ulong address) => address < (ulong)data.Bytes.Length;

    public void Read(ulong address, Span<byte> bytes)
    {
        bytes.Clear();
        InDataMemory(address, bytes.Length).CopyTo(bytes);
        for (int i = 0; address >= AddressSpace.CodeBase && i < bytes.Length; i++)
        {
            ulong offset = address - AddressSpace.CodeBase + (ulong)i;
            bytes[i] = (byte)(code.Read(
                (uint)(offset / AddressSpace.InstructionBytes)) >> (8 * (int)(offset % AddressSpace.InstructionBytes)));
        }
    }

    public void Write(ulong address, ReadOnlySpan<byte> bytes)
    {
        Span<byte> target = InDataMemory(address, bytes.Length);
        if (!target.IsEmpty)
        {
            bytes[..target.Length].CopyTo(target);
            data.NoteWrite((uint)address);
        }
    }

    private Span<byte> InDataMemory(ulong address, int size) =>
        IsWritable(address) ? data.Bytes.AsSpan((int)address, Math.Min(size, data.Bytes.Length - (int)address)) : [];
}
