using System.Buffers.Binary;
using System.Runtime.CompilerServices;

namespace Spear2Emu.Memory;

/// <summary>Data memory as the program sees it: every store shows at once, whatever the caches still hold.</summary>
internal sealed class DataMemory(int sizeBytes)
{
    /// <summary>Pinned, because translated code addresses it directly.</summary>
    public byte[] Bytes { get; } = GC.AllocateArray<byte>(sizeBytes, pinned: true);

    /// <summary>Reads 1, 2 or 4 little-endian bytes.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static uint Read(byte[] bytes, int offset, int size) => size switch
    {
        4 => BinaryPrimitives.ReadUInt32LittleEndian(bytes.AsSpan(offset)),
        2 => BinaryPrimitives.ReadUInt16LittleEndian(bytes.AsSpan(offset)),
        _ => bytes[offset],
    };

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void Write(byte[] bytes, int offset, int size, uint value)
    {
        if (size == 4)
        {
            BinaryPrimitives.WriteUInt32LittleEndian(bytes.AsSpan(offset), value);
        }
        else if (size == 2)
        {
            BinaryPrimitives.WriteUInt16LittleEndian(bytes.AsSpan(offset), (ushort)value);
        }
        else
        {
            bytes[offset] = (byte)value;
        }
    }

    public static uint SignExtend(uint value, int size) => (uint)((int)value << (32 - (8 * size)) >> (32 - (8 * size)));
}
