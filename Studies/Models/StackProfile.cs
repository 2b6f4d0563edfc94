namespace Spear2Emu.Studies.Models;

/// <summary>How deep in its set's LRU order each reference to a cache was found.</summary>
/// <param name="rows">For each set, its hits at each depth from the most recent line on, and then its misses.</param>
internal sealed class StackProfile(long[][] rows)
{
    private readonly long[][] _misses = Array.ConvertAll(rows, MissesByWaysLost);

    public long[][] Rows => rows;

    public int Sets => rows.Length;

    public int Ways => rows[0].Length - 1;

    /// <summary>The cache's misses if every set has lost 0, 1, ... ways.</summary>
    public long[] Misses => field ??= [.. Enumerable.Range(0, Ways + 1).Select(lost => _misses.Sum(set => set[lost]))];

    public long References => Misses[Ways];

    public long MissesOf(int set, int waysLost) => _misses[set][waysLost];

    public long ExtraMissesOf(int set, int waysLost) => _misses[set][waysLost] - _misses[set][0];

    public long MissesWith(IEnumerable<int> faultsBySet) => faultsBySet.Select((lost, set) => _misses[set][lost]).Sum();

    private static long[] MissesByWaysLost(long[] row)
    {
        long sum = 0;
        return [.. row.AsEnumerable().Reverse().Select(count => sum += count)];
    }
}
