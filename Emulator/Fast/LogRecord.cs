using System.Runtime.InteropServices;

namespace Spear2Emu.Emulator.Fast;

internal enum LogKind : ushort
{
    Fetch,

    /// <summary>From this cycle on, fetches run from the record's address.</summary>
    Jump,
    Load,
    Store,
}

/// <summary>Something that the hierarchy has to be told of, noted by a block as it runs.</summary>
/// <param name="Address">An instruction index, or the byte address of a load or store.</param>
/// <param name="Pc">The instruction in execute or, during a bubble, the one that the pipeline is waiting for.</param>
/// <param name="Remaining">What was left of the budget when the record's cycle began.</param>
[StructLayout(LayoutKind.Sequential)]
internal readonly record struct LogRecord(uint Address, uint Pc, int Remaining, LogKind Kind, ushort SizeBytes)
{
    // Where translated code finds the fields.
    public const int PcOffset = 4;
    public const int RemainingOffset = 8;
    public const int KindAndSizeOffset = 12;
    public const int Bytes = 16;
}
