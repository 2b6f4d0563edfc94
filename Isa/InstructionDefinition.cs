using System.Runtime.CompilerServices;
using Spear2Emu.Common;

namespace Spear2Emu.Isa;

/// <summary>When an instruction runs: always, or as its <c>_ct</c> or <c>_cf</c> suffix says.</summary>
internal enum Condition : byte
{
    Always,
    IfTrue,
    IfFalse,
}

/// <summary>The operands as they are written in assembly.</summary>
internal enum OperandForm : byte
{
    None,
    Register,
    TwoRegisters,
    RegisterAndImmediate,

    /// <summary>A distance in instructions, in bits 9:0.</summary>
    Target,
}

/// <summary>How the immediate field becomes the ALU's second input.</summary>
internal enum ImmediateUse : byte
{
    Value,
    HighBytes,
    BitMask,
    InvertedBitMask,
}

/// <summary>One row of the instruction table.</summary>
[Shared]
internal sealed record InstructionDefinition(string Mnemonic, ushort Opcode, Operation Operation, OperandForm Form)
{
    public Condition Condition { get; init; }

    public int ImmediateBits { get; init; }

    public bool ImmediateIsSigned { get; init; }

    public ImmediateUse ImmediateUse { get; init; }

    /// <summary>Bytes that a load or store moves; 0 for every other instruction.</summary>
    public int AccessBytes { get; init; }

    /// <summary>0 to 3 for W, X, Y and Z.</summary>
    public int FramePointer { get; init; }

    /// <summary>Machine words by which the frame pointer moves after the access.</summary>
    public int FrameStep { get; init; }

    public int MinImmediate => ImmediateIsSigned ? -(1 << (ImmediateBits - 1)) : 0;

    public int MaxImmediate => (1 << (ImmediateIsSigned ? ImmediateBits - 1 : ImmediateBits)) - 1;

    public bool SetsFlags { get; } = Operation is >= Operation.Add and <= Operation.BitTest;

    public bool SetsCondition { get; } = Operation is >= Operation.CompareEqual and <= Operation.BitTest;

    public bool ReadsCarry =>
        Operation is Operation.AddWithCarry or Operation.SubtractWithBorrow or Operation.RotateThroughCarry;

    public bool IsLoad { get; } = Operation is Operation.LoadSigned or Operation.LoadUnsigned or Operation.LoadFrame;

    public bool IsStore { get; } = Operation is Operation.Store or Operation.StoreFrame;

    public bool IsJump => Operation is >= Operation.JumpRelative and <= Operation.ReturnFromException;

    /// <summary>Whether the register in bits 3:0 is an input.</summary>
    public bool ReadsX => !IsLoad && Operation is not (Operation.Move or Operation.JumpRelative or Operation.Trap
        or Operation.LoadVector or Operation.Nop or Operation.Illegal);

    /// <summary>
    /// Whether the register in bits 7:4 is an input. <c>not</c>, <c>neg</c> and <c>rrc</c> have no such operand,
    /// but the hardware still derives V from it.
    /// </summary>
    public bool ReadsY { get; } = Form == OperandForm.TwoRegisters
        || (Form == OperandForm.Register && Operation is >= Operation.Add and <= Operation.BitTest);

    /// <summary>Whether the register in bits 3:0 receives the result.</summary>
    public bool WritesX { get; } = Operation is <= Operation.RotateThroughCarry or Operation.LoadVector
        or Operation.LoadSigned or Operation.LoadUnsigned or Operation.LoadFrame;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public bool RunsWhen(bool cond) => Condition != (cond ? Condition.IfFalse : Condition.IfTrue);

    /// <summary>Builds the word from rX and rY, the immediate or the distance; each is cut to its field.</summary>
    public ushort Encode(int x = 0, int second = 0) => (ushort)(Opcode | Form switch
    {
        OperandForm.Register => x & 15,
        OperandForm.TwoRegisters => (x & 15) | ((second & 15) << 4),
        OperandForm.RegisterAndImmediate => (x & 15) | ((second & ((1 << ImmediateBits) - 1)) << 4),
        OperandForm.Target => second & ((1 << ImmediateBits) - 1),
        _ => 0,
    });
}
