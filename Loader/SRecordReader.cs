using System.Text;
using Spear2Emu.Common;

namespace Spear2Emu.Loader;

/// <summary>Reads Motorola S-records. They hold load addresses, in which code lies above data.</summary>
internal sealed class SRecordReader(string name)
{
    private readonly List<(long Address, byte[] Bytes, int Line)> _records = [];
    private uint? _entry;
    private int _line;

    /// <summary>An S, a digit and a count, in a line that cannot be assembly.</summary>
    public static bool Recognises(byte[] content)
    {
        string first = Decode(content, Math.Min(content.Length, 1024)).TrimStart().Split('\n', '\r')[0].TrimEnd();
        return first is ['S' or 's', >= '0' and <= '9', _, _, ..] && first[2..4].All(char.IsAsciiHexDigit)
            && first.All(char.IsAsciiLetterOrDigit);
    }

    /// <summary>Of the count, the address and the data.</summary>
    public static byte Checksum(byte[] fields) => (byte)~fields.Sum(field => field);

    public static ProgramImage Read(byte[] content, string name, int? width)
    {
        var reader = new SRecordReader(name);
        foreach (ReadOnlySpan<char> line in Decode(content, content.Length).AsSpan().EnumerateLines())
        {
            reader._line++;

            // Some DOS tools end a file with Ctrl-Z.
            if (line.Trim().TrimEnd('\x1A') is { IsEmpty: false } record)
            {
                reader.Add(record);
            }
        }

        return reader.ToImage(width);
    }

    private static string Decode(byte[] content, int length)
    {
        using var reader = new StreamReader(new MemoryStream(content, 0, length), Encoding.UTF8);
        return reader.ReadToEnd();
    }

    private void Add(ReadOnlySpan<char> record)
    {
        if (_entry is not null)
        {
            throw Error("there is more after the end record; a file holds one program");
        }

        if (record is not ['S' or 's', (>= '0' and <= '9' and not '4') and var type, .. var digits])
        {
            throw Error("this is not an S-record, which starts with S0 to S3 or S5 to S9");
        }

        int addressBytes = type switch { '3' or '7' => 4, '2' or '6' or '8' => 3, _ => 2 };
        byte[] fields = Fields(digits, addressBytes);
        uint address = fields[1..(1 + addressBytes)].Aggregate(0u, (high, low) => (high << 8) | low);
        if (type is '1' or '2' or '3')
        {
            _records.Add((address, fields[(1 + addressBytes)..^1], _line));
        }
        else if (type is '5' or '6' && address != _records.Count)
        {
            throw Error($"this record counts {address} data records, but {_records.Count} came before it");
        }
        else if (type >= '7')
        {
            _entry = address % 2 == 0 ? address : throw Error($"the entry point 0x{address:X} is odd");
        }
    }

    private byte[] Fields(ReadOnlySpan<char> digits, int addressBytes)
    {
        byte[] fields;
        try
        {
            fields = Convert.FromHexString(digits);
        }
        catch (FormatException)
        {
            throw Error("the record is cut short or damaged: it must consist of pairs of hexadecimal digits");
        }

        if (fields.Length < addressBytes + 2 || fields[0] != fields.Length - 1)
        {
            throw Error("the record is cut short or damaged: its length does not match its byte count");
        }

        byte expected = Checksum(fields[..^1]);
        return fields[^1] == expected
            ? fields
            : throw Error(
                $"bad checksum: the record has {fields[^1]:X2}, but its bytes give {expected:X2}; copy the file again");
    }

    private ProgramImage ToImage(int? machineWidth)
    {
        uint entry = _entry
            ?? throw new InputException($"{name}: the file is truncated: it has no end record (S7, S8 or S9).");
        List<(long Address, List<byte> Bytes)> runs = JoinRecords();

        // Only 32-bit programs have anything as high as their code; a 16-bit one has its entry above 0x8000.
        int width = Reaches(AddressMap.CodeLoadAddress(32)) ? 32 : machineWidth ?? 16;
        long codeBase = AddressMap.CodeLoadAddress(width);
        if (!Reaches(codeBase))
        {
            throw new InputException($"{name}: there is no code. S-records hold it from address 0x80000000 for the "
                + "32-bit data path, and from 0x8000 for the 16-bit one (--set core.width=16).");
        }

        List<CodeSegment> code = [];
        List<DataSegment> data = [];
        foreach ((long address, List<byte> bytes) in runs)
        {
            int dataBytes = (int)Math.Clamp(codeBase - address, 0, bytes.Count);
            if (dataBytes > 0)
            {
                data.Add(new DataSegment((uint)address, [.. bytes[..dataBytes]], (uint)dataBytes));
            }

            if (dataBytes < bytes.Count)
            {
                long start = address + dataBytes - codeBase;
                code.Add(start % 2 == 0
                    ? CodeSegment.FromBytes((uint)start, [.. bytes[dataBytes..]])
                    : throw new InputException($"{name}: the code at 0x{address:X} starts at an odd address."));
            }
        }

        // The original tools give the entry as the program sees it; others give its load address.
        bool isLoadAddress = entry >= codeBase && !code.Exists(part => (entry / 2) - part.Start < part.Words.Length);
        return new ProgramImage(width, (uint)(isLoadAddress ? entry - codeBase : entry) / 2, code, data);

        bool Reaches(long address) => runs.Exists(run => run.Address + run.Bytes.Count > address);
    }

    private List<(long Address, List<byte> Bytes)> JoinRecords()
    {
        List<(long Address, List<byte> Bytes)> runs = [];
        long end = -1;
        foreach ((long address, byte[] bytes, int line) in
            _records.Where(each => each.Bytes.Length > 0).OrderBy(each => each.Address))
        {
            if (address < end)
            {
                _line = line;
                throw Error($"another record fills address 0x{address:X} too; code must lie above data");
            }

            if (address > end)
            {
                runs.Add((address, []));
            }

            runs[^1].Bytes.AddRange(bytes);
            end = address + bytes.Length;
        }

        return runs;
    }

    private InputException Error(string message) => new($"{name}:{_line}: {message}.");
}
