using System.Buffers.Binary;
using ELFSharp.ELF;
using ELFSharp.ELF.Sections;
using Spear2Emu.Common;
using Spear2Emu.Loader;
using Spear2Emu.Loader.Debugging;

namespace Spear2Emu.Toolchain.C.RiscV;

internal enum Space
{
    /// <summary>A plain number, or a weak symbol that nothing defines.</summary>
    None,
    Data,
    Code,

    /// <summary>A stand-in for a symbol of SPEAR2 assembly.</summary>
    Foreign,
}

internal sealed record RiscVSymbol(
    string Name, Space Space, uint Address, uint SizeBytes, SymbolType Type, bool IsGlobal);

internal enum RelocationType
{
    Absolute32 = 1,
    Branch = 16,
    Jal = 17,
    Call = 18,
    CallThroughTable = 19,
    RelativeHigh = 23,
    RelativeLow = 24,
    RelativeLowStore = 25,
    High = 26,
    Low = 27,
    LowStore = 28,
    ThreadHigh = 29,
    ThreadLow = 30,
    ThreadLowStore = 31,
    ThreadAdd = 32,
    Add8 = 33,
    Add16 = 34,
    Add32 = 35,
    Subtract8 = 37,
    Subtract16 = 38,
    Subtract32 = 39,
    Align = 43,
    Relax = 51,
}

internal sealed record Relocation(uint Address, RelocationType Type, RiscVSymbol Symbol, int Addend)
{
    public uint Value => Symbol.Address + (uint)Addend;
}

/// <summary>A program as the RISC-V linker leaves it under <c>layout.ld</c>, with its relocations kept.</summary>
internal sealed class RiscVImage
{
    public const string ForeignSection = ".foreign";
    public const uint CodeStart = 0x40000000;

    private const uint ThreadLocalFlag = 0x400;
    private const SymbolType ThreadLocalType = (SymbolType)6;
    private const int RelocationBytes = 12;

    private RiscVImage(ELF<uint> elf, byte[] content)
    {
        List<Section<uint>> loaded =
            [.. elf.Sections.Where(section => section.Size > 0 && SpaceOf(section) is Space.Code or Space.Data)];
        List<Section<uint>> data = loaded.FindAll(section => SpaceOf(section) == Space.Data);
        if (data.Find(section => (long)section.LoadAddress + section.Size > InputFile.MaxBytes) is { } far)
        {
            throw new InputException($"The section {far.Name} ends beyond {InputFile.MaxBytes >> 20} MiB; make the "
                + "program's static variables smaller.");
        }

        Code = Join(loaded.Except(data), CodeStart);
        Data = Join(data.Where(section => section.Type != SectionType.NoBits), 0);
        DataEnd = data.Max(section => section.LoadAddress + section.Size);
        ThreadBase = loaded.Find(section => (section.RawFlags & ThreadLocalFlag) != 0)?.LoadAddress ?? 0;
        Symbols = [.. elf.GetSections<SymbolTable<uint>>().SelectMany(table => table.Entries).Select(Convert)];
        Functions =
        [
            .. Symbols
                .Where(symbol => symbol.Space == Space.Code && (symbol.Type == SymbolType.Function || symbol.IsGlobal))
                .OrderBy(symbol => symbol.Address),
        ];
        Relocations =
        [
            .. loaded.SelectMany(
                section => ReadRelocations(ElfFile.SectionContent(elf, content, ".rela" + section.Name))),
        ];

        // The lines of functions that the linker dropped start at address 0.
        Lines = new SourceMap([.. DwarfLineReader.Read(elf, content).Where(row => row.Start >= CodeStart)]);
        Debug = DwarfInfoReader.Read(
            name => ElfFile.SectionContent(elf, content, name), Lines, CCompiler.OwnCodeOption);
    }

    public uint CodeEnd => CodeStart + (uint)Code.Length;

    public IEnumerable<uint> InstructionAddresses =>
        Enumerable.Range(0, Code.Length / 4).Select(index => CodeStart + (4 * (uint)index));

    public byte[] Code { get; }

    /// <summary>From address 0. Zeroed variables follow, up to <see cref="DataEnd"/>.</summary>
    public byte[] Data { get; }

    public uint DataEnd { get; }

    public uint ThreadBase { get; }

    public IReadOnlyList<RiscVSymbol> Symbols { get; }

    /// <summary>In address order.</summary>
    public IReadOnlyList<RiscVSymbol> Functions { get; }

    public IReadOnlyList<Relocation> Relocations { get; }

    /// <summary>By RISC-V address.</summary>
    public SourceMap Lines { get; }

    /// <summary>By RISC-V address.</summary>
    public DebugInfo Debug { get; }

    public static RiscVImage Read(byte[] content) =>
        ElfFile.Read(content, "the linked C program", elf => new RiscVImage(elf, content));

    public uint WordAt(uint address) =>
        BinaryPrimitives.ReadUInt32LittleEndian(Code.AsSpan((int)(address - CodeStart)));

    public bool IsInstruction(uint address) => address >= CodeStart && address <= CodeEnd && address % 4 == 0;

    public RiscVSymbol? FunctionAt(uint address) =>
        SortedSearch.LastAtOrBefore(Functions, address, symbol => symbol.Address);

    /// <summary>The error for an instruction that has no SPEAR2 counterpart.</summary>
    public InputException Refuse(uint address, string what, string advice)
    {
        string place = Lines.At(address) is { } line ? $"{line.File}:{line.Line}: " : "";
        return new InputException($"{place}in function '{FunctionAt(address)?.Name}': cannot retarget {what} "
            + $"(RISC-V instruction 0x{WordAt(address):x8}) to SPEAR2; {advice}.");
    }

    private static Space SpaceOf(Section<uint>? section) => section switch
    {
        { Name: ForeignSection } => Space.Foreign,
        _ when section?.Flags.HasFlag(SectionFlags.Allocatable) != true => Space.None,
        _ => section.Flags.HasFlag(SectionFlags.Executable) ? Space.Code : Space.Data,
    };

    private static byte[] Join(IEnumerable<Section<uint>> parts, uint start)
    {
        List<Section<uint>> sections = [.. parts];
        uint end = sections.Select(section => section.LoadAddress + section.Size).DefaultIfEmpty(start).Max();
        byte[] joined = new byte[(end - start + 3) & ~3u];
        sections.ForEach(section => section.GetContents().CopyTo(joined, section.LoadAddress - start));
        return joined;
    }

    private RiscVSymbol Convert(SymbolEntry<uint> entry) => new(
        entry.Name,
        entry.IsPointedIndexSpecial ? Space.None : SpaceOf(entry.PointedSection),
        entry.Value + (entry.Type == ThreadLocalType ? ThreadBase : 0),
        entry.Size,
        entry.Type == ThreadLocalType ? SymbolType.Object : entry.Type,
        entry.Binding != SymbolBinding.Local);

    private IEnumerable<Relocation> ReadRelocations(ReadOnlyMemory<byte> table)
    {
        for (int at = 0; at < table.Length; at += RelocationBytes)
        {
            int info = Word(at + 4);
            if ((RelocationType)(info & 0xFF) is not (0 or RelocationType.Relax or RelocationType.Align) and var type)
            {
                yield return new Relocation((uint)Word(at), type, Symbols[info >>> 8], Word(at + 8));
            }
        }

        int Word(int offset) => BinaryPrimitives.ReadInt32LittleEndian(table.Span[offset..]);
    }
}
