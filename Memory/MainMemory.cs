using System.Runtime.CompilerServices;

namespace Spear2Emu.Memory;

/// <summary>
/// The timing of the last level. Its contents are in <see cref="CodeMemory"/> and <see cref="DataMemory"/>.
/// </summary>
internal sealed class MainMemory(MemorySettings settings) : IMemoryPort
{
    private readonly bool _stalls = settings.Kind == MemoryKind.External;

    // Nearly every transfer has the size of the one before, which saves a division.
    private (int Bytes, int Cycles) _latestTransfer = (-1, 0);

    public MemorySettings Settings => settings;

    public int SingleAccessCycles { get; } =
        settings.Kind == MemoryKind.External ? InCoreCycles(settings.Latency, settings) : 0;

    /// <summary>The share of its full speed at which the core runs now. Only <see cref="Serve"/> heeds it.</summary>
    public double CoreSpeed { get; set; } = 1;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public int Serve(in Access access)
    {
        int cycles = SingleAccessCycles;
        if (access.Has(AccessTraits.LineTransfer))
        {
            cycles = access.SizeBytes == _latestTransfer.Bytes ? _latestTransfer.Cycles : Remember(access.SizeBytes);
        }

        return CoreSpeed == 1 ? cycles : (int)Math.Round(cycles * CoreSpeed);
    }

    public long WorstCaseCycles(int sizeBytes) => TransferCycles(sizeBytes);

    public int TransferCycles(int bytes) => !_stalls ? 0 : InCoreCycles(
        settings.Latency + settings.BurstSetup + (settings.BeatCycles * ((bytes - 1) / settings.BusBytes)), settings);

    [MethodImpl(MethodImplOptions.NoInlining)]
    private int Remember(int bytes)
    {
        _latestTransfer = (bytes, TransferCycles(bytes));
        return _latestTransfer.Cycles;
    }

    private static int InCoreCycles(int cycles, MemorySettings settings) =>
        settings.RelativeFrequency == 1 ? cycles : (int)Math.Round(cycles * settings.RelativeFrequency);
}
