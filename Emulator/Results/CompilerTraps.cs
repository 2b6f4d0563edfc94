using Spear2Emu.Loader;

namespace Spear2Emu.Emulator.Results;

/// <summary>Tells the illegal instructions that a C compiler placed on purpose from all others.</summary>
internal static class CompilerTraps
{
    private const ushort TrapWord = 0xFFFF;

    /// <summary>A better cause for a fault in a C program; null if the given one is right.</summary>
    public static string? Explain(string cause, uint pc, ProgramImage program)
    {
        // An injected fault can make the same word, but not in the program's file.
        bool isPlaced = cause.StartsWith($"illegal instruction 0x{TrapWord:x4}", StringComparison.Ordinal)
            && program.Code.Any(segment =>
                pc - segment.Start < (uint)segment.Words.Length && segment.Words[pc - segment.Start] == TrapWord);
        if (!isPlaced || program.Symbols.Find("__spear2_start") is null)
        {
            return null;
        }

        if (program.Symbols.FunctionAt(pc)?.Name == "__spear2_division_by_zero")
        {
            return "integer division by zero";
        }

        bool isInAssembly = program.Lines.At(pc) is { } line && Path.GetExtension(line.File) == ".s";
        return isInAssembly
            ? null
            : "the compiler put a trap here, as it does for a null pointer, a division by zero and __builtin_trap";
    }
}
