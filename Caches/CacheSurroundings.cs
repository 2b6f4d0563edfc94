using Spear2Emu.Caches.Energy;
using Spear2Emu.Caches.Variation;
using Spear2Emu.Caches.Vulnerability;
using Spear2Emu.Common.Metrics;
using Spear2Emu.Memory;

namespace Spear2Emu.Caches;

/// <summary>What the caches of one machine share.</summary>
/// <param name="Program">Null for a trace, and where no mechanism needs it.</param>
internal sealed record CacheSurroundings(
    ulong Seed, CounterBank Counters, Clock Clock, MainMemory Memory, bool HasL2, Foresight? Foresight,
    ProgramFlow? Program, EnergySettings? Energy = null)
{
    public ExposureClock Exposure { get; } = new(Clock, Counters);
}
