using Spear2Emu.Common.Metrics;
using Spear2Emu.Loader;

namespace Spear2Emu.Emulator.Results;

/// <summary>Why and where a program was stopped.</summary>
/// <param name="Pc">An instruction index.</param>
/// <param name="Symbol">The function and the distance into it in instructions, if the program has symbols.</param>
/// <param name="Source">File and line, if it has those.</param>
internal sealed record GuestFault(string Cause, uint Pc, ulong Cycle, string? Symbol, string? Source)
{
    public static GuestFault At(string cause, uint pc, ulong cycle, ProgramImage program)
    {
        bool isInProgram = program.Code.Any(segment => pc - segment.Start < (uint)segment.Words.Length);
        Symbol? function = isInProgram ? program.Symbols.FunctionAt(pc) : null;
        string? symbol = function?.Address == pc ? function.Name : function is null
            ? null
            : $"{function.Name}+{pc - function.Address}";
        string? source = isInProgram && program.Lines.At(pc) is { } line ? $"{line.File}:{line.Line}" : null;
        return new GuestFault(CompilerTraps.Explain(cause, pc, program) ?? cause, pc, cycle, symbol, source);
    }

    public Table Describe()
    {
        var table = new Table { ["cause"] = Cause, ["pc"] = Pc, ["cycle"] = Cycle };
        if (Symbol is not null)
        {
            table["symbol"] = Symbol;
        }

        if (Source is not null)
        {
            table["source"] = Source;
        }

        return table;
    }

    public override string ToString()
    {
        string place = string.Join(", ", new[] { Symbol, Source }.OfType<string>());
        return $"{Cause}, at PC 0x{Pc:x}{(place.Length > 0 ? $" ({place})" : "")} in cycle {Cycle}";
    }
}
