using Spear2Emu.Common.Settings;

namespace Spear2Emu.Memory;

internal enum MemoryKind
{
    External,
    Internal,
}

/// <summary>The <c>[memory]</c> table. The defaults give a line the thesis' cost of 9 cycles plus one a word.</summary>
internal sealed record MemorySettings
{
    [Setting("Internal memory is on the chip and never stalls.")]
    public MemoryKind Kind { get; init; }

    [Setting("Data memory; 16MiB, or 32KiB on the 16-bit data path.", Unit = "bytes", Min = 4, Max = 1 << 30)]
    [AppliesOnly(nameof(MayRunProgram), "to programs")]
    public int? DataSize { get; init; }

    [Setting("Cycles for a single access.", Max = 10_000)]
    [AppliesOnly(nameof(IsExternal), "with kind = \"external\"")]
    public int Latency { get; init; } = 9;

    [Setting("Extra cycles to start a line transfer.", Max = 10_000)]
    [AppliesOnly(nameof(TransfersLines), "with kind = \"external\" and a cache")]
    public int BurstSetup { get; init; } = 1;

    [Setting("Cycles for each beat of a line transfer after the first.", Max = 1000)]
    [AppliesOnly(nameof(TransfersLines), "with kind = \"external\" and a cache")]
    public int BeatCycles { get; init; } = 1;

    [Setting("Bytes in a beat.", Unit = "bytes", Min = 1, Max = 4096)]
    [AppliesOnly(nameof(TransfersLines), "with kind = \"external\" and a cache")]
    public int BusBytes { get; init; } = 4;

    /// <summary>No key: how fast the core's clock is, over the one that the cycles above are given in.</summary>
    public double RelativeFrequency { get; init; } = 1;

    public static int DefaultDataSize(int width) => width == 16 ? AddressSpace.ModuleWindowBytes : 16 << 20;

    public static bool MayRunProgram(MachineUse use) => use.Driver != Driver.Trace;

    public bool IsExternal() => Kind == MemoryKind.External;

    public bool TransfersLines(MachineUse use) => IsExternal() && use.HasCaches;
}
