using Spear2Emu.Caches.Energy;
using Spear2Emu.Common;
using Spear2Emu.Common.Metrics;
using Spear2Emu.Emulator.Results;
using Spear2Emu.Emulator.Running;
using Spear2Emu.Loader;
using Spear2Emu.Tests.Support;

namespace Spear2Emu.Tests.Caches;

internal sealed class EnergyTests
{
    private const string Cache = "l1d.size=32KiB l1d.line=32 l1d.ways=4";

    [Test]
    public void AnIdleCacheLeaksForEveryDataBit() =>
        Assert.That(CacheBench.Play($"energy=on {Cache}", "+1000").Energy("l1d.leakage_nj"),
            Is.EqualTo(218.89).Within(0.005));

    [TestCase(16, 2, 0.164)]
    [TestCase(32, 8, 0.049 + (8 * 0.0613))]
    [TestCase(64, 1, 0.1103 * 1.057018)]
    public void AnAccessIsPricedFromTheTableOrElseFromTheFit(int kibibytes, int ways, double nanojoules) =>
        Assert.That(new EnergySettings().PriceOfAccess(1024 * kibibytes, ways), Is.EqualTo(nanojoules).Within(1e-6));

    [Test]
    public void LookupsFillsWriteBacksAndTransfersAreEachChargedOnce()
    {
        // Three lookups, two fills and a write-back; each of the last three takes 13 cycles.
        var bench = CacheBench.Play(
            "l1d.size=1KiB l1d.line=16 l1d.write=back energy.access-nj=[[1,1,2]] energy.tag-nj=0.5 "
            + "energy.memory-nj=100 energy.leak-fj=0 energy.core-nj=1 energy.clock-hz=500e6",
            "W0 R4 R400");
        using (Assert.EnterMultipleScope())
        {
            Assert.That(bench.Energy("l1d.dynamic_nj"), Is.EqualTo(13.5));
            Assert.That(bench.Energy("memory.dynamic_nj"), Is.EqualTo(300));
            Assert.That(bench.Energy("core.dynamic_nj"), Is.EqualTo(42));
            Assert.That(bench.Energy("time_ns"), Is.EqualTo(84));
            Assert.That(bench.Energy("edp"), Is.EqualTo(355.5e-9 * 84e-9).Within(1e-9).Percent);
            Assert.That(bench.Hierarchy.Energy!.Report()["illustrative"], Is.False);
        }
    }

    [Test]
    public void TimeFollowsTheClockOfARecycledChip()
    {
        RunResult result = Simulation.Run(
            Runs.Machine(settings: "energy=on core.recycle.mode=var"),
            new RandomPrograms(new SeededRandom(1, "test"), 32).Create(), new RunOptions { MaxCycles = 10_000 });
        double frequency = (double)result.Core.At("recycle.relative_frequency");

        Assert.That(frequency, Is.Not.EqualTo(1));
        Assert.That(result.Energy["time_ns"], Is.EqualTo(result.Cycles / frequency).Within(1e-6));
    }

    [TestCase("energy.access-nj=[[32,4]]", "rows of")]
    [TestCase("energy.access-fit=[1,2]", "[a, b, c]")]
    [TestCase("energy.memory=1", "memory-nj")]
    public void BadCoefficientsAreRefused(string settings, string advice) =>
        Assert.That(
            () => Runs.Machine(settings: settings), Throws.TypeOf<InputException>().With.Message.Contains(advice));

    [Test]
    public void MeasuringChangesNoCountAndTheSeriesAddsUpToTheRunOnEveryEngine() => Seeds.ForEach(60, random =>
    {
        ProgramImage program = new RandomPrograms(random, 32).Create();
        string settings = new RandomMachines(random).Create();
        var options = new RunOptions { TranslateAtOnce = true, MaxCycles = random.Next(3) == 0 ? 5000UL : 1_000_000 };
        RunResult plain = Simulation.Run(Runs.BareMachine(settings), program, options);
        options = options with { Interval = 50 + (ulong)random.Next(500) };
        RunResult[] metered = Array.ConvertAll(Runs.Engines, engine =>
            Simulation.Run(Runs.BareMachine(settings).WithEnergy(), program, options with { Engine = engine }));
        RunResult result = metered[0];
        double Sum(string column) => result.Intervals.Sum(row => Convert.ToDouble(row[column], null));

        Assert.That(metered.Select(run => Runs.Json(run.Describe())).Distinct().Count(), Is.EqualTo(1), settings);
        Assert.That((result.Cycles, Runs.Json(result.Caches)), Is.EqualTo((plain.Cycles, Runs.Json(plain.Caches))));
        Assert.That(result.Intervals.SkipLast(1).Select(row => row["instructions"]), Is.All.EqualTo(options.Interval));
        Assert.That(Sum("cycles"), Is.EqualTo(result.TotalCycles ?? result.Cycles), settings);
        if (result.TotalCycles is null)
        {
            Assert.That(Sum("energy_nj"), Is.EqualTo(result.Energy["total_nj"]).Within(1e-6).Percent, settings);
        }
    });

    [Test]
    public void WarmUpIsLeftOutOfTheEnergyButNotOfTheSeries()
    {
        Table result = TraceRuns.Replay(
            "0 0\n0 0\n0 0\n0 4\n0 40\n", $"energy=on {Cache}", new() { WarmUpInstructions = 2, Interval = 2 });
        var rows = (IReadOnlyList<Table>)result["intervals"];

        Assert.That(result.At("energy.l1d.dynamic_nj"), Is.EqualTo((4 * 0.294) + (3 * 0.012)).Within(1e-9));
        Assert.That(rows.Select(row => row.At("l1d.miss_rate")), Is.EqualTo(new[] { 0.5, 0, 1 }));
        Assert.That(rows.Select(row => row["cycles"]), Is.EqualTo(new[] { 19, 2, 18 }));
    }
}
