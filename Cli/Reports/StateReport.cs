using System.Text;
using Spear2Emu.Caches.Core;
using Spear2Emu.Caches.Reporting;
using Spear2Emu.Emulator.Results;
using Spear2Emu.Emulator.Running;
using Spear2Emu.Isa;
using Spear2Emu.Loader;
using Spear2Emu.Memory;

namespace Spear2Emu.Cli.Reports;

internal enum StatePart
{
    Registers,
    Memory,
    Caches,
}

/// <summary>The machine as a run left it, like the final report of the thesis' simulator.</summary>
internal static class StateReport
{
    private const int RowBytes = 16;
    private const int MostBytesOfALine = 32;

    public static string Format(StatePart[] parts, Machine machine, CoreState state, SymbolTable symbols) =>
        parts.Length == 0 ? "" : string.Concat(parts.Distinct().Order().Select(part => part switch
        {
            StatePart.Registers => Registers(state, machine.Isa.Width),
            StatePart.Memory => Memory(machine.Data.Bytes, symbols),
            _ => string.Concat(machine.Memory.Hierarchy.Caches.Select(cache => Contents(cache, machine, symbols))),
        }));

    /// <summary>Up to 16 bytes of data memory.</summary>
    public static string Row(uint address, byte[] row, SymbolTable symbols)
    {
        string letters = string.Concat(row.Select(value => value is >= 0x20 and < 0x7F ? (char)value : '.'));
        string variable = ValueText.Printable(symbols.VariableAt(address)?.Name ?? "");
        return $"  {address:x8}  {Bytes(row),-47}  {letters,-16}  {variable}".TrimEnd();
    }

    private static string Registers(CoreState state, int width)
    {
        string Hex(uint value) => value.ToString($"x{width / 4}");
        var table = new TextTable(leftAligned: 10, indent: 2);
        for (int row = 0; row < 4; row++)
        {
            IEnumerable<string> registers = Enumerable.Range(0, 4)
                .Select(column => (4 * column) + row)
                .SelectMany(number => new[] { $"r{number}", Hex(state.Registers[number]) });
            table.Add([.. registers, $"fp{"wxyz"[row]}", Hex(state.FramePointers[row])]);
        }

        (string Name, byte Bit)[] flags =
        [
            ("COND", StatusFlags.Cond), ("Z", StatusFlags.Zero), ("N", StatusFlags.Negative),
            ("C", StatusFlags.Carry), ("V", StatusFlags.Overflow),
        ];
        string set = string.Join(' ', flags.Select(flag => $"{flag.Name}={((state.Status & flag.Bit) != 0 ? 1 : 0)}"));
        return $"\nRegisters\n{table}  pc {Hex(state.Pc)}  status {state.Status:x2} ({set})\n";
    }

    private static string Memory(byte[] memory, SymbolTable symbols)
    {
        var text = new StringBuilder("\nData memory, without the rows that are all zero\n");
        for (int start = 0; memory.AsSpan(start).IndexOfAnyExcept((byte)0) is >= 0 and int skipped;)
        {
            start += skipped / RowBytes * RowBytes;
            byte[] row = memory[start..Math.Min(start + RowBytes, memory.Length)];
            text.Append(Row((uint)start, row, symbols)).Append('\n');
            start += row.Length;
        }

        return text.ToString();
    }

    private static string Contents(Cache cache, Machine machine, SymbolTable symbols)
    {
        var table = new TextTable(leftAligned: 7, indent: 2);
        table.Add("set", "way", "tag", "address", "state", "holds", "content");
        foreach ((int set, int way, ulong address, bool isDirty) in CacheReport.Contents(cache))
        {
            int shown = Math.Min(cache.Geometry.LineBytes, MostBytesOfALine);
            uint index = (uint)((address - AddressSpace.CodeBase) / AddressSpace.InstructionBytes);
            bool isCode = address >= AddressSpace.CodeBase;
            string content = isCode
                ? string.Join(' ', Enumerable.Range(0, shown / AddressSpace.InstructionBytes)
                    .Select(i => machine.Code.Read(index + (uint)i) is not CodeMemory.NoCode and int word
                        ? $"{word:x4}" : "----"))
                : Bytes(machine.Data.Bytes.Skip((int)address).Take(shown));
            table.Add(
                $"{set}",
                $"{way}",
                $"{address >> cache.Geometry.TagShift:x}",
                $"{address:x8}",
                isDirty ? "dirty" : "clean",
                (isCode ? symbols.FunctionAt(index) : symbols.VariableAt((uint)address))?.Name ?? "",
                shown < cache.Geometry.LineBytes ? content + " ..." : content);
        }

        return $"\nValid lines of the {cache.Name.ToUpperInvariant()}, with their bytes as the program sees "
            + $"them\n{table}";
    }

    private static string Bytes(IEnumerable<byte> bytes) => string.Join(' ', bytes.Select(value => $"{value:x2}"));
}
