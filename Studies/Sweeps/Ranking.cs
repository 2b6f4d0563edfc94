using Spear2Emu.Common;

namespace Spear2Emu.Studies.Sweeps;

/// <summary>A machine over all workloads.</summary>
/// <param name="Slowdown">The geometric mean of its cost over each workload's least.</param>
internal sealed record Standing(SweepPoint Point, double Slowdown, ulong StorageBits);

/// <summary>One workload's runs by cost: cycles or another key. Only sound runs can be compared.</summary>
internal sealed class Ranking
{
    /// <summary>How much slower than the fastest a machine may be and still count as nearly as fast.</summary>
    public const double NearlyAsFast = 1.05;

    public Ranking(string workload, IReadOnlyList<SweepRun> runs, RankKey key = RankKey.Cycles)
    {
        (Workload, Key) = (workload, key);
        ILookup<bool, SweepRun> byEnding = runs.ToLookup(run => run.Result.IsSound);
        Finished = [.. byEnding[true].OrderBy(Cost).ThenBy(run => run.StorageBits)];
        Unfinished = [.. byEnding[false]];
        foreach (SweepRun run in Finished)
        {
            if (Front.Count == 0 || run.StorageBits < Front[^1].StorageBits
                || (run.StorageBits, Cost(run)) == (Front[^1].StorageBits, Cost(Front[^1])))
            {
                Front.Add(run);
            }
        }
    }

    public string Workload { get; }

    public RankKey Key { get; }

    /// <summary>The best first; of equals, the smallest.</summary>
    public IReadOnlyList<SweepRun> Finished { get; }

    public IReadOnlyList<SweepRun> Unfinished { get; }

    /// <summary>
    /// The Pareto front, best first: no other run is as good in cost and storage and better in one.
    /// </summary>
    public List<SweepRun> Front { get; } = [];

    /// <summary>The least storage that is nearly as fast as the fastest.</summary>
    public SweepRun? Thriftiest => Front.Where(run => Slowdown(run) <= NearlyAsFast).MinBy(run => run.StorageBits);

    /// <summary>
    /// The machines on which every workload finished, best first. One that finished nowhere is left out instead.
    /// </summary>
    public static List<Standing> Overall(IReadOnlyList<Ranking> rankings) =>
    [
        .. rankings
            .SelectMany(ranking => ranking.Finished.Select(run => (Run: run, Slowdown: ranking.Slowdown(run))))
            .GroupBy(entry => entry.Run.Point.Label)
            .Where(entries => entries.Count() == rankings.Count(ranking => ranking.Finished.Count > 0))
            .Select(entries => new Standing(
                entries.First().Run.Point,
                Math.Exp(entries.Average(entry => Math.Log(entry.Slowdown))),
                entries.First().Run.StorageBits))
            .OrderBy(standing => (standing.Slowdown, standing.StorageBits)),
    ];

    public double Cost(SweepRun run) => Key.CostOf(run.Result);

    /// <summary>Its cost over the least.</summary>
    public double Slowdown(SweepRun run) => Math.Max(1, Numbers.Ratio(Cost(run), Cost(Finished[0])));
}
