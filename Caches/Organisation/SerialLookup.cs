using Spear2Emu.Common.Settings;
using Spear2Emu.Memory;

namespace Spear2Emu.Caches.Organisation;

internal sealed record SerialLookupSettings
{
    [Setting("Cycles that a hit adds to hit-latency, to read the data array.", Min = 1, Max = 10_000)]
    public int DataCycles { get; init; } = 1;
}

/// <summary>Large caches save energy by reading only the way that has hit, so a miss never pays for the data.</summary>
[Mechanism("serial-lookup", "Reads the tags in hit-latency cycles, and the data array only after a hit.")]
internal sealed class SerialLookup(SerialLookupSettings settings) : ILatencyModel
{
    public int MostCycles => settings.DataCycles;

    public int ExtraCycles(int setIndex, int way, bool isHit, in Access access) => isHit ? settings.DataCycles : 0;
}
