using Spear2Emu.Emulator.Pipeline;
using Spear2Emu.Isa;
using Spear2Emu.Memory;

namespace Spear2Emu.Emulator.Inspection;

/// <summary>One unfrozen cycle with the freeze that it causes, or one cycle of sleep.</summary>
internal struct Beat
{
    public ulong Start;
    public ulong End;
    public int FetchStall;
    public int DataStall;
    public bool IsAsleep;

    /// <summary>Counts the unfrozen cycles.</summary>
    public long Number;
    public uint FetchPc;
    public int FetchWord;
    public DecodeLatch Decode;
    public ExecuteLatch Execute;
    public WriteBackLatch WriteBack;

    /// <summary>What decode has made of its word, with the registers that it has read.</summary>
    public ExecuteLatch Decoded;

    /// <summary>What execute held the cycle before, which is now in write-back.</summary>
    public ExecuteLatch Retiring;

    /// <summary>The jump that any bubbles stem from.</summary>
    public uint LatestJump;
    public byte StatusBefore;
    public byte StatusAfter;
    public bool Completes;

    /// <summary>The address that a taken jump or an interrupt entry leads to.</summary>
    public uint? Target;
    public WriteBackLatch Result;
    public (AccessKind Kind, uint Address, int SizeBytes)? Data;
    public long FirstLookup;
    public long EndLookup;
    public bool WritesBack;

    public readonly bool IsSkipped =>
        Execute.HasCode && !Execute.Instruction.Definition.RunsWhen((StatusBefore & StatusFlags.Cond) != 0);
}
