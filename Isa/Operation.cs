namespace Spear2Emu.Isa;

/// <summary>What an instruction does, whatever its condition and wherever its second operand comes from.</summary>
internal enum Operation : byte
{
    /// <summary><c>mov</c> and <c>ldli</c>.</summary>
    Move,
    LoadHigh,
    LoadLowByte,

    // From here to BitTest: the operations that set the flags.
    Add,
    AddWithCarry,
    Subtract,
    SubtractWithBorrow,
    And,
    Or,
    Xor,
    Not,
    Negate,
    ShiftLeft,
    ShiftRight,
    ShiftRightArithmetic,
    RotateThroughCarry,

    // From here to BitTest: the operations that also write COND.
    CompareEqual,
    CompareLess,
    CompareGreater,
    CompareLessUnsigned,
    CompareGreaterUnsigned,
    BitTest,

    LoadSigned,
    LoadUnsigned,
    Store,
    LoadFrame,
    StoreFrame,

    JumpRelative,

    /// <summary><c>jmp</c> and <c>rts</c>.</summary>
    JumpRegister,
    Call,
    Trap,
    ReturnFromException,
    LoadVector,
    StoreVector,
    Nop,
    Illegal,
}
