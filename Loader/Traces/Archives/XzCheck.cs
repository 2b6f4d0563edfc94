using System.Buffers.Binary;
using System.Runtime.CompilerServices;
using System.Security.Cryptography;
using SharpCompress.Compressors.Xz;
using Crc32 = System.IO.Hashing.Crc32;

namespace Spear2Emu.Loader.Traces.Archives;

/// <summary>The check of an xz block's data.</summary>
internal sealed class XzCheck(CheckType type) : IDisposable
{
    // ECMA-182 with its bits reflected. System.IO.Hashing has only the unreflected form.
    private const ulong Crc64Polynomial = 0xC96C5795D7870F42;
    private const int ByteValues = 256;

    // Row n holds the effect of a byte that n more follow, so that eight bytes can be taken at once.
    private static readonly ulong[] Crc64Table = CreateCrc64Table();

    private readonly Crc32 _crc32 = new();
    private readonly IncrementalHash? _sha256 =
        type == CheckType.SHA256 ? IncrementalHash.CreateHash(HashAlgorithmName.SHA256) : null;

    private ulong _crc64 = ulong.MaxValue;

    public int Bytes { get; } = type switch
    {
        CheckType.NONE => 0,
        CheckType.CRC32 => sizeof(uint),
        CheckType.CRC64 => sizeof(ulong),
        CheckType.SHA256 => SHA256.HashSizeInBytes,
        _ => throw new InvalidDataException("The format defines no such check."),
    };

    public void Append(ReadOnlySpan<byte> data)
    {
        _sha256?.AppendData(data);
        if (type == CheckType.CRC32)
        {
            _crc32.Append(data);
        }
        else if (type == CheckType.CRC64)
        {
            _crc64 = AppendCrc64(_crc64, data);
        }
    }

    /// <summary>Gives the check as a file holds it, and starts afresh.</summary>
    public byte[] Finish()
    {
        if (type != CheckType.CRC64)
        {
            return _sha256?.GetHashAndReset() ?? _crc32.GetHashAndReset()[..Bytes];
        }

        byte[] check = new byte[Bytes];
        BinaryPrimitives.WriteUInt64LittleEndian(check, ~_crc64);
        _crc64 = ulong.MaxValue;
        return check;
    }

    public void Dispose() => _sha256?.Dispose();

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static ulong AppendCrc64(ulong crc, ReadOnlySpan<byte> data)
    {
        ulong[] table = Crc64Table;
        for (; data.Length >= sizeof(ulong); data = data[sizeof(ulong)..])
        {
            ulong word = crc ^ BinaryPrimitives.ReadUInt64LittleEndian(data);
            crc = 0;
            for (int row = sizeof(ulong) - 1; row >= 0; row--, word >>= 8)
            {
                crc ^= table[(row * ByteValues) + (byte)word];
            }
        }

        foreach (byte value in data)
        {
            crc = table[(byte)crc ^ value] ^ (crc >> 8);
        }

        return crc;
    }

    private static ulong[] CreateCrc64Table()
    {
        ulong[] table = new ulong[sizeof(ulong) * ByteValues];
        for (int entry = 0; entry < table.Length; entry++)
        {
            ulong crc = entry < ByteValues ? (ulong)entry : table[entry - ByteValues];
            for (int bit = 0; bit < 8; bit++)
            {
                crc = (crc >> 1) ^ ((crc & 1) * Crc64Polynomial);
            }

            table[entry] = crc;
        }

        return table;
    }
}
