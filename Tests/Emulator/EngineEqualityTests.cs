using System.Security.Cryptography;
using Spear2Emu.Caches.Core;
using Spear2Emu.Caches.Reporting;
using Spear2Emu.Common;
using Spear2Emu.Common.Metrics;
using Spear2Emu.Emulator.Description;
using Spear2Emu.Emulator.Profiling;
using Spear2Emu.Emulator.Results;
using Spear2Emu.Emulator.Running;
using Spear2Emu.Loader;
using Spear2Emu.Memory;
using Spear2Emu.Tests.Support;

namespace Spear2Emu.Tests.Emulator;

internal sealed class EngineEqualityTests
{
    [Test]
    public void EnginesAgreeInEveryFieldOnRandomProgramsAndMachines()
    {
        List<Outcome> fastOutcomes = [];
        Seeds.ForEach(500, random =>
        {
            ProgramImage program = new RandomPrograms(random, random.Next(3) == 0 ? 16 : 32).Create();
            string settings = new RandomMachines(random).Create();
            MachineDescription machine = Runs.BareMachine(settings);
            var options = new RunOptions
            {
                TranslateAtOnce = true,
                MaxCycles = random.Next(3) == 0 ? (ulong)random.Next(30_000) : 50_000_000,
                WarmUpInstructions = random.Next(4) == 0 ? (ulong)random.Next(3000) : 0,
                Classify = random.Next(5) == 0,
                HasHostToItself = random.Next(2) == 0,
            };
            bool profiles = random.Next(5) == 0;

            Outcome[] outcomes =
                [.. Runs.Engines.Select(engine => Run(machine, program, options with { Engine = engine }, profiles))];
            Assert.That(outcomes[1].Everything, Is.EqualTo(outcomes[0].Everything), $"interpreter, {settings}");
            Assert.That(outcomes[2].Everything, Is.EqualTo(outcomes[0].Everything), $"native code, {settings}");
            fastOutcomes.Add(outcomes[2]);
        });

        // The property would hold trivially if the programs ended at once or never reached native code.
        using (Assert.EnterMultipleScope())
        {
            foreach (StopReason stop in (StopReason[])[StopReason.Halt, StopReason.Fault, StopReason.Limit])
            {
                Assert.That(fastOutcomes.Count(outcome => outcome.Result.Stop == stop), Is.GreaterThan(20),
                    $"runs that end in {stop}");
            }

            Assert.That(fastOutcomes.Count(outcome => outcome.Result.Interrupts > 0), Is.GreaterThan(100));
            Assert.That(fastOutcomes.Count(outcome => outcome.Result.SleepCycles > 0), Is.GreaterThan(10));
            if (Runs.HostTranslates)
            {
                Assert.That(fastOutcomes.Count(outcome => outcome.NativeCycles > 500), Is.GreaterThan(250));
            }
        }
    }

    [TestCase("l1d.avf=on l1d.data-protection.code=parity")]
    [TestCase("l1d.avf=on l1d.trb.entries=3 l1d.trb.replacement=lru")]
    [TestCase("l1d.trb.entries=2 l1d.trb.design=cat l1d.replacement=fifo")]
    [TestCase("l1d.avf=on l1d.trb.entries=2 l1d.trb.selective=true l1d.trb.early-writeback=true")]
    [TestCase("l1d.replacement=la-lru l1d.variation.fractions=[0.3,0.2]")]
    [TestCase("l1d.replacement=la-fifo l1d.variation.fractions=[0.6,0.3] l1d.write=through")]
    [TestCase("l1d.variation.fractions=[0.3,0.2] l1d.variation.timing=per-set l1d.avf=on")]
    [TestCase("l1d.replacement=srrip l1i.replacement=drrip")]
    [TestCase("l1d.replacement=lfu l1i.replacement=lfu l1i.hit-latency=2 l1d.hit-latency=3")]
    [TestCase("l1d.replacement=aip l1i.replacement=lvp")]
    [TestCase("l1d.replacement=dead-block l1d.prefetch=stride")]
    [TestCase("l1d.prefetch=dbcp l1i.prefetch=flow-block")]
    [TestCase("l1d.prefetch=always l1i.prefetch=always")]
    [TestCase("l1d.prefetch=always l1d.replacement=lfu l1i.prefetch=always l1i.replacement=aip")]
    [TestCase("l1d.prefetch=always l1d.prefetch-distance=4 l1d.avf=on")]
    [TestCase("l1d.prefetch=tagged l1i.prefetch=miss")]
    [TestCase("l1d.avf=on l1i.avf=on")]
    [TestCase("l1d.replacement=brrip l1i.avf=on l1i.data-protection.code=parity l1i.trb.entries=2")]
    [TestCase("l2.size=256 l2.line=32 l2.write=back l2.inclusion=inclusive l1d.trb.entries=2")]
    public void TheShortCutForRepeatedHitsChangesNothing(string mechanisms) => Seeds.ForEach(12, random =>
    {
        ProgramImage program = new RandomPrograms(random, 32).Create();
        MachineDescription machine = Runs.BareMachine(
            $"memory.data-size={RandomPrograms.DataBytes} l1i.size=128 l1i.line=16 l1i.ways=2 "
            + $"l1d.size=256 l1d.line=16 l1d.ways=4 l1d.write=back {mechanisms}");
        var options = new RunOptions { MaxCycles = 1_000_000, Classify = random.Next(3) == 0 };
        bool profiles = random.Next(3) == 0;
        Cache data = new Machine(machine, program, options).Memory.Hierarchy.Data.Cache!;
        data.StartShortCut();

        Assert.That(data.Repeats, Is.Not.Null);
        Assert.That(
            Run(machine, program, options, profiles).Everything,
            Is.EqualTo(Run(machine, program, options with { Engine = Engine.Pipeline }, profiles).Everything));
    });

    [TestCase("")]
    [TestCase("l1d.prefetch=tagged l1i.prefetch=miss")]
    public void PlayingTheLogOnASecondCoreChangesNothing(string settings)
    {
        // Long enough to fill many buffers, and with a limit that it has to creep up to.
        ProgramImage sort = Spear2Emu.Cli.ProgramResolver.Resolve("sort", null, null);
        MachineDescription machine = Runs.Machine(settings: $"memory.data-size=64KiB {settings}");
        var options = new RunOptions { MaxCycles = 6_000_001, HasHostToItself = true, TranslateAtOnce = true };
        Assert.That(
            Run(machine, sort, options, profiles: false).Everything,
            Is.EqualTo(Run(machine, sort, options with { Engine = Engine.Pipeline }, profiles: false).Everything));
    }

    [TestCase(0, Engine.Interpreter, Description = "The system refuses the memory.")]
    [TestCase(64, Engine.Interpreter, Description = "Not even one block fits.")]
    [TestCase(12_000, Engine.Fast, Description = "It fills up and is cleared.")]
    public void RunsOnWhenNativeCodeHasNoRoom(int nativeCodeBytes, Engine endsOn)
    {
        ProgramImage program = new RandomPrograms(new SeededRandom(7), 32, readsTime: false).Create();
        MachineDescription machine = Runs.Machine(settings: "memory.data-size=4KiB");
        Outcome cramped =
            Run(machine, program, Runs.On(Engine.Fast) with { NativeCodeBytes = nativeCodeBytes }, profiles: false);

        Assert.That(cramped.Everything,
            Is.EqualTo(Run(machine, program, Runs.On(Engine.Pipeline), profiles: false).Everything));
        Assert.That(cramped.Engine, Is.EqualTo(Runs.HostTranslates ? endsOn : Engine.Interpreter));
    }

    [Test]
    public void CyclesAddUpAndSoDoesTheProfile() => Seeds.ForEach(60, random =>
    {
        ProgramImage program = new RandomPrograms(random, 32).Create();
        var options =
            new RunOptions { MaxCycles = 50_000_000, WarmUpInstructions = (ulong)(random.Next(2) * random.Next(500)) };
        using var simulation = new Simulation(Runs.BareMachine(new RandomMachines(random).Create()), program, options);
        var profiler = new Profiler(simulation.Machine, program.Symbols);
        simulation.Machine.Observe(profiler);
        RunResult result = simulation.Run();

        ulong Total(Func<FunctionProfile, ulong> column) =>
            profiler.Functions.Aggregate(0UL, (sum, row) => sum + column(row));
        Assert.That(
            (Total(row => row.Cycles), Total(row => row.Instructions), Total(row => row.FetchStalls),
                Total(row => row.DataStalls)),
            Is.EqualTo((result.Cycles, result.Instructions, result.FetchStalls, result.DataStalls)));
        Assert.That(result.OtherCycles, Is.LessThanOrEqualTo(4 + (3 * result.Interrupts)));
    });

    private static Outcome Run(MachineDescription machine, ProgramImage program, RunOptions options, bool profiles)
    {
        var console = new BufferConsole();
        using var simulation = new Simulation(machine, program, options with { Console = console });
        var profiler = new Profiler(simulation.Machine, program.Symbols);
        if (profiles)
        {
            simulation.Machine.Observe(profiler);
        }

        RunResult result = simulation.Run();
        Table everything = result.Describe();
        ProgramProfile.Of(profiler, program, result).Describe(everything);
        everything["output"] = Convert.ToHexString([.. console.Output]);
        everything["memory"] = Convert.ToHexString(SHA256.HashData(simulation.Machine.Data.Bytes));
        everything["lines"] = string.Join(
            ' ', simulation.Machine.Memory.Hierarchy.Caches.SelectMany(CacheReport.Contents));
        return new Outcome(Runs.Json(everything), result, simulation.Engine, simulation.NativeCycles);
    }

    private sealed record Outcome(string Everything, RunResult Result, Engine Engine, ulong NativeCycles);
}
