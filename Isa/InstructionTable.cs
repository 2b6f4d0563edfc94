using static Spear2Emu.Isa.Operation;

namespace Spear2Emu.Isa;

/// <summary>
/// The one place where instructions are declared: 122 on the 32-bit data path, 119 on the 16-bit one.
/// </summary>
internal static class InstructionTable
{
    public static List<InstructionDefinition> Build(int width)
    {
        int bitNumberBits = width == 32 ? 5 : 4;
        List<InstructionDefinition> rows =
        [
            Signed("ldli", 0x0000, Move, 8),
            Signed("ldhi", 0x1000, LoadHigh, 8) with { ImmediateUse = ImmediateUse.HighBytes },
            Unsigned("ldliu", 0x2000, LoadLowByte, 8),
            Signed("cmpi_lt", 0x3000, CompareLess, 7),
            Signed("cmpi_gt", 0x3800, CompareGreater, 7),
            Signed("cmpi_eq", 0xB800, CompareEqual, 7),
            Binary("cmp_eq", 0xB000, CompareEqual),
            Binary("cmp_lt", 0xB100, CompareLess),
            Binary("cmp_gt", 0xB200, CompareGreater),
            Binary("cmpu_lt", 0xB300, CompareLessUnsigned),
            Binary("cmpu_gt", 0xB400, CompareGreaterUnsigned),
            Unsigned("btest", 0xB600, BitTest, bitNumberBits) with { ImmediateUse = ImmediateUse.BitMask },
            Access("ldh", 0xF100, LoadSigned, 2),
            Access("ldb", 0xF300, LoadSigned, 1),
            Access("ldbu", 0xF400, LoadUnsigned, 1),
            Access("sth", 0xF600, Store, 2),
            Access("stb", 0xF700, Store, 1),
            new("rts", 0xF80E, JumpRegister, OperandForm.None),
            new("rte", 0xF90F, ReturnFromException, OperandForm.None),
            Signed("ldvec", 0xFA00, LoadVector, 5),
            Signed("stvec", 0xFC00, StoreVector, 5),
            new("nop", 0xFE00, Nop, OperandForm.None),
            new("illop", 0xFFFF, Illegal, OperandForm.None),
        ];
        if (width == 32)
        {
            rows.Add(Access("ldw", 0xF000, LoadUnsigned, 4));
            rows.Add(Access("ldhu", 0xF200, LoadUnsigned, 2));
            rows.Add(Access("stw", 0xF500, Store, 4));
        }

        InstructionDefinition[] conditional =
        [
            Binary("sl", 0xA000, ShiftLeft),
            Unsigned("sli", 0xA100, ShiftLeft, 4),
            Binary("sr", 0xA200, ShiftRight),
            Unsigned("sri", 0xA300, ShiftRight, 4),
            Unsigned("bset", 0xA400, Or, bitNumberBits) with { ImmediateUse = ImmediateUse.BitMask },
            Unsigned("bclr", 0xA600, And, bitNumberBits) with { ImmediateUse = ImmediateUse.InvertedBitMask },
            Signed("addi", 0xA800, Add, 6),
            Signed("jmpi", 0xAC00, JumpRelative, 10) with { Form = OperandForm.Target },
            Binary("mov", 0xE000, Move),
            Binary("add", 0xE100, Add),
            Binary("addc", 0xE200, AddWithCarry),
            Binary("sub", 0xE300, Subtract),
            Binary("subc", 0xE400, SubtractWithBorrow),
            Binary("and", 0xE500, And),
            Binary("or", 0xE600, Or),
            Binary("eor", 0xE700, Xor),
            Binary("sra", 0xE800, ShiftRightArithmetic),
            Unsigned("srai", 0xE900, ShiftRightArithmetic, 4),
            Unary("rrc", 0xEA00, RotateThroughCarry),
            Unsigned("trap", 0xEB00, Trap, 4),
            Unary("not", 0xEC00, Not),
            Unary("neg", 0xED00, Negate),
            Unary("jsr", 0xEE00, Call),
            Unary("jmp", 0xEF00, JumpRegister),
        ];
        foreach (InstructionDefinition row in conditional)
        {
            rows.Add(row);
            rows.Add(Variant(row, "_ct", -0x1000) with { Condition = Condition.IfTrue });
            rows.Add(Variant(row, "_cf", -0x2000) with { Condition = Condition.IfFalse });
        }

        for (int pointer = 0; pointer < 4; pointer++)
        {
            AddFrameAccesses(rows, "ldfp", 0x4000, LoadFrame, pointer, width);
            AddFrameAccesses(rows, "stfp", 0x5000, StoreFrame, pointer, width);
        }

        return rows;
    }

    private static void AddFrameAccesses(
        List<InstructionDefinition> rows, string stem, int opcode, Operation operation, int pointer, int width)
    {
        InstructionDefinition row = Signed(stem + "wxyz"[pointer], opcode + (pointer * 0x400), operation, 5) with
        {
            FramePointer = pointer,
            AccessBytes = width / 8,
        };
        rows.Add(Variant(row, "", 0x2000) with { ImmediateBits = 6 });
        rows.Add(Variant(row, "_inc", 0) with { FrameStep = 1 });
        rows.Add(Variant(row, "_dec", 0x200) with { FrameStep = -1 });
    }

    private static InstructionDefinition Variant(InstructionDefinition row, string suffix, int opcodeOffset) =>
        row with { Mnemonic = row.Mnemonic + suffix, Opcode = (ushort)(row.Opcode + opcodeOffset) };

    private static InstructionDefinition Unary(string mnemonic, int opcode, Operation operation) =>
        new(mnemonic, (ushort)opcode, operation, OperandForm.Register);

    private static InstructionDefinition Binary(string mnemonic, int opcode, Operation operation) =>
        new(mnemonic, (ushort)opcode, operation, OperandForm.TwoRegisters);

    private static InstructionDefinition Access(string mnemonic, int opcode, Operation operation, int bytes) =>
        Binary(mnemonic, opcode, operation) with { AccessBytes = bytes };

    private static InstructionDefinition Unsigned(string mnemonic, int opcode, Operation operation, int bits) =>
        new(mnemonic, (ushort)opcode, operation, OperandForm.RegisterAndImmediate) { ImmediateBits = bits };

    private static InstructionDefinition Signed(string mnemonic, int opcode, Operation operation, int bits) =>
        Unsigned(mnemonic, opcode, operation, bits) with { ImmediateIsSigned = true };
}
