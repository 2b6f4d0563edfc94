namespace Spear2Emu.Memory;

/// <summary>
/// The timing of the last level. Its contents are in <see cref="CodeMemory"/> and <see cref="DataMemory"/>.
/// </summary>
internal sealed class MainMemory(MemorySettings settings) : IMemoryPort
{
    private readonly bool _stalls = settings.Kind == MemoryKind.External;

    public MemorySettings Settings => settings;

    public int SingleAccessCycles { get; } =
        settings.Kind == MemoryKind.External ? InCoreCycles(settings.Latency, settings) : 0;

    /// <summary>The share of its full speed at which the core runs now. Only <see cref="Serve"/> heeds it.</summary>
    public double CoreSpeed { get; set; } = 1;

    public int Serve(in Access access)
    {
        int cycles = access.Has(AccessTraits.LineTransfer) ? TransferCycles(access.SizeBytes) : SingleAccessCycles;
        return CoreSpeed == 1 ? cycles : (int)Math.Round(cycles * CoreSpeed);
    }

    public long WorstCaseCycles(int sizeBytes) => TransferCycles(sizeBytes);

    public int TransferCycles(int bytes) => !_stalls ? 0 : InCoreCycles(
        settings.Latency + settings.BurstSetup + (settings.BeatCycles * ((bytes - 1) / settings.BusBytes)), settings);

    private static int InCoreCycles(int cycles, MemorySettings settings) =>
        settings.RelativeFrequency == 1 ? cycles : (int)Math.Round(cycles * settings.RelativeFrequency);
}
