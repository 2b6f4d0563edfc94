using Spear2Emu.Caches.Faults;
using Spear2Emu.Memory;

namespace Spear2Emu.Emulator.Running;

/// <summary>
/// Code and data memory as the caches address them. A damaged tag can send a line anywhere: what goes outside data
/// memory is lost.
/// </summary>
internal sealed class GuestBytes(DataMemory data, CodeMemory code) : IBackingStore
{
    public AddressRanges Ranges => AddressRanges.Of(code.LoadedRuns
        .Select(run => (AddressSpace.OfInstruction(run.First), run.Count * AddressSpace.InstructionBytes))
        .Append((0UL, data.Bytes.Length)));

    public IEnumerable<(ulong Start, int Bytes)> Within(ulong start, int bytes) => Enumerable.Range(0, bytes)
        .Select(offset => start + (ulong)offset)
        .Where(address => IsWritable(address) || WordAt(address) != CodeMemory.NoCode)
        .Select(address => (address, 1));

    public void Flip(ulong address, int bit)
    {
        if (IsWritable(address))
        {
            Write(address, [(byte)(data.Bytes[address] ^ (1 << bit))]);
        }
        else if (WordAt(address) is not CodeMemory.NoCode and int word)
        {
            int bitOfWord = (8 * (int)(address % AddressSpace.InstructionBytes)) + bit;
            code.Write(IndexOf(address), (ushort)(word ^ (1 << bitOfWord)));
        }
    }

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

    private static uint IndexOf(ulong address) =>
        (uint)((address - AddressSpace.CodeBase) / AddressSpace.InstructionBytes);

    private int WordAt(ulong address) =>
        address < AddressSpace.CodeBase ? CodeMemory.NoCode : code.Read(IndexOf(address));

    private Span<byte> InDataMemory(ulong address, int size) =>
        IsWritable(address) ? data.Bytes.AsSpan((int)address, Math.Min(size, data.Bytes.Length - (int)address)) : [];
}
