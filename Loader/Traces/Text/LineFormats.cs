using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using Spear2Emu.Memory;

namespace Spear2Emu.Loader.Traces.Text;

/// <summary>The syntax of one text format. These are structs so that each gets a reading loop of its own.</summary>
internal interface ILineFormat
{
    /// <summary>Whether it is also given the lines that start with '#'.</summary>
    bool ReadsComments { get; }

    /// <summary>Reads a line that is not blank.</summary>
    void Read(ref LineCursor line, ReferenceWriter writer);
}

/// <summary>Dinero's traditional format. As in Dinero IV, every reference is to an aligned word.</summary>
internal readonly struct DinFormat : ILineFormat
{
    private const int WordBytes = 4;
    private const int AddressColumn = 2;
    private const int WordsAtOnce = 512;

    public bool ReadsComments => false;

    /// <summary>Reads on while lines are a label, a space, an address and a line feed, as nearly all are.</summary>
    /// <param name="text">Padded as for a <see cref="LineCursor"/>.</param>
    public static (int Position, int Lines) ReadPlainLines(byte[] text, int position, int end, ReferenceWriter writer)
    {
        Span<ulong> words = stackalloc ulong[WordsAtOnce];
        int lines = 0;
        for (int count; (count = ParsePlainLines(text, ref position, end, words)) > 0; lines += count)
        {
            writer.Words(words[..count]);
        }

        return (position, lines);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Read(ref LineCursor line, ReferenceWriter writer)
    {
        char label = line.Letter();
        if (label is < '0' or > '5')
        {
            throw RecordChecks.BadKind(
                "0 (read), 1 (write), 2 (fetch), 3 (other read), 4 (copy-back) or 5 (invalidate)");
        }

        writer.Record((RecordKind)(label - '0'), line.Hex("address") & ~(WordBytes - 1UL), WordBytes);
        line.SkipRestOfLine();
    }

    /// <summary>Finds the line feeds of a whole block first, so that no line has to wait for the one before.</summary>
    /// <returns>How many words it has made, as <see cref="ReferenceWriter.Words"/> takes them.</returns>
    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    private static int ParsePlainLines(byte[] text, ref int position, int end, Span<ulong> words)
    {
        (int count, int start) = (0, position);
        int blockBytes = Vector256<byte>.Count;
        for (int block = start; block < end && count + blockBytes <= words.Length; block += blockBytes)
        {
            uint feeds = Vector256.Equals(Vector256.Create(text, block), Vector256.Create((byte)'\n'))
                .ExtractMostSignificantBits();
            for (; feeds != 0; feeds &= feeds - 1)
            {
                int feed = block + BitOperations.TrailingZeroCount(feeds);
                ReadOnlySpan<byte> line = text.AsSpan(start, AddressColumn + HexDigits.Max);
                uint label = (uint)(line[0] + (line[1] << 8) - ('0' + (' ' << 8)));
                int digits = HexDigits.Parse(Vector128.Create(line[AddressColumn..]), out ulong address);
                if (start + AddressColumn + digits != feed || digits == 0 || label > 2 || feed >= end)
                {
                    position = start;
                    return count;
                }

                words[count++] = (address & ~(WordBytes - 1UL)) | label;
                start = feed + 1;
            }
        }

        position = start;
        return count;
    }
}

/// <summary>Dinero IV's extended format: a letter, an address and a size.</summary>
internal readonly struct ExtendedDinFormat : ILineFormat
{
    public bool ReadsComments => false;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Read(ref LineCursor line, ReferenceWriter writer)
    {
        RecordKind kind = line.Letter() switch
        {
            'r' => RecordKind.Read,
            'w' => RecordKind.Write,
            'i' => RecordKind.Fetch,
            'm' => RecordKind.OtherRead,
            'c' => RecordKind.CopyBack,
            'v' => RecordKind.Invalidate,
            _ => throw RecordChecks.BadKind(
                "r (read), w (write), i (fetch), m (other read), c (copy-back) or v (invalidate)"),
        };
        ulong address = line.Hex("address");
        writer.Record(kind, address, line.Hex("size"));
        line.SkipRestOfLine();
    }
}

/// <summary>Our own format, which holds all that a hierarchy sees of a run.</summary>
internal readonly struct Spear2Format : ILineFormat
{
    public const string Signature = "spear2-trace";
    public const ulong Version = 1;
    private const ulong MaxSleepCycles = 1UL << 48;

    public bool ReadsComments => false;

    public void Read(ref LineCursor line, ReferenceWriter writer)
    {
        switch (line.Letter())
        {
            case 'i':
                ReadRun(ref line, writer);
                break;
            case ('r' or 'w') and char kind:
                ulong address = line.Hex("address");
                writer.Data(kind == 'w', address, RecordChecks.Size(address, line.Hex("size")), line.Hex("PC"));
                break;
            case 'x':
                writer.WriteCode(line.Hex("address"));
                break;
            case 'm':
                writer.Mark(line.Hex("mark") != 0);
                break;
            case 's':
                ulong cycles = line.Hex("number of cycles");
                writer.Sleep(cycles <= MaxSleepCycles ? cycles : throw new FormatException("the sleep is too long"));
                break;
            case 'u':
                writer.WarmUp(writer.HasStarted
                    ? throw new FormatException("the warm-up must come before the first reference")
                    : line.Hex("number of instructions"));
                break;
            default:
                throw RecordChecks.BadKind("i, r, w, x, m, s or u");
        }
    }

    private static void ReadRun(ref LineCursor line, ReferenceWriter writer)
    {
        (ulong address, ulong cycles, ulong idle) = (line.Hex("address"), line.Hex("cycles"), line.Hex("idle cycles"));
        if (address % AddressSpace.InstructionBytes != 0 || cycles is 0 or > ushort.MaxValue
            || idle > Math.Min(cycles, byte.MaxValue) || (cycles * AddressSpace.InstructionBytes) - 1 > ~address)
        {
            throw new FormatException("a run needs an even address and 1 to ffff cycles, of which at most ff are idle");
        }

        writer.FetchRun(address, (int)cycles, (int)idle);
    }
}
