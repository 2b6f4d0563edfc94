namespace Spear2Emu.Memory;

/// <summary>Where code and extension modules sit among byte addresses.</summary>
internal static class AddressSpace
{
    public const int MaxThreads = 4;

    /// <summary>The lowest of the two address bits that hold a thread's number.</summary>
    public const int ThreadShift = 60;

    public const int InstructionBytes = 2;

    /// <summary>Below the core, code and data share one address space, with code from here on.</summary>
    public const ulong CodeBase = 0x8000_0000;

    /// <summary>The modules take this much from the top of the data space.</summary>
    public const int ModuleWindowBytes = 32 << 10;

    public const int ModuleBytes = 32;

    public static ulong OfInstruction(uint index) => CodeBase + ((ulong)index * InstructionBytes);
}
