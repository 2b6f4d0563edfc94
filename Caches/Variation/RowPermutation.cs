using Spear2Emu.Caches.Core;

namespace Spear2Emu.Caches.Variation;

/// <summary>
/// Block rearrangement: each way's decoder permutes its rows within aligned groups. It is fixed when the chip is
/// tested, so it changes which latencies a set has, and nothing else.
/// </summary>
internal static class RowPermutation
{
    /// <param name="latencies">By row and way.</param>
    /// <returns>By set and way, the row that serves it.</returns>
    public static int[] Of(Rearrangement kind, CacheGeometry geometry, int group, int[] latencies, int fastest)
    {
        int[] rowOfFrame = new int[geometry.Frames];
        for (int first = 0; first < geometry.Sets; first += group)
        {
            int pointer = 0;
            for (int way = 0; way < geometry.Ways; way++)
            {
                int LatencyOf(int row) => latencies[geometry.FrameOf(row, way)];
                int[] rows = [.. Enumerable.Range(first, group)];
                IEnumerable<int> fast = rows.Where(row => LatencyOf(row) == fastest);
                IEnumerable<int> slow = rows.Where(row => LatencyOf(row) > fastest);
                int[] order = kind switch
                {
                    Rearrangement.Gather => [.. fast, .. slow.Reverse().OrderBy(LatencyOf)],
                    Rearrangement.Spread => Deal([.. slow.OrderByDescending(LatencyOf)], new(fast), ref pointer),
                    _ => rows,
                };
                for (int i = 0; i < group; i++)
                {
                    rowOfFrame[geometry.FrameOf(first + i, way)] = order[i];
                }
            }
        }

        return rowOfFrame;
    }

    /// <param name="pointer">The set that is due for the next slow row. It carries over from way to way.</param>
    private static int[] Deal(int[] slow, Queue<int> fast, ref int pointer)
    {
        int[] order = new int[slow.Length + fast.Count];
        for (int set = 0; set < order.Length; set++)
        {
            int turn = (set - pointer + order.Length) % order.Length;
            order[set] = turn < slow.Length ? slow[turn] : fast.Dequeue();
        }

        pointer = (pointer + slow.Length) % order.Length;
        return order;
    }
}
