using System.Buffers.Binary;
using Spear2Emu.Common;

namespace Spear2Emu.Loader.Traces;

/// <summary>
/// Reads Dinero IV's binary format (<c>-informat b</c>): a 32-bit address and a 16-bit size, both little-endian, then
/// the label and a byte of padding.
/// </summary>
internal static class DineroBinaryReader
{
    private const int RecordBytes = 8;
    private const int SizeOffset = 4;
    private const int LabelOffset = 6;

    // Text in UTF-16 has bytes that pass for labels, but its "sizes" are larger than this.
    private const int LargestUsualSize = 1024;

    public static bool Recognises(ReadOnlySpan<byte> head)
    {
        for (int start = 0; start + RecordBytes <= head.Length; start += RecordBytes)
        {
            var kind = (RecordKind)head[start + LabelOffset];
            int size = BinaryPrimitives.ReadUInt16LittleEndian(head[(start + SizeOffset)..]);
            bool isCacheCommand = kind is RecordKind.CopyBack or RecordKind.Invalidate;
            if (!isCacheCommand && (kind > RecordKind.OtherRead || size is 0 or > LargestUsualSize))
            {
                return false;
            }
        }

        return head.Length >= RecordBytes;
    }

    public static void ReadAll(Stream stream, string name, ReferenceWriter writer, TraceAccount account)
    {
        byte[] buffer = new byte[RecordBytes << 15];
        long number = 1;
        try
        {
            for (int count; (count = stream.ReadAtLeast(buffer, buffer.Length, throwOnEndOfStream: false)) > 0;)
            {
                for (int start = 0; start < count; start += RecordBytes, number++)
                {
                    ReadRecord(buffer.AsSpan(start..count), writer);
                    if (account.FirstRecord is null)
                    {
                        account.NoteRecord($"record {number}", writer);
                    }
                }
            }
        }
        catch (FormatException error)
        {
            throw new InputException($"{name}: cannot read record {number} as dinero-binary: {error.Message}.", error);
        }
    }

    private static void ReadRecord(ReadOnlySpan<byte> record, ReferenceWriter writer)
    {
        if (record.Length < RecordBytes)
        {
            throw new FormatException($"it is cut short of its {RecordBytes} bytes");
        }

        var kind = (RecordKind)record[LabelOffset];
        if (kind > RecordKind.Invalidate)
        {
            throw new FormatException($"its label is {record[LabelOffset]}, not 0 to 5");
        }

        writer.Record(
            kind,
            BinaryPrimitives.ReadUInt32LittleEndian(record),
            BinaryPrimitives.ReadUInt16LittleEndian(record[SizeOffset..]));
    }
}
