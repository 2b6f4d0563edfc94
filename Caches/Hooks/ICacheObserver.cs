using Spear2Emu.Memory;

namespace Spear2Emu.Caches;

/// <summary>
/// Watches a cache. A policy or prefetcher may also be an observer, to learn more than its own calls tell.
/// </summary>
public interface ICacheObserver
{
    /// <summary>Called after each lookup, prefetches included, and before it changes anything.</summary>
    /// <param name="way">Where the line's tag was found, or -1.</param>
    /// <param name="isHit">False although the tag was found, if the sub-line that is needed is absent.</param>
    void OnLookup(int setIndex, int way, bool isHit, in Access access)
    {
    }

    /// <summary>
    /// Called when a line leaves, as a victim (before the fill that displaces it) or by invalidation.
    /// </summary>
    /// <param name="lineAddress">The address of its first byte.</param>
    void OnEvict(int setIndex, int way, ulong lineAddress, bool isDirty)
    {
    }

    /// <summary>Called when a miss has put its line in <paramref name="way"/>.</summary>
    void OnAllocate(int setIndex, int way, in Access access)
    {
    }
}
