namespace Spear2Emu.Emulator.Clocking;

/// <summary>A chip with its donor stages and its clock.</summary>
/// <param name="Donors">The edges that have a donor behind them.</param>
internal sealed record Tuning(TimingGraph Graph, ClockSchedule Clock, int[] Donors)
{
    /// <summary>On the SPEAR2, the cycles that a use of the preceding result waits.</summary>
    public int UseStall => Donors.Count(edge => (Stage)edge is Stage.Execute or Stage.WriteBack);

    /// <summary>On the SPEAR2, the cycles that a taken jump loses besides its two.</summary>
    public int JumpStall => Donors.Length - UseStall;

    /// <returns>Null if the chip is rejected.</returns>
    public static Tuning? WithoutSkew(TimingGraph chip) =>
        ClockSchedule.WithoutSkew(chip) is { } clock ? new Tuning(chip, clock, []) : null;

    /// <returns>Null if the chip is rejected.</returns>
    public static Tuning? Skewed(TimingGraph chip, params int[] donors)
    {
        TimingGraph graph = donors.Aggregate(chip, (before, edge) => before.WithDonor(edge));
        return ClockSchedule.Solve(graph) is { } clock ? new Tuning(graph, clock, donors) : null;
    }

    /// <summary>
    /// The paper's Donor algorithm: add the best donor to the critical loop, again and again, and keep the best step.
    /// A step may be a loss that the next makes good, since the clock gains only once every loop has a donor.
    /// </summary>
    /// <param name="time">What is to be least.</param>
    public static Tuning? Search(TimingGraph chip, int maxDonors, Func<Tuning, double> time)
    {
        List<Tuning> steps = [];
        for (Tuning? step = Skewed(chip); step is not null; step = steps.Count > maxDonors ? null : Next(step))
        {
            steps.Add(step);
        }

        return steps.MinBy(time);

        // Each stage has one spare register. A loop through one register cannot take another and stay what it is.
        Tuning? Next(Tuning step) => step.Clock.CriticalEdges.Except(step.Donors)
            .Where(edge => edge < chip.Edges.Count && !chip.Edges[edge].IsSelfLoop)
            .Select(edge => Skewed(chip, [.. step.Donors, edge]))
            .OfType<Tuning>()
            .MinBy(time);
    }
}
