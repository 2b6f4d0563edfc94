using System.Runtime.CompilerServices;

namespace Spear2Emu.Isa;

/// <summary>A 16-bit word together with its row of the instruction table.</summary>
internal readonly record struct Instruction(InstructionDefinition Definition, ushort Word)
{
    /// <summary>Receives the return address of <c>jsr</c>.</summary>
    public const int LinkRegister = 14;

    /// <summary>Receives the return address of a trap or interrupt.</summary>
    public const int ExceptionRegister = 15;

    public Operation Operation => Definition.Operation;

    public int X => Word & 15;

    public int Y => (Word >> 4) & 15;

    /// <summary>The immediate or jump distance as written in assembly; 0 if there is none.</summary>
    public int Immediate
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get
        {
            int bits = Definition.ImmediateBits;
            int raw = (Definition.Form == OperandForm.Target ? Word : Word >> 4) & ((1 << bits) - 1);
            return Definition.ImmediateIsSigned ? raw << (32 - bits) >> (32 - bits) : raw;
        }
    }

    /// <summary>The ALU's second input when it is not a register, before it is cut to the data path's width.</summary>
    public uint ImmediateOperand
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get
        {
            int value = Immediate;
            return Definition.ImmediateUse switch
            {
                ImmediateUse.Value => (uint)value,
                ImmediateUse.HighBytes => (uint)(value << 8),
                ImmediateUse.BitMask => 1u << value,
                _ => ~(1u << value),
            };
        }
    }

    /// <summary>
    /// The exception vector of <c>ldvec</c>, <c>stvec</c> or <c>trap</c>. The opcode of <c>trap</c> has bit 8 set,
    /// which is why the hardware sends <c>trap n</c> to vector 16 + n.
    /// </summary>
    public static int VectorOf(int word) => (word >> 4) & 31;

    /// <summary>
    /// Whether this is <c>jmpi 0</c> or the start of <c>nop; jmpi -1</c>. The hardware cannot halt, so programs end
    /// in one of these.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public bool IsIdleLoop(int followingWord) => Word == 0xAC00 || (Word == 0xFE00 && followingWord == 0xAFFF);

    /// <summary>The register written, or -1.</summary>
    public int Destination => Operation switch
    {
        Operation.Call => LinkRegister,
        Operation.Trap => ExceptionRegister,
        _ => Definition.WritesX ? X : -1,
    };

    public bool Reads(int register) => (Definition.ReadsX && X == register) || (Definition.ReadsY && Y == register);

    /// <summary>False if bits are set that the hardware ignores and the assembler would not produce.</summary>
    public bool IsCanonical =>
        Word == Definition.Encode(X, Definition.Form == OperandForm.TwoRegisters ? Y : Immediate);
}
