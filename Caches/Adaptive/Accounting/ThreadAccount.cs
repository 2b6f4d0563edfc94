using Spear2Emu.Common.Metrics;

namespace Spear2Emu.Caches.Adaptive.Accounting;

/// <summary>
/// One thread's hits at each LRU depth during an interval, and its misses after them. No configuration changes these
/// counts, so they give the thread's time under every one.
/// </summary>
internal sealed class ThreadAccount(int ways)
{
    public const int L1D = 0;
    public const int L2 = 1;

    private readonly ulong[][] _counts = [new ulong[ways + 1], new ulong[ways + 1]];

    public double References => _counts[L1D].Sum(count => (double)count);

    /// <summary>The paper's equation 3: all threads' time over all their references.</summary>
    public static double Amat(IEnumerable<ThreadAccount> threads, Partitioning config, double memoryNs) =>
        threads.Sum(thread => thread.TimeNs(config, memoryNs)) / threads.Sum(thread => thread.References);

    /// <summary>Its equation 6: the harmonic mean of the threads' own AMATs, weighted by their references.</summary>
    public static double Hamat(IEnumerable<ThreadAccount> threads, Partitioning config, double memoryNs) =>
        threads.Sum(thread => thread.References)
        / threads.Sum(thread => thread.References * thread.References / thread.TimeNs(config, memoryNs));

    public void Count(int level, int depth) => _counts[level][depth]++;

    public void Clear() => Array.ForEach(_counts, counts => Array.Clear(counts));

    public Table Describe(int thread) =>
        new() { ["thread"] = (ulong)thread, ["l1d"] = _counts[L1D].ToArray(), ["l2"] = _counts[L2].ToArray() };

    private double TimeNs(Partitioning config, double memoryNs)
    {
        double cycles = 0;
        for (int depth = 0; depth <= ways; depth++)
        {
            cycles += (_counts[L1D][depth] * (double)config.CyclesAt(L1D, depth))
                + (_counts[L2][depth] * (double)config.CyclesAt(L2, depth));
        }

        return (cycles / config.Ghz) + (memoryNs * _counts[L2][ways]);
    }
}
