using Spear2Emu.Isa;
using Spear2Emu.Toolchain.Syntax;

namespace Spear2Emu.Toolchain.Objects;

/// <summary>A value that goes into a fragment: as data, or as the immediate of an instruction.</summary>
internal readonly record struct Fixup(
    int Offset, int Size, InstructionDefinition? Instruction, Expression Expression, SourceLocation Location)
{
    public void Apply(Span<byte> fragment, Value value, Diagnostics diagnostics)
    {
        long bits = Instruction is null
            ? Datum(value, diagnostics)
            : Instruction.Encode(0, Immediate(value, diagnostics));
        for (int index = 0; index < Size; index++)
        {
            fragment[Offset + index] |= (byte)(bits >> (8 * index));
        }
    }

    /// <summary>Whether the number is a signed or an unsigned one of so many bits.</summary>
    public static bool Fits(long number, int bits) =>
        bits >= 64 || (number >= -(1L << (bits - 1)) && number < 1L << bits);

    private long Datum(Value value, Diagnostics diagnostics)
    {
        if (!Fits(value.Pointer, 8 * Size))
        {
            diagnostics.Warning(Location, $"{value.Pointer} does not fit {8 * Size} bits; only its low bits are kept.");
        }

        return value.Pointer;
    }

    private int Immediate(Value value, Diagnostics diagnostics)
    {
        InstructionDefinition instruction = Instruction!;
        if (value.IsAddress)
        {
            diagnostics.Error(Location, $"'{instruction.Mnemonic}' cannot take an address; load it with 'la', "
                + "or a byte at a time with lo(), hi(), 3rd() and 4th().");
        }
        else if (instruction.ImmediateBits == 8)
        {
            // The original assembler cuts these silently, and its compiler relies on that.
            if (!Fits(value.Number, 8))
            {
                diagnostics.Warning(
                    Location, $"only the low 8 bits of {value.Number} are kept; 'li' loads any constant.");
            }
        }
        else if (value.Number < instruction.MinImmediate || value.Number > instruction.MaxImmediate)
        {
            diagnostics.Error(Location, $"{value.Number} is out of range: '{instruction.Mnemonic}' takes "
                + $"{instruction.MinImmediate} to {instruction.MaxImmediate}.");
        }

        return (int)value.Number;
    }
}
