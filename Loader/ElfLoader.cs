using ELFSharp.ELF;
using ELFSharp.ELF.Sections;
using ELFSharp.ELF.Segments;
using Spear2Emu.Common;
using Spear2Emu.Loader.Debugging;

namespace Spear2Emu.Loader;

/// <summary>Loads a SPEAR2 executable.</summary>
internal static class ElfLoader
{
    // Section numbers from here up stand for no section, as for absolute symbols.
    private const int FirstReservedIndex = 0xFF00;

    public static ProgramImage Load(byte[] content, string name)
    {
        ushort machine = ElfFile.MachineOf(content, name);
        int width = machine == AddressMap.ElfMachine(16) ? 16 : 32;
        return machine == AddressMap.ElfMachine(width)
            ? ElfFile.Read(content, name, elf => Load(elf, content, name, width))
            : throw new InputException($"{name}: this ELF file is for {ArchitectureName(machine)}, not for SPEAR2; "
                + "build the program with 'spear2 cc' or 'spear2 asm'.");
    }

    private static string ArchitectureName(ushort machine) => machine switch
    {
        3 => "x86",
        62 => "x86-64",
        243 => "RISC-V",
        _ => Enum.IsDefined((Machine)machine) && machine != 0 ? $"{(Machine)machine}" : $"machine 0x{machine:X}",
    };

    private static ProgramImage Load(ELF<uint> elf, byte[] content, string name, int width)
    {
        if (elf.Type != FileType.Executable)
        {
            throw new InputException(elf.Type == FileType.Relocatable
                ? $"{name}: this is an object file, which needs linking; link it with the toolchain that made it, "
                    + "or give its source to 'spear2 asm'."
                : $"{name}: this ELF file is not an executable.");
        }

        List<CodeSegment> code = [];
        List<DataSegment> data = [];
        long loadedBytes = 0;
        foreach (Segment<uint> segment in elf.Segments.Where(each => each.Type == SegmentType.Load && each.Size > 0))
        {
            ElfFile.RequireInside(content, name, segment.Offset, segment.FileSize, $"segment at 0x{segment.Address:X}");
            if (segment.FileSize > segment.Size || (loadedBytes += segment.FileSize) > content.Length)
            {
                throw ElfFile.Damaged(name, $"the segment at 0x{segment.Address:X} has an impossible size");
            }

            // The flag decides, since code and data addresses overlap and some files move the load addresses.
            byte[] bytes = segment.FileSize == 0 ? [] : segment.GetFileContents();
            if (!segment.Flags.HasFlag(SegmentFlags.Execute))
            {
                data.Add(new DataSegment(segment.Address, bytes, segment.Size));
            }
            else if (bytes.Length > 0)
            {
                code.Add(CodeSegment.FromBytes(Even(segment.Address), bytes));
            }
        }

        ReadOnlyMemory<byte> debug = ElfFile.SectionContent(elf, content, DebugSection.Name);
        return new ProgramImage(width, Even(elf.EntryPoint) / 2, code, data)
        {
            Symbols = new SymbolTable(
                [.. elf.GetSections<SymbolTable<uint>>().SelectMany(table => table.Entries).Select(Convert)
                    .OfType<Symbol>()]),
            Lines = new SourceMap(DwarfLineReader.Read(elf, content).Select(row => row with { Start = row.Start / 2 })),
            Debug = new Lazy<DebugInfo>(() => DebugSection.Read(debug.Span)),
        };

        uint Even(uint address) =>
            address % 2 == 0 ? address : throw ElfFile.Damaged(name, $"the code address 0x{address:X} is odd");
    }

    private static Symbol? Convert(SymbolEntry<uint> entry)
    {
        if (string.IsNullOrEmpty(entry.Name)
            || entry.Type is SymbolType.File or SymbolType.Section
            || entry.PointedSectionIndex == 0)
        {
            return null;
        }

        bool isGlobal = entry.Binding != SymbolBinding.Local;
        if (entry.PointedSectionIndex >= FirstReservedIndex)
        {
            SymbolKind kind = entry.Type == SymbolType.Object ? SymbolKind.Data : SymbolKind.Constant;
            return new Symbol(entry.Name, kind, entry.Value, entry.Size, isGlobal);
        }

        SectionFlags flags = entry.PointedSection.Flags;
        if (flags.HasFlag(SectionFlags.Executable))
        {
            SymbolKind kind = entry.Type == SymbolType.Function ? SymbolKind.Function : SymbolKind.Label;
            return new Symbol(entry.Name, kind, entry.Value / 2, entry.Size / 2, isGlobal);
        }

        return flags.HasFlag(SectionFlags.Allocatable)
            ? new Symbol(entry.Name, SymbolKind.Data, entry.Value, entry.Size, isGlobal)
            : null;
    }
}
