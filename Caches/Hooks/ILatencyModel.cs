using Spear2Emu.Memory;

namespace Spear2Emu.Caches;

/// <summary>
/// Makes some accesses take longer than the cache's hit latency and its misses do. The cycles of several models add
/// up. One that declares what repeated hits do to it also declares that they take no extra cycles.
/// </summary>
public interface ILatencyModel
{
    /// <summary>A bound on what <see cref="ExtraCycles"/> returns, up to 10,000. It is read once.</summary>
    int MostCycles { get; }

    /// <summary>Called at the end of each access, prefetches included, unless it has passed the cache by.</summary>
    /// <param name="way">Where the line was found, or has been put.</param>
    int ExtraCycles(int setIndex, int way, bool isHit, in Access access);
}
