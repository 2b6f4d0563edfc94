using Spear2Emu.Common;
using Spear2Emu.Emulator.Description;
using Spear2Emu.Emulator.Results;
using Spear2Emu.Emulator.Running;
using Spear2Emu.Loader;
using Spear2Emu.Studies;
using Spear2Emu.Studies.Sweeps;
using Spear2Emu.Studies.Workloads;
using Spear2Emu.Tests.Support;
using Spear2Emu.Toolchain;

namespace Spear2Emu.Tests.Studies;

internal sealed class SweepTests
{
    [TestCase("L1D.Size = 1K..4K", "1KiB 2KiB 4KiB")]
    [TestCase("l1d.size=256..1K,3K", "256B 512B 1KiB 3K")]
    [TestCase("l1d.size=1..4,full,2", "1 2 4 full")]
    [TestCase("l1d.size=0..20:8", "0 8 16")]
    [TestCase("l1d.size=[1,2],[3],0.5", "[1,2] [3] 0.5")]
    public void ListsAndRangesExpand(string text, string values)
    {
        var variation = Variation.Parse(text);
        Assert.That((variation.Key, string.Join(' ', variation.Values)), Is.EqualTo(("l1d.size", values)));
    }

    [TestCase("l1d.size", "expected KEY=VALUES")]
    [TestCase("l1d.ways=1,,2", "extra comma")]
    [TestCase("l1d.ways=0..8", "steps of 2")]
    [TestCase("l1d.ways=8..1", "upwards")]
    [TestCase("l1d.ways=1..10", "1..10:1")]
    [TestCase("l1d.ways=1..full", "'full' is not a whole number")]
    [TestCase("seed=1..1000000000000:1", "more than 4096")]
    [TestCase("seed=1..100:1 memory.latency=1..100:1", "10,000 machines")]
    [TestCase("seed=1 seed=2", "twice")]
    [TestCase("l1d.sise=1K,2K", "unknown key 'l1d.sise'. Did you mean 'l1d.size'?")]
    public void ASweepThatCannotBeMeantIsRefused(string variations, string message) =>
        Assert.That(() => Grid(variations), Throws.TypeOf<InputException>().With.Message.Contain(message));

    [Test]
    public void ImpossibleCombinationsAreListedAndTheRestRun()
    {
        Sweep sweep = Run(Assembler.Assemble("halt"), Grid("l1d.size=32,64 l1d.ways=2,4 core.width=16,32"));
        Assert.That(sweep.Runs.Select(run => run.Point.Label), Is.EqualTo(new[]
        {
            "l1d.size=32 l1d.ways=2 core.width=32", "l1d.size=64 l1d.ways=2 core.width=32",
            "l1d.size=64 l1d.ways=4 core.width=32",
        }));
        Assert.That(
            sweep.Skipped.CountBy(run => run.Workload ?? "").Select(use => use.Value), Is.EqualTo(new[] { 2, 3 }));
    }

    [Test]
    public void EveryRowEqualsItsSingleRunOnRandomPrograms()
    {
        List<SweepRun> all = [];
        Seeds.ForEach(150, random =>
        {
            ProgramImage program = new RandomPrograms(random, random.Next(3) == 0 ? 16 : 32).Create();
            string[] settings = new RandomMachines(random).Create().Split(' ');
            Variation[] variations = [Variation.Parse("memory.latency=1,7"), Variation.Parse("seed=1,2")];
            var options = new StudyOptions
            {
                MaxCycles = random.Next(3) == 0 ? (ulong)random.Next(30_000) : 5_000_000,
                WarmUpInstructions = random.Next(4) == 0 ? (ulong)random.Next(3000) : 0,
                Classify = random.Next(5) == 0,
            };
            all.AddRange(
                AssertRowsEqualRuns(
                    program, new SweepGrid(new MachineLoader(), ["spear2-external"], settings, variations), options));
        });
        Assert.That(all.Count(run => !run.RanAlone), Is.GreaterThan(50), "rows that shared an execution");
        Assert.That(all.Count(run => run.RanAlone), Is.GreaterThan(50), "rows that could not");
    }

    [Test]
    public void ManyGeometriesShareOneExecutionOfALongProgram()
    {
        ProgramImage program = Spear2Emu.Cli.ProgramResolver.Resolve("mergesort", null, null);
        IReadOnlyList<SweepRun> runs = AssertRowsEqualRuns(
            program, Grid("l1d.size=256..4K l1d.ways=1,4 l1d.write=through,back l1i.size=128,512"), new StudyOptions(),
            "500");
        Assert.That(runs.Select(run => (run.RanAlone, run.Result.Stop)), Is.All.EqualTo((false, StopReason.Halt)));
    }

    [Test]
    public void AMachineThatPassesTheLimitRunsAloneAndIsNotRanked()
    {
        var grid = Grid("memory.latency=0,1000");
        IReadOnlyList<SweepRun> runs =
            AssertRowsEqualRuns(Assembler.Assemble("nop\nhalt"), grid, new StudyOptions { MaxCycles = 500 });
        Assert.That(runs.Select(run => (run.RanAlone, run.Result.Stop)),
            Is.EqualTo(new[] { (false, StopReason.Halt), (true, StopReason.Limit) }));
        Assert.That(new Ranking("p", runs).Finished, Is.EqualTo(runs.Take(1)));
    }

    [Test]
    public void PollingAfterTheEndOfInputStopsOnlyTheMachineOnWhichItTakesTooLong()
    {
        const string Source =
            "li r2, -128\nli r3, 200\nagain: ldw r1, r2\naddi r3, -1\ncmpi_eq r3, 0\njmpi_cf again\nhalt";
        IReadOnlyList<SweepRun> runs =
            AssertRowsEqualRuns(Assembler.Assemble(Source), Grid("l1i=off memory.latency=1,5000"), new StudyOptions());
        Assert.That(runs.Select(run => run.Result.Stop), Is.EqualTo(new[] { StopReason.Halt, StopReason.Fault }));
    }

    [Test]
    public void TheFrontHoldsWhatNoOtherMachineBeatsInBothCyclesAndStorage()
    {
        MachineDescription machine = Runs.Machine();
        SweepRun Row(string label, ulong cycles, ulong bits) => new(
            "p",
            new SweepPoint("", [], label, machine),
            new RunResult(StopReason.Halt, machine)
            {
                Cycles = cycles,
                Caches = new() { ["l1d"] = new Common.Metrics.Table { ["storage_bits"] = bits } }
            },
            RanAlone: true);

        var ranking =
            new Ranking(
                "p", [Row("tiny", 200, 1), Row("waste", 100, 9), Row("best", 100, 8), Row("near", 104, 4),
                    Row("poor", 150, 4)]);
        Assert.That(ranking.Finished.Select(run => run.Point.Label),
            Is.EqualTo(new[] { "best", "waste", "near", "poor", "tiny" }));
        Assert.That(ranking.Front.Select(run => run.Point.Label), Is.EqualTo(new[] { "best", "near", "tiny" }));
        Assert.That(ranking.Thriftiest!.Point.Label, Is.EqualTo("near"));

        List<Standing> overall = Ranking.Overall([ranking, new Ranking("q", [Row("tiny", 10, 1), Row("best", 90, 8)])]);
        Assert.That(overall.Select(each => each.Point.Label), Is.EqualTo(new[] { "tiny", "best" }));
        Assert.That(overall.Select(each => each.Slowdown), Is.EqualTo(new[] { Math.Sqrt(2), 3 }).Within(1e-9));
    }

    private static SweepGrid Grid(string variations) =>
        new(new MachineLoader(), [], [], Array.ConvertAll(variations.Split(' '), Variation.Parse));

    private static Sweep Run(
        ProgramImage program, SweepGrid grid, StudyOptions? options = null, params string[] arguments) =>
        Sweep.Run([new ProgramWorkload("p", ["p", .. arguments], _ => program)], grid, options ?? new StudyOptions());

    private static IReadOnlyList<SweepRun> AssertRowsEqualRuns(
        ProgramImage program, SweepGrid grid, StudyOptions options, params string[] arguments)
    {
        Sweep sweep = Run(program, grid, options, arguments);
        Assert.That(sweep.Runs, Has.Count.EqualTo(grid.Points.Count));
        foreach (SweepRun run in sweep.Runs)
        {
            RunResult single = Simulation.Run(run.Point.Machine, program, new RunOptions
            {
                Arguments = ["p", .. arguments],
                MaxCycles = options.MaxCycles,
                WarmUpInstructions = options.WarmUpInstructions,
                Classify = options.Classify,
            });

            Assert.That(
                Runs.Json(Runs.AsSingleRun(run.Result).Describe()), Is.EqualTo(Runs.Json(single.Describe())),
                run.Point.Machine.Name);
        }

        return sweep.Runs;
    }
}
