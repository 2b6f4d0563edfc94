using System.Buffers.Binary;
using System.Runtime.CompilerServices;

namespace Spear2Emu.Memory;

/// <summary>Data memory as the program sees it: unless caches hold real bits, every store shows here at once.</summary>
internal sealed class DataMemory(int sizeBytes)
{
    private const int PageBytes = 4096;

    // Pages that may hold something other than zeros, so that a snapshot need not copy the rest.
    private readonly bool[] _isInUse = new bool[((sizeBytes - 1) / PageBytes) + 1];

    /// <summary>Pinned, because translated code addresses it directly.</summary>
    public byte[] Bytes { get; } = GC.AllocateArray<byte>(sizeBytes, pinned: true);

    /// <summary>Whoever writes to <see cref="Bytes"/> calls this, or <see cref="NoteWritesAnywhere"/>.</summary>
    public void NoteWrite(uint address) => _isInUse[address / PageBytes] = true;

    public void NoteWritesAnywhere() => Array.Fill(_isInUse, true);

    public void Load(uint address, ReadOnlySpan<byte> content)
    {
        content.CopyTo(Bytes.AsSpan((int)address));
        _isInUse.AsSpan(((int)address / PageBytes)..(((int)address + content.Length + PageBytes - 1) / PageBytes))
            .Fill(true);
    }

    /// <summary>Becomes a copy of a memory of the same size.</summary>
    public void CopyFrom(DataMemory other)
    {
        for (int page = 0; page < _isInUse.Length; page++)
        {
            if (_isInUse[page] || other._isInUse[page])
            {
                int start = page * PageBytes;
                other.Bytes.AsSpan(start, Math.Min(PageBytes, Bytes.Length - start)).CopyTo(Bytes.AsSpan(start));
                _isInUse[page] = other._isInUse[page];
            }
        }
    }

    /// <summary>Reads 1, 2 or 4 little-endian bytes.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static uint Read(ReadOnlySpan<byte> bytes, int offset, int size) => size switch
    {
        4 => BinaryPrimitives.ReadUInt32LittleEndian(bytes[offset..]),
        2 => BinaryPrimitives.ReadUInt16LittleEndian(bytes[offset..]),
        _ => bytes[offset],
    };

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void Write(Span<byte> bytes, int offset, int size, uint value)
    {
        if (size == 4)
        {
            BinaryPrimitives.WriteUInt32LittleEndian(bytes[offset..], value);
        }
        else if (size == 2)
        {
            BinaryPrimitives.WriteUInt16LittleEndian(bytes[offset..], (ushort)value);
        }
        else
        {
            bytes[offset] = (byte)value;
        }
    }

    public static uint SignExtend(uint value, int size) => (uint)((int)value << (32 - (8 * size)) >> (32 - (8 * size)));
}
