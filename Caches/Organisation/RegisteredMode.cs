using Spear2Emu.Common.Settings;
using Spear2Emu.Memory;

namespace Spear2Emu.Caches.Organisation;

/// <summary>
/// The thesis' <c>reg_mode</c>, which shortens the hardware's longest path so that larger caches fit the clock.
/// </summary>
[Mechanism("registered", "A register on the way to the next level: each request leaves a cycle later.")]
internal sealed class RegisteredMode(CacheContext cache) : IMemoryPort, IIgnoresRepeatedHits
{
    private readonly IMemoryPort _next = cache.Next;

    public int Serve(in Access access) => 1 + _next.Serve(access.After(1));

    public long WorstCaseCycles(int sizeBytes) => 1 + _next.WorstCaseCycles(sizeBytes);
}
