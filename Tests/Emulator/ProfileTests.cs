using System.Text.Json.Nodes;
using Spear2Emu.Common.Metrics;
using Spear2Emu.Emulator.Description;
using Spear2Emu.Emulator.Profiling;
using Spear2Emu.Emulator.Results;
using Spear2Emu.Emulator.Running;
using Spear2Emu.Loader;
using Spear2Emu.Studies.Models;
using Spear2Emu.Tests.Support;
using Spear2Emu.Toolchain;

namespace Spear2Emu.Tests.Emulator;

internal sealed class ProfileTests
{
    // The arrays lie 64 bytes apart, so that they share all the sets of a direct-mapped cache of that size.
    private const string TwoArrays = """
                .data
                .balign 64
        first:  .space 64
        second: .space 64
                .text
                li r1, first
                li r2, second
                li r3, 16
        again:  ldw r4, r1
                ldw r5, r2
                addi r1, 4
                addi r2, 4
                addi r3, -1
                cmpi_eq r3, 0
                jmpi_cf again
                halt
        """;

    private const string Cache = "l1d.size=64 l1d.line=16";

    [Test]
    public void TwoArraysThatShareSetsDisplaceEachOther()
    {
        foreach (Engine engine in Runs.Engines)
        {
            (ProgramProfile profile, _) =
                Profile(Runs.BareMachine(Cache), Assembler.Assemble(TwoArrays), Runs.On(engine));

            // All 16 loads of each array miss. The first load of each of its 4 lines has displaced nothing of its own.
            Assert.That(
                profile.Variables!.Select(each => (each.Name, each.Reads, each.Writes, each.Misses[0])),
                Is.EqualTo(new[] { ("first", 16UL, 0UL, 16UL), ("second", 16UL, 0UL, 16UL) }));
            Assert.That(
                profile.Conflicts!.Select(each => (each.Victim, each.Evictor, each.Misses, each.Sets.Length)),
                Is.EqualTo(new[] { ("first", "second", 12UL, 4), ("second", "first", 12UL, 4) }));
            Assert.That(
                profile.Lines.Where(line => line.Cost.Misses[0] > 0).Select(line => (line.Line, line.Cost.Misses[0])),
                Is.EquivalentTo(new[] { (9, 16UL), (10, 16UL) }));
        }
    }

    [Test]
    public void LinesAndVariablesSumToTheRunOnEveryEngine() => Seeds.ForEach(60, random =>
    {
        ProgramImage program = new RandomPrograms(random, 32).Create();
        string settings = new RandomMachines(random).Create();
        MachineDescription machine = Runs.BareMachine(settings);
        var options = new RunOptions { MaxCycles = 5_000_000, TranslateAtOnce = true };
        List<string> described = [];
        foreach (Engine engine in Runs.Engines)
        {
            (ProgramProfile profile, RunResult result) = Profile(machine, program, options with { Engine = engine });
            Assert.That(profile.Lines.Sum(line => (long)line.Cost.Cycles), Is.EqualTo(result.Cycles), settings);
            foreach ((int index, string cache) in profile.Caches.Index())
            {
                Assert.That(
                    new[]
                    {
                        profile.Lines.Sum(line => (long)line.Cost.Misses[index]),
                        profile.Variables!.Sum(variable => (long)variable.Misses[index]),
                    },
                    Is.All.EqualTo(result.MissesOf(cache)), $"{cache} of {settings}");
            }

            Table fields = [];
            profile.Describe(fields);
            described.Add(Runs.Json(fields));
        }

        Assert.That(described.Distinct().Count(), Is.EqualTo(1), settings);
    });

    [Test]
    public void ThePageKeepsSourceAsTextAndTheCallgrindFileHasTheTotals()
    {
        using var directory = new TemporaryDirectory();
        directory.Write(
            "two.s", TwoArrays.Replace("ldw r4, r1", "ldw r4, r1 ; <b>first</b>", StringComparison.Ordinal));
        const string Run = "run two.s --set l1d.size=64 --set l1d.line=16 --explain --json r.json --profile-out";

        Assert.That(directory.Spear2($"{Run} p.html").Error, Does.Contain("two.s:9").And.Contain("displaced by"));
        Assert.That(directory.Read("p.html"), Does.Contain("; &lt;b&gt;first&lt;/b&gt;").And.Not.Contain("<b>"));
        Assert.That(directory.Spear2($"{Run} p.out").ExitCode, Is.Zero);
        JsonNode result = JsonNode.Parse(directory.Read("r.json"))!;
        Assert.That(directory.Read("p.out"), Does.Contain($"\ntotals: {result["cycles"]} {result["instructions"]} "));
    }

    private static (ProgramProfile, RunResult) Profile(
        MachineDescription machine, ProgramImage program, RunOptions options)
    {
        using var simulation = new Simulation(machine, program, options);
        var profiler = new Profiler(simulation.Machine, program.Symbols, explains: true);
        simulation.Machine.Observe(profiler);
        RunResult result = simulation.Run();
        return (ProgramProfile.Of(profiler, program, result), result);
    }
}
