using static Spear2Emu.Toolchain.C.RiscV.StepKind;

namespace Spear2Emu.Toolchain.C.RiscV;

/// <summary>Decodes the unprivileged instructions of RV32EM.</summary>
internal static class Decoder
{
    private const uint NopWord = 0x13;
    private const uint BreakpointWord = 0x00100073;

    private static readonly StepKind[] Arithmetic = [Add, ShiftLeft, Set, Set, Xor, ShiftRight, Or, And];

    /// <summary>Null for any other word. A jump that links is a call, whichever register it links in.</summary>
    public static Step? Decode(uint word, uint address) =>
        DecodeAnyRegisters((int)word, address) is { Result: < Register.Count, Left: < Register.Count } step
        && !(step.Right >= Register.Count)
            ? step
            : null;

    /// <summary>What to call a word that does not decode.</summary>
    public static string Describe(uint word) => (word & 0x7F, word) switch
    {
        (_, 0x00000073) => "ecall",
        (_, 0x30200073) => "mret",
        (_, 0x10500073) => "wfi",
        (0x73, _) => "a CSR or system instruction",
        (0x0F, _) => "fence.i",
        (0x2F, _) => "an atomic instruction",
        (0x07 or 0x27 or 0x43 or 0x47 or 0x4B or 0x4F or 0x53, _) => "a floating-point instruction",
        _ when (word & 3) != 3 => "data or a compressed instruction",
        _ => "an instruction outside RV32EM",
    };

    private static Step? DecodeAnyRegisters(int word, uint address)
    {
        // The linker fills the gaps between sections with zeros.
        if ((uint)word is 0 or BreakpointWord or NopWord)
        {
            return new Step(word == NopWord ? Nop : Trap, address);
        }

        (int result, int function, int left, int right) = (Bits(7, 5), Bits(12, 3), Bits(15, 5), Bits(20, 5));
        var step = new Step(Add, address) { Result = result, Left = left, Immediate = word >> 20 };
        return (word & 0x7F) switch
        {
            0x37 => step with { Left = Register.Zero, Immediate = word & ~0xFFF },
            0x17 => step with { Kind = AddToProgramCounter, Left = Register.Zero, Immediate = word & ~0xFFF },
            0x6F => new Step(result == Register.Zero ? Jump : Call, address)
            {
                Result = result,
                Target = Relative((word >> 31 << 20) | (Bits(12, 8) << 12) | (Bits(20, 1) << 11) | (Bits(21, 10) << 1)),
            },
            0x67 when function == 0 => step with { Kind = result == Register.Zero ? JumpRegister : CallRegister },
            0x63 when function is not (2 or 3) => new Step(Branch, address)
            {
                Left = left,
                Right = right,
                Relation = function switch { < 2 => Relation.Equal, < 6 => Relation.Less, _ => Relation.LessUnsigned },
                IsNegated = function % 2 == 1,
                Target = Relative((word >> 31 << 12) | (Bits(7, 1) << 11) | (Bits(25, 6) << 5) | (Bits(8, 4) << 1)),
            },
            0x03 when function is < 3 or 4 or 5 =>
                step with { Kind = function < 4 ? Load : LoadUnsigned, AccessBytes = 1 << (function & 3) },
            0x23 when function < 3 => new Step(Store, address)
            {
                Left = left,
                Right = right,
                Immediate = (word >> 25 << 5) | result,
                AccessBytes = 1 << function,
            },
            0x13 when function is 1 or 5 => Operate(step with { Immediate = right }, function, Bits(25, 7)),
            0x13 => Operate(step, function, 0),
            0x33 when Bits(25, 7) == 1 => step with { Kind = Multiply + (byte)function, Right = right, Immediate = 0 },
            0x33 => Operate(step with { Right = right, Immediate = 0 }, function, Bits(25, 7)),
            0x0F when function == 0 => new Step(Fence, address),
            _ => null,
        };

        int Bits(int lowest, int count) => (word >> lowest) & ((1 << count) - 1);

        Target Relative(int distance) => new(address + (uint)distance);
    }

    private static Step? Operate(Step step, int function, int variant) => (variant, function) switch
    {
        (0, _) =>
            step with { Kind = Arithmetic[function], Relation = function == 3 ? Relation.LessUnsigned : Relation.Less },
        (0x20, 0) => step with { Kind = Subtract },
        (0x20, 5) => step with { Kind = ShiftRightArithmetic },
        _ => null,
    };
}
