using Spear2Emu.Common;
using Spear2Emu.Emulator.Description;
using Spear2Emu.Emulator.Results;
using Spear2Emu.Emulator.Running;
using Spear2Emu.Loader;
using Spear2Emu.Studies;
using Spear2Emu.Studies.Models.Recycling;
using Spear2Emu.Studies.Sweeps;
using Spear2Emu.Studies.Workloads;
using Spear2Emu.Tests.Support;

namespace Spear2Emu.Tests.Emulator;

internal sealed class RecycleTests
{
    private const string Static = "core.recycle.mode=static-donor core.recycle.donors=";

    // Five laps, each with two uses: the comparison's of r2, and the jump's of the condition. Four jumps are taken.
    private const string Loop = """
        ldli r2, 5
        ldli r3, 0
        loop: addi r2, -1
        cmpi_eq r2, 0
        jmpi_cf loop
        jmpi 0
        """;

    private static readonly ProgramWorkload Hash =
        new("p", ["p", "100"], _ => Spear2Emu.Cli.ProgramResolver.Resolve("hash", null, null));

    [TestCase("[]", 0)]
    [TestCase("['fetch']", 4)]
    [TestCase("['decode','jump']", 8)]
    [TestCase("['execute']", 10)]
    [TestCase("['execute','write-back','fetch']", 24)]
    public void DonorsStallTakenJumpsAndUsesOfThePrecedingResult(string donors, int stalls)
    {
        ProgramImage program = Spear2Emu.Toolchain.Assembler.Assemble(Loop, 32);
        RunResult Run(string settings) =>
            Runs.Execute(program, machine: Runs.Machine("spear2-internal", settings)).Result;
        RunResult result = Run(Static + donors);
        Assert.That((result.CoreStalls, result.Cycles - Run("").Cycles), Is.EqualTo((stalls, stalls)));
    }

    [Test]
    public void MemoryTakesTheSameTimeUnderAFasterClock()
    {
        // Without variation, a donor in each loop gives a period of 14.55 for 18.8: 100 cycles become 129.
        string settings =
            $"{Static}['fetch','execute'] core.recycle.vt-sigma=0 core.recycle.leff-sigma=0 memory.latency=100";
        ProgramImage program = Spear2Emu.Toolchain.Assembler.Assemble(Loop, 32);
        ulong Stalls(string keys) => Runs.Execute(program, machine: Runs.BareMachine(keys)).Result.FetchStalls;
        Assert.That(Stalls(settings), Is.EqualTo(129 * Stalls("memory.latency=1")));
    }

    [Test]
    public void EnginesAgreeWithoutDonorsAndOnlyThePipelineTakesThem()
    {
        Assert.That(
            Runs.Assembly(Loop, "core.recycle=on").Result.Describe().At("core.recycle.period"), Is.GreaterThan(18.8));
        Assert.That(
            () => Runs.Assembly(Loop, $"{Static}['fetch']"),
            Throws.TypeOf<InputException>().With.Message.Contains("core.recycle needs the pipeline engine"));
    }

    [Test]
    public void NoModeChangesWhatAProgramDoesOrPassesTheCycleLimit() => Seeds.ForEach(20, random =>
    {
        ProgramImage program = new RandomPrograms(random, 32, readsTime: false).Create();
        string settings = $"{new RandomMachines(random).Create()} memory.data-size={RandomPrograms.DataBytes}";
        string donors =
            $"{settings} {(random.Next(2) == 0 ? $"{Static}['jump','execute']" : "core.recycle.mode=dynamic-donor")}";
        (RunResult Result, string Output) Run(string keys, ulong limit = ulong.MaxValue) =>
            Runs.Execute(program, "input", new RunOptions { MaxCycles = limit }, Runs.BareMachine(keys));

        var (plain, tuned) = (Run(settings), Run(donors));
        Assert.That(
            (tuned.Output, tuned.Result.Instructions, tuned.Result.OtherCycles),
            Is.EqualTo((plain.Output, plain.Result.Instructions, plain.Result.OtherCycles)));
        Assert.That(tuned.Result.State!.Registers, Is.EqualTo(plain.Result.State!.Registers));
        Assert.That(
            Run(donors, 2 + (plain.Result.Instructions / 2)).Result.Cycles,
            Is.EqualTo(2 + (plain.Result.Instructions / 2)));
    });

    [TestCase("spear2-internal", "", 1e-4)]
    [TestCase(Presets.DefaultName, "memory.latency=100", 0.01)]
    public void TheAnalysisPredictsTheRunsOfItsChips(string preset, string settings, double tolerance)
    {
        var analysis = new RecycleAnalysis([Hash], Runs.Machine(preset, settings), chips: 3, new());
        foreach (ChipStudy chip in analysis.Chips)
        {
            double Time(string mode) =>
                Run(Runs.Machine(preset, $"{settings} seed={chip.Seed} core.recycle.mode={mode}"))
                    .Describe().Count("core.recycle.nominal_cycles");

            string stages = string.Join(',', analysis.DonorsOf(chip.Static!).Select(name => $"'{name}'"));
            string[] modes =
                ["no-var", "var", "recycle", $"static-donor core.recycle.donors=[{stages}]", "dynamic-donor"];
            double[] gains = Array.ConvertAll(modes, mode => Time("var") / Time(mode));
            Assert.That(chip.Gains!.Select(each => each.Performance), Is.EqualTo(gains).Within(tolerance));
        }
    }

    [Test]
    public void ASweepsRowsEqualSingleRuns()
    {
        Variation[] variations =
            [Variation.Parse("l1d.ways=1,2"), Variation.Parse("core.recycle.mode=var,dynamic-donor")];
        var sweep = Sweep.Run([Hash], new SweepGrid(new MachineLoader(), [], [], variations), new());
        Assert.That(
            sweep.Runs.Select(run => Runs.Json(run.Result.Describe())),
            Is.EqualTo(sweep.Grid.Points.Select(point => Runs.Json(Run(point.Machine).Describe()))));
    }

    [Test]
    public void ACustomPipelineIsAnalysedForItsTimingAndSalvaged()
    {
        MachineDescription machine =
            Runs.Machine(settings: "core.recycle.edges=[[0,1,20,10],[1,2,14,0.5],[2,0,17,8.5]]");
        var analysis = new RecycleAnalysis([], machine, chips: 2, new());
        Assert.That((analysis.Salvaged, analysis.Rejected, analysis.Warnings.Count), Is.EqualTo((2, 0, 1)));
        Assert.That(
            analysis.Loops().Select(loop => (loop.Name, loop.CriticalShare)), Is.EqualTo(new[] { ("0-1-2", 1.0) }));
    }

    [TestCase("mode=static-donor", "needs donors")]
    [TestCase("donors=['fetch']", "mode = \"static-donor\"")]
    [TestCase("edges=[[0,1,17]]", "the SPEAR2's own pipeline")]
    [TestCase("edges=[[0,1]]", "each [from, to, gates]")]
    [TestCase("min-delay-ratio=0.01", "this chip is rejected")]
    [TestCase("vt=0.9", "half of vdd")]
    public void SenselessKeysAreRefused(string key, string message) => Assert.That(
        () => Run(Runs.Machine(settings: $"core.recycle.{key}")),
        Throws.TypeOf<InputException>().With.Message.Contains(message));

    [Test]
    public void ATraceHasNoCore() => Assert.That(
        () => TraceRuns.Replay("0 0\n", "core.recycle=on"),
        Throws.TypeOf<InputException>().With.Message.Contains("not a trace"));

    private static RunResult Run(MachineDescription machine) =>
        Simulation.Run(machine, Hash.Build(machine), new WorkloadRun(Hash, new StudyOptions()).Options);
}
