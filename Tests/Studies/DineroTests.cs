using System.Text;
using System.Text.Json;
using Spear2Emu.Common;
using Spear2Emu.Common.Metrics;
using Spear2Emu.Emulator.Description;
using Spear2Emu.Emulator.Results;
using Spear2Emu.Loader.Traces;
using Spear2Emu.Studies;
using Spear2Emu.Studies.Replay;
using Spear2Emu.Tests.Support;

namespace Spear2Emu.Tests.Studies;

/// <summary>Dinero IV's fetch policies, its copy-back and invalidate records, and its shortest lines.</summary>
internal sealed class DineroTests
{
    private const string WriteBack = "l1d.size=64 l1d.line=16 l1d.write=back";

    private static IEnumerable<int> Cases => Enumerable.Range(0, Vectors.DineroSubLines.Count);

    [TestCaseSource(nameof(Cases))]
    public void CountsEqualDineros(int index)
    {
        JsonElement vector = Vectors.DineroSubLines[index];
        var options = new StudyOptions { Classify = index % 2 == 0, FlushAtEnd = true };
        Table result = TraceRuns.Replay(TraceRuns.Sample(vector.Text("trace")), Vectors.MachineOf(vector), options);
        Vectors.AssertCaches(vector, (Table)result["caches"]);
    }

    [Test]
    public void SoDoThoseOfUnifiedAndThreeLevelHierarchies()
    {
        var options = new StudyOptions { Classify = true, FlushAtEnd = true };
        foreach (JsonElement vector in Vectors.DineroLevels)
        {
            Table result = TraceRuns.Replay(TraceRuns.Sample(vector.Text("trace")), Vectors.MachineOf(vector), options);
            Vectors.AssertCaches(vector, (Table)result["caches"]);
        }
    }

    [Test]
    public void AUnifiedL1ReplacesThoseOfAPresetButNotTheUsers()
    {
        const string Unified = "l1.size=16 l1.line=16";
        var caches =
            (Table)TraceRuns.Replay("2 0\n0 4\n1 10\n2 2\n"u8.ToArray(), Runs.Machine(settings: Unified))["caches"];
        Assert.That(caches.Select(cache => cache.Key), Is.EqualTo((string[])["l1"]));
        Assert.That((caches.Count("l1.instruction_misses"), caches.Count("l1.data_misses")), Is.EqualTo((1, 1)));
        Assert.That(
            () => Runs.Machine(settings: $"l1d.ways=2 {Unified}"),
            Throws.TypeOf<InputException>().With.Message.Contains("in place of l1d"));
    }

    [TestCase("always", 3, 6)]
    [TestCase("tagged", 3, 6)]
    [TestCase("miss", 5, 4)]
    [TestCase("load-forward", 4, 5)]
    [TestCase("sub-line", 4, 6)]
    public void PrefetchesLoadSubLinesAndAMiscellaneousReadStartsNone(string policy, int misses, int prefetches)
    {
        Table result = TraceRuns.Replay(
            TraceRuns.Sample("sub-lines.din"),
            Runs.Machine(settings: $"l1d.line=64 l1d.sub-line=16 l1d.prefetch={policy}"));
        Assert.That(result.Count("caches.l1d.read_misses"), Is.EqualTo(misses));
        Assert.That(result.Count("caches.l1d.prefetches"), Is.EqualTo(prefetches));
        Assert.That(result.Count("caches.l1d.bytes_in"), Is.EqualTo(144));
    }

    [Test]
    public void APolicyThatStaysWithinTheLineWarnsWithoutSubLines() => Assert.That(
        TraceRuns.Replay("0 0\n", $"{WriteBack} l1d.prefetch=load-forward")["warnings"],
        Has.One.Contains("set l1d.sub-line"));

    [Test]
    public void APrefetchIsLateIfItsFirstUseHasToWait()
    {
        // A line takes 13 cycles. The second line is wanted after one, and the third after the sleep.
        Table result = TraceRuns.Replay(
            "spear2-trace 1\nr 0 4 0\nr 10 4 0\ns 40\nr 20 4 0\n", "l1d.size=256 l1d.line=16 l1d.prefetch=tagged");
        Assert.That(result.Count("caches.l1d.prefetches_useful"), Is.EqualTo(2));
        Assert.That(result.Count("caches.l1d.prefetches_late"), Is.EqualTo(1));
        Assert.That(result.Count("caches.l1d.prefetch_wait_cycles"), Is.EqualTo(12));
    }

    [TestCase("1 0\n1 10\n4 0\n0 0\n", 0, 16)]
    [TestCase("1 0\n4 0\n4 0\n1 0\n4 0\n", 0, 32)]
    [TestCase("1 0\n1 10\n5 0\n0 0\n0 10\n", 1, 0)]
    [TestCase("w 0 4\nw 10 4\nc 0 0\nr 0 4\n", 0, 32)]
    [TestCase("w 0 4\nw 10 4\nv 0 0\nr 0 4\nr 10 4\n", 2, 0)]
    public void ACopyBackKeepsItsLineAndAnInvalidationLosesItsData(string trace, int readMisses, int bytesOut)
    {
        Table result = TraceRuns.Replay(trace, WriteBack);
        Assert.That(result.Count("caches.l1d.read_misses"), Is.EqualTo(readMisses));
        Assert.That(result.Count("caches.l1d.bytes_out"), Is.EqualTo(bytesOut));
    }

    // Line 40 displaces line 0 into the victim cache.
    [TestCase("c 0 4", 1, 1)]
    [TestCase("c 0 0", 1, 1)]
    [TestCase("v 0 4", 0, 0)]
    [TestCase("v 0 0", 0, 0)]
    public void BothReachAVictimCache(string record, int hits, int writebacks)
    {
        Table result = TraceRuns.Replay($"w 0 4\nr 40 4\n{record}\nr 0 4\n", $"{WriteBack} l1d.victim-cache=on");
        Assert.That(result.Count("caches.l1d.victim-cache.hits"), Is.EqualTo(hits));
        Assert.That(result.Count("caches.l1d.victim-cache.writebacks"), Is.EqualTo(writebacks));
    }

    [Test]
    public void AMissAfterAnInvalidationIsCompulsory() => Assert.That(
        TraceRuns.Replay("0 0\n5 0\n0 0\n", WriteBack, new StudyOptions { Classify = true })
            .Count("caches.l1d.compulsory"),
        Is.EqualTo(2));

    [Test]
    public void NonBlockingCachesRefuseThem() => Assert.That(
        () => TraceRuns.Replay("0 0\n5 0\n"u8.ToArray(), Runs.Machine("nonblocking-2l")),
        Throws.TypeOf<InputException>().With.Message.Contain("copy-back or invalidate"));

    [Test]
    public void EveryMechanismTakesThemAndFiltersChangeNoCount() => Seeds.ForEach(4, random =>
    {
        byte[] content = TraceRuns.Sample("commands-0.xdin.gz");
        MachineDescription[] machines =
        [
            .. Enumerable.Range(0, 40).Select(_ => Runs.BareMachine(new RandomMachines(random).Create()))
                .Where(machine => !machine.Hierarchy.NeedsRehearsal),
        ];
        HierarchyPlayer[] unfiltered =
            Array.ConvertAll(machines, machine => new HierarchyPlayer(machine, classify: false));
        using TraceFile trace = TraceRuns.Open(content);
        using TraceFile again = TraceRuns.Open(content);
        ReferenceStream.Pump(
            again.Read, batch => Array.ForEach(unfiltered, player => player.Play(batch.References, batch.Segments)));
        Assert.That(
            TraceReplay.Run(trace, machines, new StudyOptions()).Select(result => Runs.Json(result!.Caches)),
            Is.EqualTo(unfiltered.Select(player => Runs.Json(player.Finish(StopReason.Halt).Caches))));
    });

    [Test]
    public void LinesOfTwoBytesHoldTwoBytes()
    {
        Table result =
            TraceRuns.Replay(TraceRuns.Sample("tiny-line.lackey"), Runs.Machine(settings: "l1d.line=2 l1d.size=4"));
        Assert.That(result.Count("caches.l1d.reads"), Is.EqualTo(3));
        Assert.That(result.Count("caches.l1d.read_misses"), Is.EqualTo(2));
    }

    [Test]
    public void LinesOfOneByteTellEveryAddressApartOrRefuseIt()
    {
        MachineDescription machine = Runs.BareMachine("l1d.line=1 l1d.size=1");
        Table Replay(string text) => TraceRuns.Replay(Encoding.ASCII.GetBytes(text), machine);
        Assert.That(Replay("r 0 1\nr 8000000000000000 1\n").Count("caches.l1d.read_misses"), Is.EqualTo(2));
        Assert.That(() => Replay("r ffffffffffffffff 1\n"), Throws.TypeOf<InputException>());
    }
}
