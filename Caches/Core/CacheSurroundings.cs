using Spear2Emu.Caches.Energy;
using Spear2Emu.Caches.Rehearsals;
using Spear2Emu.Caches.Variation;
using Spear2Emu.Caches.Vulnerability;
using Spear2Emu.Common.Metrics;
using Spear2Emu.Memory;

namespace Spear2Emu.Caches.Core;

/// <summary>What the caches of one machine share.</summary>
/// <param name="LastLevel">The number of the level above memory, from 1 to 3.</param>
/// <param name="Program">Null for a trace, and where no mechanism needs it.</param>
internal sealed record CacheSurroundings(
    ulong Seed, CounterBank Counters, Clock Clock, MainMemory Memory, int LastLevel, RehearsalLog? RehearsalLog,
    ProgramFlow? Program, EnergySettings? Energy = null)
{
    public ExposureClock Exposure { get; } = new(Clock, Counters);

    /// <summary>The demand misses of all caches since reset.</summary>
    public Counter AllMisses { get; } = new("misses");
}
