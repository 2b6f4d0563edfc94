using MathNet.Numerics.RootFinding;
using Spear2Emu.Emulator.Clocking;

namespace Spear2Emu.Studies.Models.Recycling;

/// <summary>What slack can buy instead of speed.</summary>
internal static class SlackUses
{
    /// <summary>
    /// The dynamic power, relative to a reference, at the supply that makes a program just as fast on both.
    /// </summary>
    public static double PowerAtEqualSpeed(
        RecycleSettings settings, TimeBudget program, Tuning tuning, Tuning reference)
    {
        // Memory takes the same time on both, so the cores have to.
        double slowing = program.CoreTime(reference) / program.CoreTime(tuning);
        double delay = slowing * Foundry.GateDelay(settings.Vdd, settings.Vt);
        double logOverdrive = Bisection.FindRoot(
            log => Math.Log(Foundry.GateDelay(settings.Vt + Math.Exp(log), settings.Vt) / delay), -30, 30, 1e-10);
        double vdd = settings.Vt + Math.Exp(logOverdrive);
        return Math.Pow(vdd / settings.Vdd, 2) * reference.Clock.Period / (tuning.Clock.Period * slowing);
    }

    /// <summary>The time that a loop's stages leave unused, on average.</summary>
    public static double SlackPerStage(Tuning tuning, int[] loop) =>
        Math.Max(0, tuning.Clock.Period - tuning.Graph.Setup - loop.Average(edge => tuning.Graph.Edges[edge].Longest));

    /// <summary>
    /// Takes repeaters out of the feedback paths for as long as the period holds. A path starts with segments and
    /// repeaters that all take the same time, about one FO4. A segment's delay grows with its length squared.
    /// </summary>
    public static (int Removed, int All) RemoveRepeaters(Tuning tuning)
    {
        Edge[] edges = [.. tuning.Graph.Edges];
        (int removed, int all) = (0, 0);
        foreach (int wire in Enumerable.Range(0, edges.Length).Where(edge => edges[edge].IsWire))
        {
            int repeaters = Math.Max(0, (int)Math.Round((edges[wire].Longest - 1) / 2));
            double unit = edges[wire].Longest / ((2 * repeaters) + 1);
            List<int> segments = [.. Enumerable.Repeat(1, repeaters + 1)];
            while (segments.Count > 1)
            {
                int first = Enumerable.Range(0, segments.Count - 1).MinBy(i => segments[i] * segments[i + 1]);
                double added = unit * ((2 * segments[first] * segments[first + 1]) - 1);
                Edge before = edges[wire];
                edges[wire] = before with { Longest = before.Longest + added, Shortest = before.Shortest + added };
                if (ClockSchedule.Solve(tuning.Graph with { Edges = edges })!.Period > tuning.Clock.Period + 1e-6)
                {
                    edges[wire] = before;
                    break;
                }

                segments[first] += segments[first + 1];
                segments.RemoveAt(first + 1);
                removed++;
            }

            all += repeaters;
        }

        return (removed, all);
    }
}
