using MathNet.Numerics.Statistics;
using Spear2Emu.Common;
using Spear2Emu.Emulator.Clocking;
using Spear2Emu.Studies.Models.Recycling;
using Spear2Emu.Tests.Support;

namespace Spear2Emu.Tests.Emulator;

internal sealed class ClockScheduleTests
{
    private static readonly Edge[] Ring = [new(0, 1, 20, 10), new(1, 2, 14, 7), new(2, 0, 17, 8.5)];

    [Test]
    public void SkewBringsARingFromItsSlowestStageToItsAverage()
    {
        ClockSchedule skewed = ClockSchedule.Solve(Graph(Ring))!;
        Assert.That(
            new[] { ClockSchedule.WithoutSkew(Graph(Ring))!.Period, skewed.Period },
            Is.EqualTo(new[] { 21.8, 18.8 }).Within(1e-9));
        Assert.That(skewed.Skews, Is.EqualTo(new[] { 0, 3, 0 }));
        Assert.That(skewed.CriticalLoop, Is.EqualTo("0-1-2"));
    }

    [Test]
    public void ADonorAnywhereInTheRingGivesItsSlackToAll([Range(0, 2)] int edge) =>
        Assert.That(Tuning.Skewed(Graph(Ring), edge)!.Clock.Period, Is.EqualTo(14.55).Within(1e-9));

    [Test]
    public void TheLoopWithTheWorstAverageIsCritical()
    {
        ClockSchedule clock = ClockSchedule.Solve(Graph([.. Ring, new(1, 0, 16, 8)]))!;
        Assert.That((Math.Round(clock.Period, 9), clock.CriticalLoop), Is.EqualTo((19.8, "0-1")));
    }

    [Test]
    public void AShortPathLimitsWhatItsStageCanBorrow()
    {
        ClockSchedule clock = ClockSchedule.Solve(Graph([Ring[0] with { Shortest = 2 }, Ring[1], Ring[2]]))!;
        Assert.That((Math.Round(clock.Period, 9), clock.CriticalLoop), Is.EqualTo((20.6, "hold 0-1")));
    }

    [Test]
    public void SkewSalvagesAChipThatFailsAHoldTimeUnlessTheWholeLoopDoes()
    {
        TimingGraph chip = Graph([Ring[0], Ring[1] with { Shortest = 0.5 }, Ring[2]]);
        Assert.That(ClockSchedule.WithoutSkew(chip), Is.Null);
        Assert.That(ClockSchedule.Solve(chip)!.Period, Is.EqualTo(18.8).Within(1e-9));
        Assert.That(ClockSchedule.Solve(Graph([.. Ring.Select(edge => edge with { Shortest = 0.5 })])), Is.Null);
    }

    [Test]
    public void SkewRaisesTheYieldOfFourNormalStagesAtOneSigma()
    {
        const int Chips = 10_000;
        var random = new SeededRandom(1);
        Edge Stage(int from, double delay) => new(from, (from + 1) % 4, delay, delay);
        TimingGraph[] chips =
        [
            .. Enumerable.Range(0, Chips).Select(_ => new TimingGraph(
                ["0", "1", "2", "3"],
                [.. Enumerable.Range(0, 4).Select(i => Stage(i, 20 + Foundry.DrawNormal(random)))], Setup: 0, Hold: 0)),
        ];
        double Yield(Func<TimingGraph, ClockSchedule?> clock) =>
            (double)chips.Count(chip => clock(chip)!.Period <= 21) / Chips;
        Assert.That(Yield(ClockSchedule.WithoutSkew), Is.EqualTo(0.501).Within(0.02));
        Assert.That(Yield(ClockSchedule.Solve), Is.EqualTo(0.977).Within(0.006));
    }

    [Test]
    public void TheSkewsMeetEveryBoundAndNoShorterPeriodHasAny() => Seeds.ForEach(300, random =>
    {
        const int Registers = 4;
        Edge Draw(double longest) =>
            new(random.Next(Registers), random.Next(Registers), longest, 0.8 + (random.NextDouble() * longest / 2));
        TimingGraph graph = Graph(
            [.. Enumerable.Range(0, 1 + random.Next(8)).Select(_ => Draw(5 + (20 * random.NextDouble())))], Registers);
        ClockSchedule clock = ClockSchedule.Solve(graph)!;

        // Floyd-Warshall on the same bounds, with the period a little shorter.
        double[] most = [.. Enumerable.Repeat(double.PositiveInfinity, Registers * Registers)];
        void Bound(int from, int to, double limit) =>
            most[(from * Registers) + to] = Math.Min(most[(from * Registers) + to], limit);
        foreach (Edge edge in graph.Edges)
        {
            double borrowed = clock.Skews[edge.To] - clock.Skews[edge.From];
            Assert.That(borrowed, Is.InRange(edge.Longest + 1.8 - clock.Period - 1e-5, edge.Shortest - 0.8 + 1e-5));
            Bound(edge.From, edge.To, edge.Shortest - 0.8);
            Bound(edge.To, edge.From, clock.Period - 1e-4 - edge.Longest - 1.8);
        }

        for (int i = 0; i < Registers * most.Length; i++)
        {
            (int via, int from, int to) = (i / most.Length, i / Registers % Registers, i % Registers);
            Bound(from, to, most[(from * Registers) + via] + most[(via * Registers) + to]);
        }

        Assert.That(Enumerable.Range(0, Registers).Min(i => most[i * (Registers + 1)]), Is.Negative);
    });

    [Test]
    public void TheFieldIsCorrelatedByTheSphericalFunction()
    {
        // Six cells of the first row are a quarter of the chip's width, which is half of phi.
        var (foundry, random) = (new Foundry(new RecycleSettings()), new SeededRandom(1));
        double[][] fields = [.. Enumerable.Range(0, 3000).Select(_ => foundry.DrawField(random))];
        Assert.That(Foundry.Correlation(0.25, 0.5), Is.EqualTo(0.3125));
        Assert.That(
            Correlation.Pearson(fields.Select(field => field[1]), fields.Select(field => field[7])),
            Is.EqualTo(0.3125).Within(0.06));
        Assert.That(fields.Select(field => field[100]).StandardDeviation(), Is.EqualTo(1).Within(0.05));
    }

    [Test]
    public void ATenthMoreThresholdSlowsAGate() =>
        Assert.That(Foundry.GateDelay(1, 0.165) / Foundry.GateDelay(1, 0.15), Is.EqualTo(1.0234).Within(5e-5));

    [Test]
    public void APathVariesAsTheSumOfItsGatesDoes()
    {
        var foundry = new Foundry(new RecycleSettings { CriticalPaths = 1, Edges = [[0, 1, 17], [1, 0, 9, 4]] });
        var random = new SeededRandom(1);
        double Noise() => Foundry.DrawNormal(random) * Math.Sqrt(0.5);
        double GateByGate(double vt, double leff) => Enumerable.Range(0, 17).Sum(_ =>
            (1 + (0.045 * (leff + Noise()))) * Math.Pow(0.85 / (1 - (0.15 * (1 + (0.09 * (vt + Noise()))))), 1.3));

        double[] expected = [.. Enumerable.Range(0, 2000).Select(_ => GateByGate(Noise(), Noise()))];
        TimingGraph[] chips = [.. Enumerable.Range(0, 2000).Select(seed => foundry.Make((ulong)seed))];
        double[] made = Array.ConvertAll(chips, chip => chip.Edges[0].Longest);
        Assert.That(made.Mean(), Is.EqualTo(expected.Mean()).Within(0.08));
        Assert.That(made.StandardDeviation(), Is.EqualTo(expected.StandardDeviation()).Within(8).Percent);
        Assert.That(chips.Select(chip => chip.Edges[1].Longest), Is.All.EqualTo(9), "wires do not vary");
    }

    [Test]
    public void TuningPassesALossToGiveEveryLoopADonorUnlessTheyCostTooMuch()
    {
        TimingGraph chip = TimingGraph.Of(new RecycleSettings());
        Tuning Tune(TimeBudget program) => Tuning.Search(chip, maxDonors: 2, tuning => program.Time(tuning, 18.8))!;

        // The jump loop then has three stages of 17 in four cycles.
        Tuning tuned = Tune(new TimeBudget(1, 0, Jumps: 0.05, Uses: 0.05));
        Assert.That((tuned.JumpStall, tuned.UseStall, Math.Round(tuned.Clock.Period, 9)), Is.EqualTo((1, 1, 14.55)));
        Assert.That(Tune(new TimeBudget(1, 0, Jumps: 0.1, Uses: 0.5)).Donors, Is.Empty);
    }

    [Test]
    public void SlackLowersTheSupplyUntilTheSpeedIsAsBefore()
    {
        // Without a threshold delay goes as V^-0.3, and the frequency ends up the same.
        double power = SlackUses.PowerAtEqualSpeed(
            new RecycleSettings { Vt = 0 },
            TimeBudget.ClockOnly,
            Tuning.Skewed(Graph(Ring))!,
            Tuning.WithoutSkew(Graph(Ring))!);
        Assert.That(power, Is.EqualTo(Math.Pow(18.8 / 21.8, 2 / 0.3)).Within(1e-6));
    }

    // A wire of 7 has three repeaters. Its first two removals cost 1 each, and the last 7. Its loop leaves it "room".
    [TestCase(7.5, 0)]
    [TestCase(8.5, 1)]
    [TestCase(15.9, 2)]
    [TestCase(16, 3)]
    public void RepeatersGoWhileTheirLoopHasSlack(double room, int removed)
    {
        Edge[] edges = [new(2, 2, 17, 17), new(0, 1, 34 - room, 34 - room), new(1, 0, 7, 7, IsWire: true)];
        Assert.That(SlackUses.RemoveRepeaters(Tuning.Skewed(Graph(edges))!), Is.EqualTo((removed, 3)));
    }

    private static TimingGraph Graph(Edge[] edges, int registers = 3) =>
        new([.. Enumerable.Range(0, registers).Select(number => $"{number}")], edges, Setup: 1.8, Hold: 0.8);
}
