namespace Spear2Emu.Emulator.Clocking;

/// <summary>A clock period, and how late the clock reaches each register.</summary>
/// <param name="CriticalLoop">The name of what keeps the period from being shorter.</param>
/// <param name="CriticalEdges">The edges in it.</param>
internal sealed record ClockSchedule(double Period, double[] Skews, string CriticalLoop, int[] CriticalEdges)
{
    private const double Tolerance = 1e-9;

    /// <returns>Null if a hold time is violated.</returns>
    public static ClockSchedule? WithoutSkew(TimingGraph graph)
    {
        (int index, Edge edge) = graph.Edges.Index().MaxBy(each => each.Item.Longest);
        string name = $"{graph.Registers[edge.From]} to {graph.Registers[edge.To]}";
        return graph.Edges.Any(each => each.Shortest < graph.Hold)
            ? null
            : new ClockSchedule(graph.SlowestStage, new double[graph.RegisterCount], name, [index]);
    }

    /// <summary>
    /// The shortest period that any skews allow. Setup and hold times bound differences of skews, and such bounds can
    /// be met unless they form a negative cycle. Each cycle that is found raises the period to where it is zero.
    /// </summary>
    /// <returns>Null if no skews meet the hold times.</returns>
    public static ClockSchedule? Solve(TimingGraph graph)
    {
        Bound[] bounds =
        [
            .. graph.Edges.Select(
                (edge, i) => new Bound(edge.To, edge.From, -edge.Longest - graph.Setup, IsSetup: true, i)),
            .. graph.Edges.Select(
                (edge, i) => new Bound(edge.From, edge.To, edge.Shortest - graph.Hold, IsSetup: false, i)),
        ];
        double[] skews = new double[graph.RegisterCount];
        double period = 0;
        List<Bound> critical = [bounds[0]];
        while (FindNegativeCycle(bounds, period, skews) is { } cycle)
        {
            if (!cycle.Exists(bound => bound.IsSetup))
            {
                return null;
            }

            (period, critical) = (-cycle.Sum(bound => bound.Limit) / cycle.Count(bound => bound.IsSetup), cycle);
        }

        string name = graph.NameOf(critical.Select(bound => bound.To));
        return new ClockSchedule(
            period,
            Array.ConvertAll(skews, skew => Math.Round(skew - skews[0], 6) + 0.0),
            critical.TrueForAll(bound => bound.IsSetup) ? name : $"hold {name}",
            [.. critical.Select(bound => bound.Edge).Distinct().Order()]);
    }

    /// <summary>Bellman-Ford. If there is no such cycle, it leaves skews that meet every bound.</summary>
    /// <returns>The cycle backwards, which for setup bounds is the way that the data flows.</returns>
    private static List<Bound>? FindNegativeCycle(Bound[] bounds, double period, double[] skews)
    {
        Array.Clear(skews);
        var tightest = new Bound[skews.Length];
        int changed = 0;
        for (int round = 0; round <= skews.Length && changed >= 0; round++)
        {
            changed = -1;
            foreach (Bound bound in bounds)
            {
                double latest = skews[bound.From] + bound.Limit + (bound.IsSetup ? period : 0);
                if (latest < skews[bound.To] - Tolerance)
                {
                    (skews[bound.To], tightest[bound.To], changed) = (latest, bound, bound.To);
                }
            }
        }

        if (changed < 0)
        {
            return null;
        }

        // The last change may lie behind the cycle, but not by more steps than there are registers.
        List<Bound> cycle = [tightest[skews.Aggregate(changed, (register, _) => tightest[register].From)]];
        while (cycle[^1].From != cycle[0].To)
        {
            cycle.Add(tightest[cycle[^1].From]);
        }

        return cycle;
    }

    /// <summary>Skew[To] - skew[From] is at most the limit, plus the period for a setup time.</summary>
    private readonly record struct Bound(int From, int To, double Limit, bool IsSetup, int Edge);
}
