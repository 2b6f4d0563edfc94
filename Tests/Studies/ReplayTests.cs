using System.Text.Json;
using Spear2Emu.Common;
using Spear2Emu.Common.Metrics;
using Spear2Emu.Emulator.Description;
using Spear2Emu.Emulator.Results;
using Spear2Emu.Emulator.Running;
using Spear2Emu.Loader;
using Spear2Emu.Loader.Traces;
using Spear2Emu.Studies;
using Spear2Emu.Studies.Replay;
using Spear2Emu.Tests.Support;

namespace Spear2Emu.Tests.Studies;

internal sealed class ReplayTests
{
    private const string SmallData = "l1d.size=64 l1d.line=16";

    private static IEnumerable<int> DineroCases => Enumerable.Range(0, Vectors.Dinero.Count);

    [TestCaseSource(nameof(DineroCases))]
    public void CountsEqualDineros(int index)
    {
        JsonElement vector = Vectors.Dinero[index];
        var options = new StudyOptions { Classify = vector.GetProperty("classify").GetBoolean() };
        Vectors.AssertCaches(
            vector, (Table)TraceRuns.Replay(TraceRuns.Mixed, Vectors.MachineOf(vector), options)["caches"]);
    }

    // Din lines are read in bulk, and xdin lines one by one. The trace is several batches long.
    [Test]
    public void DinAndXdinGiveTheSameResultWhenFetchesRepeatTheirLine() => Seeds.ForEach(10, random =>
    {
        const string Settings = $"l1i.size=32 l1i.line=16 l1i.ways=1 {SmallData}";
        List<(int Kind, int Address)> words =
            [.. Enumerable.Range(0, 100_000).Select(_ => (Math.Min(2, random.Next(6)), 4 * random.Next(16)))];
        string din = string.Concat(words.Select(word => $"{word.Kind} {word.Address:x}\n"));
        string xdin = string.Concat(words.Select(word => $"{"rwi"[word.Kind]} {word.Address:x} 4\n"));
        Assert.That(
            Runs.Json(TraceRuns.Replay(din, Settings)), Is.EqualTo(Runs.Json(TraceRuns.Replay(xdin, Settings))));
    });

    [Test]
    public void AReferenceThatStraddlesLinesIsAnAccessToEach()
    {
        Table result = TraceRuns.Replay("r c 8\nr c 8\n", SmallData);
        Assert.That((result.Count("caches.l1d.reads"), result.Count("caches.l1d.read_misses")), Is.EqualTo((4UL, 2UL)));
    }

    [Test]
    public void AFetchStartsACycleAndWithoutFetchesEachDataReferenceDoes()
    {
        // A line costs 9 + 4 cycles, and a fetch without an L1I 9.
        Table alone = TraceRuns.Replay("0 0\n0 4\n0 8\n", SmallData);
        Table fetched = TraceRuns.Replay("2 100\n0 0\n0 4\n0 8\n2 104\n", SmallData);
        Assert.That((alone.Count("instructions"), alone.Count("cycles")), Is.EqualTo((3UL, 3UL + 13)));
        Assert.That((fetched.Count("instructions"), fetched.Count("cycles")), Is.EqualTo((2UL, 2UL + 18 + 13)));
    }

    [Test]
    public void TheWarmUpIncludesTheDataOfItsLastInstruction()
    {
        Table result =
            TraceRuns.Replay("2 100\n0 0\n2 104\n0 4\n0 10\n", SmallData, new StudyOptions { WarmUpInstructions = 1 });
        Assert.That(
            (result.Count("instructions"), result.Count("caches.l1d.reads"), result.Count("caches.l1d.read_misses")),
            Is.EqualTo((1UL, 2UL, 1UL)));
    }

    [TestCase("belady", 7UL)]
    [TestCase("fifo", 9UL)]
    [TestCase("lru", 10UL)]
    public void BeladysSequenceGivesItsKnownMisses(string policy, ulong misses) => Assert.That(
        TraceRuns.Replay(string.Concat("ABCDABEABCDE".Select(line => $"0 {line}0\n")),
            $"l1d.size=48 l1d.line=16 l1d.ways=3 l1d.replacement={policy}")
            .Count("caches.l1d.read_misses"),
        Is.EqualTo(misses));

    [TestCase(false, 0UL)]
    [TestCase(true, 32UL)]
    public void DirtyLinesAreWrittenBackAtTheEndOnlyIfAsked(bool flush, ulong bytes) => Assert.That(
        TraceRuns.Replay(
            "1 0\n1 4\n1 10\n0 20\n", $"{SmallData} l1d.write=back", new StudyOptions { FlushAtEnd = flush })
            .Count("caches.l1d.bytes_out"),
        Is.EqualTo(bytes));

    [Test]
    public void AMechanismThatNeedsPcsRefusesATraceWithoutFetches()
    {
        const string Stride = $"{SmallData} l1d.prefetch=stride";
        Assert.That(() => TraceRuns.Replay("0 0\n", Stride),
            Throws.TypeOf<InputException>().With.Message.Contain("l1d.stride needs the PC"));
        Assert.That(TraceRuns.Replay("0 0\n2 100\n0 0\n", Stride).Count("caches.l1d.reads"), Is.EqualTo(2));
    }

    [Test]
    public void FiltersChangeNoCountOnRandomMachines() => Seeds.ForEach(4, random =>
    {
        MachineDescription[] machines =
            [.. Enumerable.Range(0, 40).Select(_ => Runs.BareMachine(new RandomMachines(random).Create()))
            .Where(machine => !machine.Hierarchy.NeedsRehearsal)];
        using TraceFile trace = TraceRuns.Open(TraceRuns.Mixed), again = TraceRuns.Open(TraceRuns.Mixed);
        HierarchyPlayer[] unfiltered =
            Array.ConvertAll(machines, machine => new HierarchyPlayer(machine, classify: false));
        ReferenceStream.Pump(
            again.Read, batch => Array.ForEach(unfiltered, player => player.Play(batch.References, batch.Segments)));
        Assert.That(
            TraceReplay.Run(trace, machines, new StudyOptions()).Select(result => Counts(result!)),
            Is.EqualTo(unfiltered.Select(player => Counts(player.Finish(StopReason.Halt)))));
    });

    [Test]
    public void ALongStayInOneLineCountsEveryFetchAndAFetchOverItsEndStillMisses()
    {
        const int Repeats = 1_200_000;
        string text = string.Concat(Enumerable.Repeat("i 4 2\n", Repeats)) + "i e 4\ni 10 2\n";
        Table result = TraceRuns.Replay(text, "l1i.size=16 l1i.line=16");
        Assert.That(result.Count("caches.l1i.reads"), Is.EqualTo(Repeats + 3));
        Assert.That(result.Count("cycles"), Is.EqualTo(Repeats + 2 + (2 * 13)));
    }

    [Test]
    public void EveryEngineWritesTheSameTraceAndItsReplayGivesTheRunsCounts()
    {
        using var directory = new TemporaryDirectory();
        HashSet<char> kinds = [];
        Seeds.ForEach(120, random =>
        {
            ProgramImage program = new RandomPrograms(random, random.Next(3) == 0 ? 16 : 32).Create();
            MachineDescription machine = Runs.BareMachine(new RandomMachines(random).Create());
            var options = new RunOptions
            {
                TranslateAtOnce = true,
                MaxCycles = 5_000_000,
                WarmUpInstructions = random.Next(3) == 0 ? (ulong)random.Next(3000) : 0,
                Classify = random.Next(5) == 0,
            };
            (RunResult Result, byte[] Trace)[] runs =
            [
                .. Runs.Engines.Select(
                    engine => Record(machine, program, options with { Engine = engine }, directory.PathOf("t"))),
            ];
            Assert.That(runs.Select(run => Convert.ToBase64String(run.Trace)).Distinct().Count(), Is.EqualTo(1));

            // A run's rehearsals may see more of the program than its trace holds, or another timing.
            if (machine.Hierarchy.NeedsRehearsal)
            {
                return;
            }

            Table replay = TraceRuns.Replay(runs[0].Trace, machine, new StudyOptions { Classify = options.Classify });
            string[] fields = runs[0].Result.Stop == StopReason.Limit
                ? ["instructions", "caches"]
                : ["instructions", "caches", "cycles", "total_cycles", "stalls", "sleep_cycles"];
            Assert.That(Only(replay, fields), Is.EqualTo(Only(runs[0].Result.Describe(), fields)));
            kinds.UnionWith(File.ReadLines(directory.PathOf("t")).Skip(1).Select(line => line[0]));
        });
        Assert.That(kinds, Is.EquivalentTo("irwxmsu"), "the kinds of record that the programs made");
    }

    [TestCase("t.xdin.zst", "bytes_out")]
    [TestCase("t.din.gz", "writes")]
    public void ADinTraceOfAPlainRunReplaysToItsCounts(string name, string writeCounter)
    {
        using var directory = new TemporaryDirectory();
        ProgramImage program = Spear2Emu.Cli.ProgramResolver.Resolve("sort", null, null);
        (RunResult run, byte[] trace) =
            Record(Runs.Machine(), program, new RunOptions { MaxCycles = 2_000_000 }, directory.PathOf(name));
        Table replay = TraceRuns.Replay(trace, Runs.Machine());
        foreach (string counter in (string[])["l1i.reads", "l1i.read_misses", "l1d.read_misses", $"l1d.{writeCounter}"])
        {
            Assert.That(replay.Count($"caches.{counter}"), Is.EqualTo(run.Caches.Count(counter)).And.Positive, counter);
        }
    }

    private static string Counts(RunResult result) => Runs.Json((result with { Warnings = [] }).Describe());

    private static string Only(Table result, string[] fields) =>
        Runs.Json(new Table { ["fields"] = fields.Where(result.Contains).Select(field => result[field]) });

    private static (RunResult, byte[]) Record(
        MachineDescription machine, ProgramImage program, RunOptions options, string path)
    {
        using var simulation = new Simulation(machine, program, options);
        using var file = new OutputFile(path);
        RunResult result = RunRecorder.WriteTrace(
            simulation.Machine, options.WarmUpInstructions, () => simulation.Run(), new TraceWriter(file, path));
        file.Commit();
        return (result, File.ReadAllBytes(path));
    }
}
