using Spear2Emu.Common.Metrics;
using Spear2Emu.Emulator.Description;
using Spear2Emu.Emulator.Results;
using Spear2Emu.Studies.Models;
using Spear2Emu.Studies.Workloads;
using Spear2Emu.Tests.Support;
using static Spear2Emu.Tests.Support.ExposureBench;

namespace Spear2Emu.Tests.Caches;

/// <summary>The clocks and stays that PARMA and MACAU share, seen through the SDC of an unprotected cache.</summary>
internal sealed class ExposureTests
{
    private const double Rate = 1e-25;
    private const string Restart = "l2.parma.upset-probability=1e-25";
    private const string Carry = Restart + " l2.parma.unread-bytes=carry";

    [TestCase(Restart, 160_000)]
    [TestCase(Carry, 192_000)]
    public void AReadRestartsTheClocksUnlessUnreadBytesCarryTheirs(string settings, int bitCycles) => Assert.That(
        BitCycles(new ExposureBench(settings).FillL2(0).At(1000).Read(0, 4).At(2000).EvictFromL1(0)
            .At(3000).Read(0, 8)),
        IsNear(bitCycles));

    [Test]
    public void OnlyWhatIsLoadedBeforeItIsStoredIsConsumed()
    {
        Assert.That(BitCycles(new ExposureBench(Restart).FillL2(0).At(1000).Write(0, 4).Read(0, 4)), Is.Zero);
        Assert.That(
            BitCycles(new ExposureBench(Restart).FillL2(0).At(1000).Read(0, 1).Write(0, 4).Read(0, 4).Read(0, 1)),
            IsNear(8000));
    }

    [TestCase(true, 700)]
    [TestCase(false, 200)]
    public void ADirtyLinesClocksStandStillInMemory(bool isDirty, int snapshot)
    {
        var bench = new ExposureBench(Restart);
        (isDirty ? bench.Write(0, 4) : bench.Read(0, 4)).EvictFromL1(0).At(500).FillL2(128);

        // A prefetch is the one fill that no read follows at once.
        Assert.That(BitCycles(bench.At(10_000).PrefetchIntoL2(0).At(10_200).Read(0, 1)), IsNear(8 * snapshot));
    }

    [Test]
    public void AWriteBackZeroesTheWholeLineAndAWriteThroughOnlyItsBytes()
    {
        static double After(string write) => BitCycles(
            new ExposureBench($"{Restart} l1d.write={write}").Read(0, 1).At(400).Write(0, 4).EvictFromL1(0).At(1000)
                .Read(0, 8));
        Assert.That(After("back"), IsNear(64 * 600));
        Assert.That(After("through"), IsNear((32 * 600) + (32 * 1000)));
    }

    [Test]
    public void AnL1LineThatSpansTwoL2LinesHasAStayInEach() => Assert.That(
        BitCycles(new ExposureBench($"{Restart} l1d.size=64 l1d.line=64").PrefetchIntoL2(0).At(300).PrefetchIntoL2(32)
            .At(1000).Read(30, 4).Read(60, 1)),
        IsNear((16 * 1000) + (24 * 700)));

    [Test]
    public void AReportLeavesTheOpenStaysOpen()
    {
        ExposureBench bench = new ExposureBench(Restart).FillL2(0).At(1000).Read(0, 1);
        Assert.That(BitCycles(bench), IsNear(8000));
        Assert.That(BitCycles(bench.Read(1, 1)), IsNear(16_000));
    }

    [Test]
    public void CarriedExposureIsExactlyWhatInjectionFinds([Values(16, 32)] int l1Line) => Seeds.ForEach(4, random =>
    {
        // The lines stay in the L2, and a write-through L1 hands it no wrong bytes back.
        string settings = $"{Carry} l1d.write=through l1d.size={2 * l1Line} l1d.line={l1Line}";
        (bool IsWrite, ulong Address)[] script =
            [.. Enumerable.Range(0, 30).Select(_ => (random.Next(5) == 0, 4 * (ulong)random.Next(24)))];
        ExposureBench Play(int flipCycle, int flipWord)
        {
            ExposureBench bench = new ExposureBench(settings).WithRealBits();
            foreach ((int cycle, (bool isWrite, ulong address)) in script.Index())
            {
                _ = isWrite ? bench.At((ulong)cycle).Write(address, 4) : bench.At((ulong)cycle).Read(address, 4);
                if (cycle == flipCycle)
                {
                    bench.Flip(flipWord / 8, 32 * (flipWord % 8));
                }
            }

            return bench;
        }

        int loaded = Enumerable.Range(0, 30 * 24).Count(i => Play(i / 24, i % 24).WrongBitsLoaded > 0);
        Assert.That(loaded, Is.GreaterThan(20));
        Assert.That(BitCycles(Play(flipCycle: -1, 0)), IsNear(32 * loaded));
    });

    [Test]
    public void ASquashedFetchConsumesNothing([Values("l1i", "l2")] string cache)
    {
        // One line, fetched without stalls. Only the jump and the two nops at its target complete. They are
        // fetched in cycles 1, 4 and 5, and so were exposed for 0, 3 and 4 cycles.
        const string Source = "jmpi over\nnop\nnop\nover: nop\nnop\nhalt\n";
        (RunResult result, _) = Runs.Assembly(
            Source,
            $"memory.kind=internal {cache}.size=64 {cache}.line=64 {cache}.parma.unread-bytes=carry "
            + $"{cache}.parma.upset-probability=1e-25");

        // An L2 adds a cycle of its own to each fetch.
        Assert.That(result.Instructions, Is.EqualTo(3));
        Assert.That(
            (double)result.Caches.At($"{cache}.parma.none.expected_sdc") / Rate, IsNear(16 * (cache == "l2" ? 14 : 7)));
    }

    [Test]
    public void ASharedExecutionGivesWhatARunOfItsOwnDoes()
    {
        const string Small = "l1i.size=256 l1d.size=256 l2.size=2KiB l2.macau=on ";
        MachineDescription[] machines =
        [
            Runs.Machine("parma", Small + "l1i.parma=on"),
            Runs.Machine("parma", Small + "l1i=off l2.parma.unread-bytes=carry"),
        ];
        ProgramWorkload program = Campaigns.Workload("mergesort 40");
        static string Json(RunResult result) => Runs.Json(result.Caches);
        RunResult[] alone = [.. machines.Select(machine => ModelRuns.Run(program, [machine], new())[0])];
        Assert.That(ModelRuns.Run(program, machines, new()).Select(Json), Is.EqualTo(alone.Select(Json)));
        Assert.That(alone[0].Caches.At("l2.parma.avf"), Is.GreaterThan(0.01));
    }

    [Test]
    public void InATraceEveryFetchCommits()
    {
        Table result = TraceRuns.Replay(
            "2 0\n2 4\n2 8\n", "memory.kind=internal l1i.size=64 l1i.line=64 l1i.parma.upset-probability=1e-25");
        Assert.That((double)result.At("caches.l1i.parma.none.expected_sdc") / Rate, IsNear(2 * 32));
    }

    [Test]
    public void TheModelsChangeNoTiming() => Seeds.ForEach(10, random =>
    {
        const string Plain = "l1i.size=64 l1i.line=16 l1d.size=64 l1d.line=16 l1d.write=back l2.size=256 l2.line=32";
        string script = string.Join(
            ' ', Enumerable.Range(0, 300).Select(_ => $"{"IRW"[random.Next(3)]}{4 * random.Next(200):x}"));
        Assert.That(
            CacheBench.Play($"{Plain} l2.parma=on l2.macau=on l1d.parma=on", script).Stalls,
            Is.EqualTo(CacheBench.Play(Plain, script).Stalls));
    });

    [Test]
    public void WorkloadsAreCombinedByTheirTime()
    {
        var study = new FailureRateStudy(
            "parma", Runs.Machine("parma", "l1d.size=256"),
            [Campaigns.Workload("mergesort 40"), Campaigns.Workload("sieve 3000")], new());
        double Sum(string path) => study.Rows().Sum(row => Convert.ToDouble(row.At(path), null));
        Assert.That(Sum("none.expected_sdc"), Is.Positive);
        Assert.That(study.Total.At("none.sdc_fit"), IsNear(Sum("none.expected_sdc") * 3.6e12 * 3e9 / Sum("cycles")));
        Assert.That(study.Total["avf_sdc_fit"], IsNear((double)study.Total.At("none.sdc_fit")));
    }

    private static double BitCycles(ExposureBench bench) => (double)bench.Report("parma.none.expected_sdc") / Rate;
}
