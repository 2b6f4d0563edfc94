using System.Buffers.Binary;
using Spear2Emu.Common;

namespace Spear2Emu.Loader.Traces;

/// <summary>
/// Reads ChampSim's 64-byte instruction records. They have no sizes, so each reference is to one byte.
/// </summary>
internal static class ChampSimReader
{
    public const int RecordBytes = 64;
    private const int BranchFlagsOffset = 8;
    private const int StoresOffset = 16;
    private const int LoadsOffset = 32;

    public static bool Recognises(ReadOnlySpan<byte> head) => head.Length >= StoresOffset && HasValidFlags(head);

    public static void ReadAll(Stream stream, string name, ReferenceWriter writer)
    {
        byte[] buffer = new byte[RecordBytes << 12];
        long number = 1;
        for (int count; (count = stream.ReadAtLeast(buffer, buffer.Length, throwOnEndOfStream: false)) > 0;)
        {
            for (ReadOnlySpan<byte> rest = buffer.AsSpan(0, count); !rest.IsEmpty; rest = rest[RecordBytes..], number++)
            {
                if (rest.Length < RecordBytes || !HasValidFlags(rest))
                {
                    string fault = rest.Length < RecordBytes ? "is cut short" : "has branch flags other than 0 and 1";
                    throw new InputException(
                        $"{name}: record {number} {fault}; a ChampSim trace has whole records of {RecordBytes} bytes.");
                }

                writer.Fetch(BinaryPrimitives.ReadUInt64LittleEndian(rest), 1);
                ReadOperands(rest[LoadsOffset..RecordBytes], isWrite: false, writer);
                ReadOperands(rest[StoresOffset..LoadsOffset], isWrite: true, writer);
            }
        }
    }

    private static bool HasValidFlags(ReadOnlySpan<byte> record) =>
        (record[BranchFlagsOffset] | record[BranchFlagsOffset + 1]) <= 1;

    private static void ReadOperands(ReadOnlySpan<byte> slots, bool isWrite, ReferenceWriter writer)
    {
        for (; !slots.IsEmpty; slots = slots[sizeof(ulong)..])
        {
            if (BinaryPrimitives.ReadUInt64LittleEndian(slots) is not 0 and ulong address)
            {
                writer.Data(isWrite, address, 1);
            }
        }
    }
}
