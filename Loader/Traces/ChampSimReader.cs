using System.Buffers.Binary;
using Spear2Emu.Common;

namespace Spear2Emu.Loader.Traces;

/// <summary>
/// Reads ChampSim's instruction records, as its trace_instruction.h lays them out on x86-64: the instruction pointer,
/// two branch flags, register numbers, the addresses of stores, and those of four loads. They have no sizes, so each
/// reference is to one byte.
/// </summary>
internal sealed class ChampSimReader(TraceFormat format, int recordBytes, int storesOffset, int loadsOffset)
{
    private const int BranchFlagsOffset = 8;
    private const int LoadsBytes = 4 * sizeof(ulong);

    // A first record that is shorter shows too little to be recognised.
    private const int LeastHeadBytes = 16;

    // A real trace has hardly any odd record; one that is read with the wrong layout has a third or more.
    private const double MostOddShare = 0.1;

    /// <summary><c>input_instr</c>, with two stores.</summary>
    public static ChampSimReader Standard { get; } = new(TraceFormat.ChampSim, 64, 16, 32);

    /// <summary><c>cloudsuite_instr</c>, with four stores and an address-space number, which is ignored.</summary>
    public static ChampSimReader CloudSuite { get; } = new(TraceFormat.ChampSimCloudSuite, 96, 24, 56);

    private int RecordBytes => recordBytes;

    /// <param name="head">The start of a file.</param>
    /// <param name="isWhole">Whether that is all of it.</param>
    /// <returns><see cref="TraceFormat.Auto"/> if it has neither layout.</returns>
    public static TraceFormat Recognise(ReadOnlySpan<byte> head, bool isWhole)
    {
        if (head.Length < LeastHeadBytes || !HasValidFlags(head))
        {
            return TraceFormat.Auto;
        }

        double odd = CloudSuite.OddShareOf(head);
        bool onlyItsLengthFits =
            isWhole && head.Length % CloudSuite.RecordBytes == 0 && head.Length % Standard.RecordBytes != 0;
        bool isCloudSuite = odd <= MostOddShare && (odd < Standard.OddShareOf(head) || onlyItsLengthFits);
        return isCloudSuite ? TraceFormat.ChampSimCloudSuite : TraceFormat.ChampSim;
    }

    public void ReadAll(Stream stream, string name, ReferenceWriter writer, TraceAccount account)
    {
        byte[] buffer = new byte[recordBytes << 12];
        long records = 0;
        long withoutPc = 0;
        for (int count; (count = stream.ReadAtLeast(buffer, buffer.Length, throwOnEndOfStream: false)) > 0;)
        {
            for (ReadOnlySpan<byte> rest = buffer.AsSpan(0, count); !rest.IsEmpty; rest = rest[recordBytes..])
            {
                records++;
                if (rest.Length < recordBytes || !HasValidFlags(rest))
                {
                    string fault = rest.Length < recordBytes ? "is cut short" : "has branch flags other than 0 and 1";
                    throw new InputException(
                        $"{name}: record {records} {fault}; a {format.Word()} trace has whole records of "
                        + $"{recordBytes} bytes. If it has another format, name that with --format.");
                }

                ulong pc = BinaryPrimitives.ReadUInt64LittleEndian(rest);
                withoutPc += pc == 0 ? 1 : 0;
                writer.Fetch(pc, 1);
                ReadOperands(rest.Slice(loadsOffset, LoadsBytes), isWrite: false, writer);
                ReadOperands(rest[storesOffset..loadsOffset], isWrite: true, writer);
                if (records == 1)
                {
                    account.NoteRecord("record 1", writer);
                }
            }
        }

        if (withoutPc > Math.Max(1, MostOddShare * records))
        {
            account.Warn(
                $"{withoutPc:N0} of {records:N0} instructions are at address 0, so this is hardly a {format.Word()} "
                + "trace; name its format with --format");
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

    /// <summary>The share of the records that have impossible flags or no instruction pointer.</summary>
    private double OddShareOf(ReadOnlySpan<byte> head)
    {
        int records = 0;
        int odd = 0;
        for (int start = 0; start + LeastHeadBytes <= head.Length; start += recordBytes, records++)
        {
            odd += HasValidFlags(head[start..]) && BinaryPrimitives.ReadUInt64LittleEndian(head[start..]) != 0 ? 0 : 1;
        }

        return (double)odd / records;
    }
}
