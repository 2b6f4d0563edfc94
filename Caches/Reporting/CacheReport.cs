using Spear2Emu.Caches.Core;
using Spear2Emu.Caches.Description;
using Spear2Emu.Common.Metrics;

namespace Spear2Emu.Caches.Reporting;

/// <summary>One valid line of a cache.</summary>
internal readonly record struct ResidentLine(int Set, int Way, ulong Address, bool IsDirty);

/// <summary>Reads a cache's counts and contents for reports.</summary>
internal static class CacheReport
{
    public static Table Metrics(Cache cache, ulong instructions)
    {
        Table metrics = cache.Counters.Report(instructions);
        metrics["dirty_lines"] = (ulong)Contents(cache).Count(line => line.IsDirty);
        metrics["storage_bits"] = (ulong)StorageBits(cache);
        cache.Mechanisms.Report(metrics);
        if (cache.Description.HoldsBothSides)
        {
            cache.Counters.ReportSides(metrics);
        }
        return metrics;
    }

    public static IEnumerable<ResidentLine> Contents(Cache cache)
    {
        for (int set = 0; set < cache.Geometry.Sets; set++)
        {
            for (int way = 0; way < cache.Geometry.Ways; way++)
            {
                if (cache.Tags[set, way] is not TagStore.Empty and ulong line)
                {
                    yield return new ResidentLine(set, way, line << cache.Geometry.LineShift, cache.IsDirty(set, way));
                }
            }
        }
    }

    private static long StorageBits(Cache cache)
    {
        CacheGeometry geometry = cache.Geometry;
        int stateBits =
            cache.Description.GranulesPerLine * (cache.Description.Settings.Write == WritePolicy.Back ? 2 : 1);
        return ((long)geometry.Frames * ((8 * geometry.LineBytes) + geometry.TagBits + stateBits))
            + cache.Mechanisms.StorageBits;
    }
}
