using System.Text.Json.Nodes;
using Spear2Emu.Common;
using Spear2Emu.Emulator.Results;
using Spear2Emu.Emulator.Running;
using Spear2Emu.Loader;
using Spear2Emu.Tests.Support;

namespace Spear2Emu.Tests.Studies;

/// <summary>What holds for every adaptive cache.</summary>
internal sealed class AdaptiveRunTests
{
    [Test]
    public void EnginesAgreeAndTheProgramDoesWhatItDoesWithoutCaches()
    {
        int adapted = 0;
        Seeds.ForEach(90, random =>
        {
            ProgramImage program = new RandomPrograms(random, 32, readsTime: false).Create();
            string memory = $"memory.data-size={RandomPrograms.DataBytes}";
            string settings = $"{memory} {new RandomMachines(random).AdaptiveL1D()}";
            var options = new RunOptions { TranslateAtOnce = true, Interval = 20, MaxCycles = 100_000_000 };
            (RunResult Result, string Output)[] runs = Array.ConvertAll(Runs.Engines, engine =>
                Runs.Execute(program, "", options with { Engine = engine }, Runs.BareMachine(settings)));
            (RunResult plain, string output) = Runs.Execute(program, machine: Runs.BareMachine(memory));
            RunResult result = runs[0].Result;

            Assert.That(runs.DistinctBy(run => Runs.Json(run.Result.Describe())).Count(), Is.EqualTo(1), settings);
            Assert.That((result.Instructions, result.State!.Registers, runs[0].Output),
                Is.EqualTo((plain.Instructions, plain.State!.Registers, output)), settings);
            adapted += result.Intervals.Select(row => row.At("l1d.configuration")).Distinct().Count() > 1 ? 1 : 0;
        });
        Assert.That(adapted, Is.GreaterThan(45));
    }

    [TestCase("dvfs-scaled", "l1d.dvfs.interval=2000", 3)]
    [TestCase("way-reconfig-scaled", "l1d.way-reconfig.interval=500", 4)]
    [TestCase("resize-scaled", "l1d.resize.interval-cycles=2000", 3)]
    public void ThePhasesProgramMakesEachAdaptAlikeInARunAReplayAndASweep(
        string preset, string setting, int configurations)
    {
        using var directory = new TemporaryDirectory();
        string machine = $"--machine {preset} --set {setting} --warmup 1000";
        void Spear2(string line) => Assert.That(Processes.Spear2In(directory, line).ExitCode, Is.Zero, line);
        Spear2($"run phases 6000 {machine} --interval 5000 --csv run.csv --json run.json --trace-out t.spear2");
        Spear2($"replay t.spear2 {machine} --interval 5000 --csv replay.csv --html replay.html");
        Spear2($"sweep \"phases 6000\" {machine} --vary seed=1,2 --json sweep.json");
        JsonNode run = JsonNode.Parse(directory.Read("run.json"))!;
        JsonNode swept = JsonNode.Parse(directory.Read("sweep.json"))!["runs"]![0]!;

        Assert.That(directory.Read("replay.csv"), Is.EqualTo(directory.Read("run.csv")));
        Assert.That(directory.Read("replay.html"), Does.Contain("L1D configuration"));
        Assert.That($"{swept["caches"]}{swept["energy"]}", Is.EqualTo($"{run["caches"]}{run["energy"]}"));
        Assert.That(run["intervals"]!.AsArray().Select(row => $"{row!["l1d"]!["configuration"]}").Distinct().Count(),
            Is.GreaterThanOrEqualTo(configurations));
    }

    [TestCase("cycles", "8K")]
    [TestCase("time", "8K")]
    [TestCase("energy", "1K")]
    public void ASweepRanksByTheKeyThatItIsGiven(string key, string best)
    {
        using var directory = new TemporaryDirectory();
        ProcessResult result = Processes.Spear2In(
            directory, $"sweep \"hash 100\" --vary l1d.size=1K,8K --set energy.leak-fj=100 --rank {key}");

        Assert.That(result.Error, Does.Match($@"\n1 +{best} "));
    }

    [TestCase("dvfs", "l1d.replacement=fifo", "needs replacement = \"lru\"")]
    [TestCase("dvfs", "l1d.way-reconfig=on", "l1d.dvfs cannot be combined with l1d.way-reconfig")]
    [TestCase("dvfs", "l1d.hit-latency=1", "a hit-latency of at least 2")]
    [TestCase("dvfs", "l2.early-restart=on", "l2.early-restart")]
    [TestCase("dvfs", "energy=off", "cannot be off while l1d.dvfs is on")]
    [TestCase("dvfs", "l2.dvfs=on", "l2.dvfs needs to be on l1d")]
    [TestCase("way-reconfig", "l1d.victim-cache=on", "cannot be combined with l1d.victim-cache")]
    [TestCase("way-reconfig", "l2.inclusion=inclusive", "cannot be combined with l2.inclusion")]
    [TestCase("resize", "l1d.write=back", "write = \"through\"")]
    [TestCase("resize", "l1d.size=16KiB", "four banks")]
    [TestCase("resize", "l1d.resize.config=8k1w", "for config")]
    [TestCase("resize", "l1d.resize.policy=schedule", "as many counts")]
    public void WhatCannotWorkIsRefusedByName(string preset, string settings, string message) =>
        Assert.That(
            () => Simulation.Run(Runs.Machine(preset, settings), Runs.Program(32, 0), new() { MaxCycles = 10 }),
            Throws.TypeOf<InputException>().With.Message.Contains(message));

    [TestCase("inject hello --machine resize --target core.registers --faults 1", "a profile for l1d.resize")]
    [TestCase("replay t.din --machine resize --set l1d.resize.policy=software", "needs a program")]
    [TestCase("run hello --csv a.csv", "add --interval N")]
    [TestCase("run hello --interval 9", "add --csv")]
    [TestCase("replay t.din --interval 0 --csv a.csv", "at least 1")]
    public void CommandsSayWhatTheyCannotDo(string line, string message)
    {
        using var directory = new TemporaryDirectory();
        directory.Write("t.din", "0 0\n");
        ProcessResult result = Processes.Spear2In(directory, line);

        Assert.That(result.ExitCode, Is.EqualTo(2));
        Assert.That(result.Error, Does.Contain(message));
    }
}
