using System.Text;
using Spear2Emu.Isa;
using Spear2Emu.Loader;

namespace Spear2Emu.Toolchain.Disassembling;

/// <summary>Turns a program into source that assembles to the same code, data and entry point.</summary>
internal sealed class Disassembler
{
    private const int BytesPerLine = 8;
    private const int ShortestString = 4;
    private const int LongestString = 40;

    private readonly ProgramImage _image;
    private readonly InstructionSet _instructions;
    private readonly CodeSegment[] _code;
    private readonly LabelSet _labels = new();
    private readonly StringBuilder _text = new();

    private Disassembler(ProgramImage image) =>
        (_image, _instructions, _code) =
            (image, InstructionSet.For(image.Width), [.. image.Code.OrderBy(part => part.Start)]);

    public static string Disassemble(ProgramImage image) => new Disassembler(image).Write();

    private static bool IsText(byte value) => value is (>= 0x20 and < 0x7F) or (byte)'\n';

    private string Write()
    {
        Line($"; For the {_image.Width}-bit data path: spear2 asm --width {_image.Width}");
        Line("; Comments give the byte address and the instruction word.");
        ChooseLabels();
        foreach ((int number, CodeSegment segment) in _code.Index())
        {
            StartSection(".text", number, 2L * segment.Start);
            WriteCode(segment);
        }

        SortedSet<long> labelled = _labels.DataAddresses();
        foreach ((int number, DataSegment segment) in _image.Data.OrderBy(part => part.Address).Index())
        {
            long contentEnd = segment.Address + segment.Content.LongLength;
            WriteRange(".data", number, segment, segment.Address, contentEnd, labelled);
            WriteRange(".bss", number, segment, contentEnd, (long)segment.Address + segment.SizeBytes, labelled);
        }

        return _text.ToString();
    }

    private void ChooseLabels()
    {
        // The name _start is what makes an address the entry point.
        Symbol? start = _image.Symbols.All.FirstOrDefault(
            each => each is { Name: "_start", IsCode: true } && each.Address == _image.Entry);
        start ??= new Symbol("_start", SymbolKind.Label, _image.Entry, IsGlobal: true);
        _labels.Add(start);
        foreach (Symbol symbol in _image.Symbols.All.Where(each => each != start && each.Kind != SymbolKind.Constant))
        {
            _labels.Add(symbol);
        }

        foreach (CodeSegment segment in _code)
        {
            for (uint offset = 0; offset < segment.Words.Length; offset++)
            {
                if (TargetOf(segment, offset) is { } target && _labels.At(isCode: true, target).Count == 0)
                {
                    _labels.Add(new Symbol($".L{2L * target:x}", SymbolKind.Label, target));
                }
            }
        }
    }

    /// <summary>Where a <c>jmpi</c> goes, if there is code to put a label on.</summary>
    private uint? TargetOf(CodeSegment segment, uint offset)
    {
        Instruction instruction = _instructions.Decode(segment.Words[offset]);
        uint target = (uint)(segment.Start + offset + instruction.Immediate);
        return instruction.Operation == Operation.JumpRelative
            && SortedSearch.LastAtOrBefore(_code, target, part => part.Start) is { } holder
            && target - holder.Start < holder.Words.Length
                ? target
                : null;
    }

    private void WriteCode(CodeSegment segment)
    {
        for (uint offset = 0; offset < segment.Words.Length; offset++)
        {
            uint index = segment.Start + offset;
            WriteLabels(isCode: true, index);
            string? target = TargetOf(segment, offset) is { } place ? _labels.At(isCode: true, place)[0].Name : null;
            ushort word = segment.Words[offset];
            Commented(InstructionFormatter.Format(_instructions.Decode(word), target), $"{2L * index:x8}  {word:x4}");
        }
    }

    private void WriteRange(
        string section, int number, DataSegment segment, long start, long end, SortedSet<long> labelled)
    {
        if (start >= end)
        {
            return;
        }

        StartSection(section, number, start);
        long address = start;
        foreach (long stop in labelled.GetViewBetween(start, end - 1).Where(place => place > start).Append(end))
        {
            WriteLabels(isCode: false, address);
            while (address < stop)
            {
                long offset = address - segment.Address;
                (string directive, long length) = offset < segment.Content.Length
                    ? DataLine(segment.Content.AsSpan((int)offset, (int)(stop - address)))
                    : ($".skip {stop - address}", stop - address);
                Commented(directive, $"{address:x8}");
                address += length;
            }
        }
    }

    private static (string Directive, long Length) DataLine(ReadOnlySpan<byte> bytes)
    {
        int zeros = bytes.IndexOfAnyExcept((byte)0) is >= 0 and var first ? first : bytes.Length;
        if (zeros >= BytesPerLine)
        {
            return ($".skip {zeros}", zeros);
        }

        int length = 0;
        while (length < Math.Min(bytes.Length, LongestString) && IsText(bytes[length]))
        {
            length++;
        }

        if (length >= ShortestString)
        {
            string text = Encoding.ASCII.GetString(bytes[..length])
                .Replace("\\", "\\\\")
                .Replace("\"", "\\\"")
                .Replace("\n", "\\n");
            return bytes[length..] is [0, ..] ? ($".asciz \"{text}\"", length + 1) : ($".ascii \"{text}\"", length);
        }

        byte[] row = [.. bytes[..Math.Min(bytes.Length, BytesPerLine)]];
        return ($".byte {string.Join(", ", row.Select(value => $"0x{value:x2}"))}", row.Length);
    }

    private void StartSection(string name, int number, long address)
    {
        Line($"\n        .section {name}{(number == 0 ? "" : $".{number}")}");
        Line($"        .address 0x{address:x}");
    }

    private void WriteLabels(bool isCode, long address)
    {
        foreach (Symbol symbol in _labels.At(isCode, address))
        {
            _text.Append(symbol.IsGlobal ? $"        .global {symbol.Name}\n" : null);
            _text.Append(symbol.Kind == SymbolKind.Function ? $"        .type {symbol.Name}, @function\n" : null);
            _text.Append(symbol.Size > 0 ? $"        .size {symbol.Name}, {symbol.Size * (isCode ? 2L : 1)}\n" : null);
            Line($"{symbol.Name}:");
        }
    }

    private void Commented(string statement, string comment) => Line($"        {statement,-31} ; {comment}");

    private void Line(string line) => _text.Append(line).Append('\n');
}
