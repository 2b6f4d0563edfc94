using ELFSharp.ELF;
using ELFSharp.ELF.Sections;
using ELFSharp.ELF.Segments;
using Spear2Emu.Common;
using Spear2Emu.Loader;
using Spear2Emu.Loader.Debugging;
using Spear2Emu.Toolchain.Linking;
using Spear2Emu.Toolchain.Objects;

namespace Spear2Emu.Toolchain.Output;

/// <summary>Writes an executable as the original linker lays it out. The same program gives the same bytes.</summary>
internal sealed class ElfWriter
{
    private const int MaxSections = 60_000;
    private const int SymbolBytes = 16;

    private readonly LinkedProgram _program;
    private readonly int _bodyOffset;
    private readonly List<byte> _body = [];
    private readonly List<byte> _segmentHeaders = [];
    private readonly List<byte> _sectionHeaders = [.. new byte[ElfFile.SectionHeaderBytes]];
    private readonly List<byte> _sectionNames = [0];

    private ElfWriter(LinkedProgram program) =>
        (_program, _bodyOffset) =
            (program, ElfFile.HeaderBytes + (program.Sections.Count * ElfFile.SegmentHeaderBytes));

    private int SectionCount => _sectionHeaders.Count / ElfFile.SectionHeaderBytes;

    public static byte[] Write(LinkedProgram program) => program.Sections.Count <= MaxSections
        ? new ElfWriter(program).Build()
        : throw new InputException($"An ELF file holds at most {MaxSections} sections with an '.address'; join some.");

    private byte[] Build()
    {
        foreach (OutputSection section in _program.Sections)
        {
            AddLoaded(section);
        }

        foreach ((string name, byte[] content) in DwarfWriter.Sections(_program.Lines))
        {
            Add(new Header(name, SectionType.ProgBits), content);
        }

        if (_program.Debug.Functions.Count + _program.Debug.Variables.Count > 0)
        {
            Add(new Header(DebugSection.Name, SectionType.ProgBits), DebugSection.Write(_program.Debug));
        }

        AddSymbols();
        Add(new Header(".shstrtab", SectionType.StringTable), [.. _sectionNames, .. ".shstrtab\0"u8]);
        _body.PadTo(4);

        // 32 bits, little-endian, version 1; the flags are 1 in every file of the original toolchain.
        List<byte> header = [.. ElfFile.Magic, 1, 1, 1];
        header.PadTo(16);
        header.AddHalves((int)FileType.Executable, AddressMap.ElfMachine(_program.Width));
        header.AddWords(1, 2L * _program.Entry, ElfFile.HeaderBytes, _bodyOffset + _body.Count, 1);
        header.AddHalves(ElfFile.HeaderBytes, ElfFile.SegmentHeaderBytes, _program.Sections.Count);
        header.AddHalves(ElfFile.SectionHeaderBytes, SectionCount, SectionCount - 1);
        return [.. header, .. _segmentHeaders, .. _body, .. _sectionHeaders];
    }

    private void AddLoaded(OutputSection section)
    {
        (SectionFlags flags, SegmentFlags access) = section.Kind switch
        {
            SectionKind.Code => (SectionFlags.Executable, SegmentFlags.Execute),
            SectionKind.ReadOnly => default,
            _ => (SectionFlags.Writable, SegmentFlags.Write),
        };
        SectionType type = section.Kind == SectionKind.Zeroed ? SectionType.NoBits : SectionType.ProgBits;
        int offset = Add(
            new Header(section.Name, type, flags | SectionFlags.Allocatable, section.Address, section.SizeBytes),
            section.Content);
        long loadAddress = section.Address + (section.IsCode ? AddressMap.CodeLoadAddress(_program.Width) : 0);
        _segmentHeaders.AddWords((int)SegmentType.Load, offset, section.Address, loadAddress);
        _segmentHeaders.AddWords(section.Content.Length, section.SizeBytes, (int)(access | SegmentFlags.Read), 1);
    }

    private void AddSymbols()
    {
        List<byte> names = [0];
        List<byte> table = [.. new byte[SymbolBytes]];
        foreach (Symbol symbol in _program.Symbols.OrderBy(symbol => symbol.IsGlobal))
        {
            long unitBytes = symbol.IsCode ? 2 : 1;
            SymbolType type = symbol.Kind switch
            {
                SymbolKind.Function => SymbolType.Function,
                SymbolKind.Data => SymbolType.Object,
                _ => SymbolType.NotSpecified,
            };
            table.AddWords(names.AddString(symbol.Name), symbol.Address * unitBytes, symbol.Size * unitBytes);
            table.AddHalves(
                (symbol.IsGlobal ? 0x10 : 0) | (int)type, SectionIndexOf(symbol, symbol.Address * unitBytes));
        }

        int firstGlobal = 1 + _program.Symbols.Count(symbol => !symbol.IsGlobal);
        Add(new Header(".symtab", SectionType.SymbolTable, Link: SectionCount + 1, Info: firstGlobal), [.. table]);
        Add(new Header(".strtab", SectionType.StringTable), [.. names]);
    }

    // The last section of the right memory that starts at or before the symbol; failing that, its first.
    private int SectionIndexOf(Symbol symbol, long address)
    {
        const int Absolute = 0xFFF1;
        int found = Absolute;
        for (int index = 0; index < _program.Sections.Count && symbol.Kind != SymbolKind.Constant; index++)
        {
            OutputSection section = _program.Sections[index];
            if (section.IsCode == symbol.IsCode && (found == Absolute || section.Address <= address))
            {
                found = index + 1;
            }
        }

        return found;
    }

    /// <summary>Returns the content's offset in the file.</summary>
    private int Add(Header header, byte[] content)
    {
        bool isTable = header.Type == SectionType.SymbolTable;
        _body.PadTo(4);
        int offset = _bodyOffset + _body.Count;
        _body.AddRange(content);
        _sectionHeaders.AddWords(
            _sectionNames.AddString(header.Name), (int)header.Type, (int)header.Flags, header.Address);
        _sectionHeaders.AddWords(offset, header.SizeBytes ?? content.Length, header.Link, header.Info);
        _sectionHeaders.AddWords(isTable ? 4 : 1, isTable ? SymbolBytes : 0);
        return offset;
    }

    private sealed record Header(
        string Name,
        SectionType Type,
        SectionFlags Flags = 0,
        long Address = 0,
        long? SizeBytes = null,
        int Link = 0,
        int Info = 0);
}
