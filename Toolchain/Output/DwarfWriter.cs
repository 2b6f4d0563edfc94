using Spear2Emu.Loader;

namespace Spear2Emu.Toolchain.Output;

/// <summary>Writes source lines as DWARF 2, which the original tools read too. Addresses count bytes there.</summary>
internal static class DwarfWriter
{
    private const int Version = 2;
    private const int LineBase = -3;
    private const int LineRange = 12;
    private const int FirstSpecialOpcode = 10;

    /// <summary>The debug sections, by name. The rows are in address order and end with one of line 0.</summary>
    public static IEnumerable<(string Name, byte[] Content)> Sections(IReadOnlyList<SourceLine> lines)
    {
        if (lines.Count == 0)
        {
            return [];
        }

        // Debuggers find a line table only through a compilation unit: here one with a name, the table and a range.
        byte[] abbreviations = [1, 0x11, 0, 0x03, 0x08, 0x10, 0x06, 0x11, 0x01, 0x12, 0x01, 0, 0, 0];
        List<byte> unit = [];
        unit.AddWords(0);
        unit.AddRange([sizeof(uint), 1]);
        unit.AddString(Portable(lines[0].File));
        unit.AddWords(0, 2L * lines[0].Start, 2L * lines[^1].Start);
        return [(".debug_abbrev", abbreviations), (".debug_info", Unit(unit)), (".debug_line", LineTable(lines))];
    }

    // An absolute path would make the file depend on where it was built.
    private static string Portable(string file) =>
        (Path.IsPathRooted(file) ? Path.GetFileName(file) : file.Replace('\\', '/')) is not "" and var name
            ? name
            : "?";

    private static byte[] Unit(List<byte> content)
    {
        List<byte> bytes = [];
        bytes.AddWords(content.Count + sizeof(ushort));
        bytes.AddHalves(Version);
        return [.. bytes, .. content];
    }

    private static byte[] LineTable(IReadOnlyList<SourceLine> lines)
    {
        // Bytes an instruction, "is a statement", the special opcodes, the standard ones' operands, no directories.
        List<byte> header = [2, 1, LineBase & 0xFF, LineRange, FirstSpecialOpcode, 0, 1, 1, 1, 1, 0, 0, 0, 1, 0];
        Dictionary<string, int> files = [];
        foreach (string file in lines.Where(row => row.Line != 0).Select(row => row.File).Distinct())
        {
            files[file] = files.Count + 1;
            header.AddString(Portable(file));
            header.AddRange([0, 0, 0]);
        }

        header.Add(0);
        List<byte> table = [];
        table.AddWords(header.Count);
        table.AddRange(header);
        SourceLine? state = null;
        foreach (SourceLine row in lines)
        {
            if (state is null)
            {
                table.AddRange([0, 1 + sizeof(uint), (byte)ExtendedLineOpcode.SetAddress]);
                table.AddWords(2L * row.Start);
                state = new SourceLine(row.Start, lines[0].File, 1);
            }

            if (row.Line == 0)
            {
                table.AddRange([(byte)LineOpcode.AdvancePc, .. Leb128.Encode(row.Start - state.Start)]);
                table.AddRange([0, 1, (byte)ExtendedLineOpcode.EndSequence]);
                state = null;
                continue;
            }

            if (row.File != state.File)
            {
                table.AddRange([(byte)LineOpcode.SetFile, .. Leb128.Encode(files[row.File])]);
            }

            table.AddRange(Advance(row.Start - state.Start, row.Line - state.Line));
            state = row;
        }

        return Unit(table);
    }

    private static byte[] Advance(long instructions, int lines)
    {
        long special = FirstSpecialOpcode + (instructions * LineRange) + lines - LineBase;
        return lines is >= LineBase and < LineBase + LineRange && special <= byte.MaxValue
            ? [(byte)special]
            :
            [
                (byte)LineOpcode.AdvancePc, .. Leb128.Encode(instructions),
                (byte)LineOpcode.AdvanceLine, .. Leb128.Encode(lines, isSigned: true),
                (byte)LineOpcode.Copy,
            ];
    }
}
