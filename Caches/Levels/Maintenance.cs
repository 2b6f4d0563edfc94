using Spear2Emu.Caches.Core;
using Spear2Emu.Caches.Reporting;
using Spear2Emu.Memory;

namespace Spear2Emu.Caches.Levels;

/// <summary>
/// Copying back and invalidating, as Dinero IV defines them: on the line that holds an address in each cache, or on
/// all lines, from the core outwards. The traffic is counted, but the core does not wait for it.
/// </summary>
internal static class Maintenance
{
    /// <summary>Writes the line back from each cache in which it is dirty, and keeps it.</summary>
    public static void CopyBack(this Hierarchy hierarchy, ulong address, ulong cycle)
    {
        Access cause = CauseAt(cycle);
        foreach (Cache cache in hierarchy.Caches)
        {
            (int set, int way) = cache.Locate(address);
            if (way >= 0)
            {
                cache.Clean(set, way, cause);
            }

            foreach (ILineHolder holder in cache.Mechanisms.LineHolders)
            {
                holder.CopyBack(LineAddressOf(cache, address), cause);
            }
        }
    }

    /// <summary>Writes every dirty line back.</summary>
    public static void Flush(this Hierarchy hierarchy, ulong cycle)
    {
        Access cause = CauseAt(cycle);
        foreach (Cache cache in hierarchy.Caches)
        {
            // The order decides which of the lines hit in the next level. This one is Dinero IV's.
            for (int set = cache.Geometry.Sets - 1; set >= 0; set--)
            {
                IEnumerable<int> ways = (cache.Mechanisms.Replacement as IOrdersWays)?.NextVictimFirst(set)
                    ?? Enumerable.Range(0, cache.Geometry.Ways);
                foreach (int way in ways.ToList())
                {
                    cache.Clean(set, way, cause);
                }
            }

            Array.ForEach(cache.Mechanisms.LineHolders, holder => holder.Flush(cause));
        }
    }

    /// <summary>Drops the line from each cache. If it was dirty, its data is lost.</summary>
    public static void Invalidate(this Hierarchy hierarchy, ulong address)
    {
        foreach (Cache cache in hierarchy.Caches)
        {
            ulong lineAddress = LineAddressOf(cache, address);
            while (cache.Discard(address).WasPresent)
            {
                // A cache that has been resized may hold the line in several ways.
            }

            cache.Mechanisms.BackInvalidation?.Discard(lineAddress);
            cache.Mechanisms.Classifier?.Forget(lineAddress);
        }
    }

    public static void InvalidateAll(this Hierarchy hierarchy)
    {
        foreach (Cache cache in hierarchy.Caches)
        {
            foreach (ResidentLine line in CacheReport.Contents(cache))
            {
                cache.Drop(line.Set, line.Way);
            }

            Array.ForEach(cache.Mechanisms.LineHolders, holder => holder.DiscardAll());
            cache.Mechanisms.Classifier?.ForgetAll();
        }
    }

    private static Access CauseAt(ulong cycle) => new(AccessKind.Write, address: 0, sizeBytes: 0, pc: 0, cycle);

    private static ulong LineAddressOf(Cache cache, ulong address) => address & ~((ulong)cache.Geometry.LineBytes - 1);
}
