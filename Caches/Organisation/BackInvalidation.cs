using Spear2Emu.Caches.Core;
using Spear2Emu.Common.Metrics;

namespace Spear2Emu.Caches.Organisation;

/// <summary>Keeps an L2 inclusive: what it evicts leaves the caches above it too.</summary>
internal sealed class BackInvalidation(Cache[] above, int lineBytes, CounterBank bank)
{
    private readonly Counter _invalidations = bank.Create("back_invalidations");

    /// <summary>
    /// Call it before <see cref="Discard"/>. Caches that hold real bytes send their changes to the line down, the
    /// nearest to the core first, so that each passes on the newest.
    /// </summary>
    public void CollectChanges(ulong lineAddress)
    {
        foreach (Cache cache in above)
        {
            for (int offset = 0; offset < lineBytes && cache.Bits is not null; offset += cache.Geometry.LineBytes)
            {
                cache.Bits.Surrender(lineAddress + (ulong)offset);
            }
        }
    }

    /// <returns>Whether a copy above was dirty, in which case the L2's victim takes that data with it.</returns>
    public bool Discard(ulong lineAddress)
    {
        bool anyDirty = false;
        foreach (Cache cache in above)
        {
            for (int offset = 0; offset < lineBytes; offset += cache.Geometry.LineBytes)
            {
                (bool wasPresent, bool wasDirty) = cache.Discard(lineAddress + (ulong)offset);
                _invalidations.Add(wasPresent ? 1UL : 0);
                anyDirty |= wasDirty;
            }
        }

        return anyDirty;
    }

    public void Report(Table metrics) => metrics.Include(_invalidations);
}
