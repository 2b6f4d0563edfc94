using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using Spear2Emu.Isa;

namespace Spear2Emu.Emulator.Fast;

/// <summary>Why a block was left, and so what <see cref="CoreFrame.Pc"/> means.</summary>
internal enum BlockExit
{
    /// <summary>The instruction at Pc executes next.</summary>
    FellThrough,

    /// <summary>A jump to Pc was taken; its bubbles are still to come.</summary>
    Jumped,

    /// <summary>The instruction at Pc accesses a module or faults, and was not run.</summary>
    NeedsPipeline,
}

/// <summary>
/// The state that the interpreter and translated code share while the fast engine runs. It never moves.
/// </summary>
[StructLayout(LayoutKind.Sequential)]
internal unsafe struct CoreFrame
{
    /// <summary>In <see cref="Registers"/>, the frame pointers follow r0 to r15.</summary>
    public const int FirstFramePointer = 16;

    /// <summary>Always 0. Adding it to an immediate lets the interpreter treat both kinds of operand alike.</summary>
    public const int ZeroRegister = 20;

    /// <summary>In <see cref="FlagOperation"/>: <see cref="Flags"/> is up to date.</summary>
    public const Operation FlagsAreCurrent = Operation.Move;

    public RegisterFile Registers;

    // Few instructions read Z, N, C or V, so they are not computed. The last operation that set them is noted
    // instead, with its inputs.
    public uint FlagA;
    public uint FlagB;
    public Operation FlagOperation;
    public byte FlagCarryIn;

    public byte Cond;

    /// <summary>C as 0 or 1, while the flags are current or a translated block knows that it will need it.</summary>
    public byte Carry;

    /// <summary>Cycles that may still be run.</summary>
    public int Remaining;

    public uint Loads;
    public uint Stores;
    public uint Jumps;

    /// <summary>Where the next record goes.</summary>
    public LogRecord* Log;

    /// <summary>Translated code by entry; see <see cref="Native.NativeBackend"/>.</summary>
    public nint* Links;

    public byte* Data;

    /// <summary>The counts of <see cref="BlockExits"/>, while there is a profiler.</summary>
    public ulong* Exits;

    /// <summary>Where the next record of a <see cref="Profiling.ProfileLog"/> goes, while there is one.</summary>
    public uint* ProfileLog;
    public uint Pc;
    public BlockExit Exit;

    /// <summary>The status byte's Z, N, C and V.</summary>
    public byte Flags;

    // For each group of sets, the line on which a hit need not be logged; see LogPlan.
    public LineFilter FetchFilter;
    public LineFilter ReadFilter;
    public LineFilter WriteFilter;

    public void SetFlags(byte status)
    {
        Flags = (byte)(status & StatusFlags.Arithmetic);
        Carry = (byte)((status & StatusFlags.Carry) != 0 ? 1 : 0);
        FlagOperation = FlagsAreCurrent;
    }

    public void BringFlagsUpToDate(in Alu alu)
    {
        if (FlagOperation != FlagsAreCurrent)
        {
            byte status = FlagCarryIn != 0 ? StatusFlags.Carry : (byte)0;
            alu.Execute(FlagOperation, FlagA, FlagB, ref status);
            SetFlags(status);
        }
    }
}

[InlineArray(CoreFrame.ZeroRegister + 1)]
internal struct RegisterFile
{
    private uint _first;
}

[InlineArray(MaxSlots)]
internal struct LineFilter
{
    public const int MaxSlots = 1024;
    public const uint NoLine = uint.MaxValue;

    private uint _first;
}
