using Spear2Emu.Common.Metrics;
using Spear2Emu.Memory;

namespace Spear2Emu.Caches;

/// <summary>What the caches of one machine share.</summary>
internal sealed record CacheSurroundings(ulong Seed, CounterBank Counters, Clock Clock, MainMemory Memory, bool HasL2, Foresight? Foresight);
