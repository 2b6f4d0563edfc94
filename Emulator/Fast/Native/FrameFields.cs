using System.Runtime.InteropServices;
using Iced.Intel;
using static Iced.Intel.AssemblerRegisters;

namespace Spear2Emu.Emulator.Fast.Native;

/// <summary>The fields of <see cref="CoreFrame"/> as memory operands.</summary>
internal static class FrameFields
{
    public static readonly AssemblerMemoryOperand FlagA = __dword_ptr[At(nameof(CoreFrame.FlagA))];
    public static readonly AssemblerMemoryOperand FlagB = __dword_ptr[At(nameof(CoreFrame.FlagB))];
    public static readonly AssemblerMemoryOperand FlagOperation = __byte_ptr[At(nameof(CoreFrame.FlagOperation))];
    public static readonly AssemblerMemoryOperand FlagCarryIn = __byte_ptr[At(nameof(CoreFrame.FlagCarryIn))];
    public static readonly AssemblerMemoryOperand Cond = __byte_ptr[At(nameof(CoreFrame.Cond))];
    public static readonly AssemblerMemoryOperand Carry = __byte_ptr[At(nameof(CoreFrame.Carry))];
    public static readonly AssemblerMemoryOperand Remaining = __dword_ptr[At(nameof(CoreFrame.Remaining))];
    public static readonly AssemblerMemoryOperand Loads = __dword_ptr[At(nameof(CoreFrame.Loads))];
    public static readonly AssemblerMemoryOperand Stores = __dword_ptr[At(nameof(CoreFrame.Stores))];
    public static readonly AssemblerMemoryOperand Jumps = __dword_ptr[At(nameof(CoreFrame.Jumps))];
    public static readonly AssemblerMemoryOperand Log = __qword_ptr[At(nameof(CoreFrame.Log))];
    public static readonly AssemblerMemoryOperand Links = __qword_ptr[At(nameof(CoreFrame.Links))];
    public static readonly AssemblerMemoryOperand Data = __qword_ptr[At(nameof(CoreFrame.Data))];
    public static readonly AssemblerMemoryOperand Exits = __qword_ptr[At(nameof(CoreFrame.Exits))];
    public static readonly AssemblerMemoryOperand Pc = __dword_ptr[At(nameof(CoreFrame.Pc))];
    public static readonly AssemblerMemoryOperand Exit = __dword_ptr[At(nameof(CoreFrame.Exit))];

    /// <summary>The slots for the set number in rcx.</summary>
    public static readonly AssemblerMemoryOperand ReadFilterSlot = Indexed(nameof(CoreFrame.ReadFilter));
    public static readonly AssemblerMemoryOperand WriteFilterSlot = Indexed(nameof(CoreFrame.WriteFilter));

    private static readonly int RegistersOffset = OffsetOf(nameof(CoreFrame.Registers));
    private static readonly int FetchFilterOffset = OffsetOf(nameof(CoreFrame.FetchFilter));

    /// <summary>The frame pointer whose number, times 4, is in rcx.</summary>
    public static AssemblerMemoryOperand IndexedFramePointer =>
        __dword_ptr[rbx + rcx + (RegistersOffset + (CoreFrame.FirstFramePointer * sizeof(uint)))];

    public static AssemblerMemoryOperand Guest(int register) =>
        __dword_ptr[rbx + (RegistersOffset + (register * sizeof(uint)))];

    public static AssemblerMemoryOperand FetchFilterSlot(uint slot) =>
        __dword_ptr[rbx + (FetchFilterOffset + ((int)slot * sizeof(uint)))];

    private static int OffsetOf(string field) => (int)Marshal.OffsetOf<CoreFrame>(field);

    private static AssemblerMemoryOperand At(string field) => rbx + OffsetOf(field);

    private static AssemblerMemoryOperand Indexed(string field) => __dword_ptr[rbx + (rcx * 4) + OffsetOf(field)];
}
