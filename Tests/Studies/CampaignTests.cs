using System.Diagnostics;
using System.Text.Json;
using Spear2Emu.Caches.Faults;
using Spear2Emu.Common;
using Spear2Emu.Emulator.Description;
using Spear2Emu.Emulator.Results;
using Spear2Emu.Loader;
using Spear2Emu.Studies;
using Spear2Emu.Studies.Faults;
using Spear2Emu.Studies.Workloads;
using Spear2Emu.Tests.Support;

namespace Spear2Emu.Tests.Studies;

internal sealed class CampaignTests
{
    private const string WriteBack = "l1d.write=back l1d.ways=2 memory.data-size=256KiB ";
    private const string WithL2 = WriteBack + "l2.size=4KiB l2.line=32 l2.ways=2 l2.write=back ";
    private const string Moving = WriteBack + "l1d.ways=4 l1d.replacement=la-lru l1d.variation.fractions=[0.4,0.3] ";
    private const string Guarded = WriteBack + "l1d.parity-cache.entries=8 ";
    private const string Predicting = WriteBack + "l1d.size=256 l1d.last-store=on l1d.data-protection.code=parity ";
    private const string SmallSort = "mergesort 40";

    [Test]
    public void DorAvfPredictsTheInjectedDueRate(
        [Values("mergesort 300", "hash 300", "matmul 16")] string program,
        [Values(
            "tag-protection.code=parity", "trb.entries=8", "trb.entries=8 l1d.trb.selective=true")] string protection)
    {
        CampaignSummary summary = Run(program, $"{WriteBack}l1d.{protection}", new CampaignPlan("l1d.tag", 1500));
        Assert.That(summary.Predictions[0], Has.Property(nameof(Prediction.Metric)).EqualTo("dor_avf")
            .And.Property(nameof(Prediction.Value)).GreaterThan(0.01));
        Assert.That(summary.Predictions, Has.All.Property(nameof(Prediction.Holds)).True);
    }

    [Test]
    public void DamageMovesWithItsLineSoThatTheAvfStillPredictsIt([Values("l1d.tag", "l1d.data")] string target)
    {
        CampaignSummary summary = Run(
            "hash 300", Moving + "l1d.trb.entries=8 l1d.data-protection.code=parity", new CampaignPlan(target, 600));
        Assert.That(summary.Predictions[0].Value, Is.GreaterThan(0.01));
        Assert.That(summary.Predictions, Has.All.Property(nameof(Prediction.Holds)).True);
    }

    [TestCase("l1d.tag", WriteBack + "l1d.smartag.upper-bits=20", "due_avf")]
    [TestCase("l1d.data", Predicting, "data_due_avf")]
    public void TheAnalysisOfASchemePredictsItsDueRate(string target, string settings, string metric)
    {
        Prediction due = Run("hash 300", settings, new CampaignPlan(target, 1500)).Predictions.Single();
        Assert.That((due.Metric, due.Holds), Is.EqualTo((metric, true)));
        Assert.That(due.Value, Is.InRange(0.02, 0.9));
    }

    [Test]
    public void FlipsInTheLastStorePredictorAreMasked([Values("history", "table")] string array)
    {
        // Real bits travel with the early write-backs here, so a lost one would show.
        var plan = new CampaignPlan($"l1d.last-store.{array}", 40) { TakesNoShortcuts = true };
        CampaignSummary summary = Run(SmallSort, Predicting + "l1d.last-store.entries=8", plan);
        Assert.That(summary.Golden.Caches.Count("l1d.last-store.early_writebacks"), Is.Positive);
        Assert.That(summary.Records.Select(record => record.Result), Is.All.EqualTo(TrialResult.Masked));
    }

    [Test]
    public void EarlyWriteBackLeavesNoDue([Values("mergesort 300", "hash 300", "matmul 16")] string program)
    {
        Prediction dor = Run(
            program, WriteBack + "l1d.trb.entries=8 l1d.trb.selective=true l1d.trb.early-writeback=true",
            new CampaignPlan("l1d.tag", 500)).Predictions[0];
        Assert.That((dor.Value, dor.Measured.Count), Is.EqualTo((0.0, 0)));
    }

    [TestCase("l1d.tag", WriteBack, 1)]
    [TestCase("l1d.tag", WriteBack + "l1d.write=through l1d.prefetch=tagged l1d.replacement=random", 1)]
    [TestCase("l1d.tag", WriteBack + "l1d.trb.entries=4 l1d.trb.selective=true l1d.trb.early-writeback=true", 2)]
    [TestCase("l1d.tag", WriteBack + "l1d.tag-protection.code=secded l1d.tag-protection.interleave=2", 5)]
    [TestCase("l1d.data", WriteBack, 1)]
    [TestCase("l1d.data", WriteBack + "l1d.data-protection.code=secded", 3)]
    [TestCase("l1d.state", WriteBack, 1)]
    [TestCase("l1d.tag", Moving + "l1d.trb.entries=4", 1)]
    [TestCase("l1d.data", Moving + "l1d.data-protection.code=parity", 1)]
    [TestCase("l1d.state", Moving, 1)]
    [TestCase("l1d.trb.htr", WriteBack + "l1d.trb=on", 3)]
    [TestCase("l1d.tag", WriteBack + "l1d.ways=4 l1d.smartag=on", 1)]
    [TestCase("l1d.tag", WriteBack + "l1d.ways=4 l1d.smartag=on", 2)]
    [TestCase("l1d.state", WriteBack + "l1d.smartag=on", 1)]
    [TestCase("l1d.smartag.upl", WriteBack + "l1d.ways=4 l1d.smartag=on", 1)]
    [TestCase("l1d.tag", Guarded, 1)]
    [TestCase("l1d.data", Guarded, 2)]
    [TestCase("l1d.data", Guarded + "l1d.scrub=on", 1)]
    [TestCase("l1d.tag", Guarded + "l1d.scrub=on", 1)]
    [TestCase("l1d.state", Guarded + "l1d.scrub=on", 1)]
    [TestCase("l1d.state", Guarded, 1)]
    [TestCase("l1d.state", Predicting, 1)]
    [TestCase("l1d.state", WriteBack + "l1d.trb.entries=4 l1d.trb.selective=true l1d.trb.early-writeback=true", 1)]
    [TestCase("l1d.parity-cache.code", Guarded, 3)]
    [TestCase("l1d.parity-cache.tag", Guarded, 2)]
    [TestCase("l1d.shadow.code", WriteBack + "l1d.shadow.entries=8 l1d.shadow.copies=1", 1)]
    [TestCase("l1d.selective-check.code", WriteBack + "l1d.selective-check=on l1d.scrub.pick=lru", 1)]
    [TestCase("l1d.data", Predicting, 1)]
    [TestCase("l1i.tag", WriteBack + "l1i.size=64", 1)]
    [TestCase("l1i.data", WriteBack, 1)]
    [TestCase("l2.tag", WithL2 + "l1d.size=64 l2.size=512", 1)]
    [TestCase("l2.data", WithL2 + "l1d.size=64 l2.size=512", 1)]
    [TestCase("l1d.data", WithL2 + "l1i.size=8KiB l1i.ways=2 l1d.ways=4 l1d.parity-cache.entries=8", 1)]
    [TestCase("core.registers", WriteBack, 1)]
    [TestCase("core.frame-pointers", WriteBack, 1)]
    public void ShortcutsAndThreadsChangeNoResult(string target, string settings, int burst)
    {
        var plan = new CampaignPlan(target, 150, Seed: 7, burst) { Threads = 3 };
        CampaignSummary quick = Run(SmallSort, settings, plan);
        Assert.That(quick.Campaign.Golden.MayRejoin || settings.Contains("prefetch"), Is.True,
            "the run is long enough for every shortcut");
        Assert.That(quick.Records,
            Is.EqualTo(Run(SmallSort, settings, plan with { TakesNoShortcuts = true, Threads = 1 }).Records));
        Assert.That(quick.Records.Select(record => record.Result).Distinct().Count(), Is.GreaterThan(1),
            "the faults have different fates");
    }

    [Test]
    public void ShortcutsChangeNoResultOnRandomProgramsAndMachines() => Seeds.ForEach(40, random =>
    {
        ProgramImage image = new RandomPrograms(random, 32, readsTime: random.Next(4) == 0).Create();
        var source =
            new CampaignSource(new ProgramWorkload("random", [], _ => image), new StudyOptions { MaxCycles = 300_000 });
        MachineDescription machine = Runs.BareMachine(new RandomMachines(random).Create());
        string target =
            $"{((string[])["l1i", "l1d", "l1d", "l2"])[random.Next(4)]}."
            + $"{((string[])["tag", "data", "state"])[random.Next(3)]}";
        var plan = new CampaignPlan(target, 30, Burst: 1 + random.Next(2)) { Threads = 1 };
        Campaign[] both;
        try
        {
            both = [source.Plan(machine, plan), source.Plan(machine, plan with { TakesNoShortcuts = true })];
        }
        catch (Exception error) when (error is InputException or FailedRunException)
        {
            // The machine has no such cache or cannot hold bits, or the program does not halt.
            return;
        }

        Array.ForEach(both, campaign => campaign.Run());
        Assert.That(both[0].Results, Is.EqualTo(both[1].Results), $"{target} {machine.Name}");
    });

    [Test]
    public void FlipsDoNotMixWithAnErrorModel([Values("l1d.data", "l2.tag")] string target) => Assert.That(
        () => Run(SmallSort, WithL2 + "l1d.inject=on", new CampaignPlan(target, 1)),
        Throws.TypeOf<InputException>().With.Message.Contains("l1d.inject, since the second has errors of its own"));

    [Test]
    public void ShortcutsChangeNoResultInAnyArrayOfAnyScheme() => Seeds.ForEach(60, random =>
    {
        string[] schemes =
        [
            "smartag=on", "smartag.upper-bits=22", "parity-cache.entries=4", "shadow.entries=2 shadow.ways=1",
            "parity-cache.entries=2 parity-cache.ways=2 parity-cache.code=parity scrub.pick=lru",
            "shadow.entries=4 shadow.copies=1 scrub=on", "selective-check.mode=nmr last-store.entries=4",
            "selective-check.mode=enhanced tag-protection.code=parity data-protection.code=parity",
            "smartag=on last-store.entries=4 data-protection.code=parity prefetch=tagged",
        ];
        string cache = random.Next(4) == 0 ? "l2" : "l1d";
        int ways = 2 + random.Next(3);
        string keys = $"size={32 * ways} line=16 ways={ways} write=back {schemes[random.Next(schemes.Length)]}";
        MachineDescription machine = Runs.BareMachine(
            $"memory.data-size={RandomPrograms.DataBytes} " + string.Join(' ', keys.Split(' ')
                .Where(key => cache == "l1d" || !key.StartsWith("last", StringComparison.Ordinal))
                .Select(key => $"{cache}.{key}")));
        ProgramImage image = new RandomPrograms(random, 32, readsTime: false).Create();
        var source =
            new CampaignSource(new ProgramWorkload("random", [], _ => image), new StudyOptions { MaxCycles = 300_000 });
        List<FaultTargetShape> arrays = source.ArraysOf(machine, cache);
        var plan = new CampaignPlan(arrays[random.Next(arrays.Count)].Name, 20, Burst: 1 + random.Next(3));
        if (Runs.Execute(image, options: new() { MaxCycles = 300_000 }, machine: machine)
            .Result.Stop == StopReason.Halt)
        {
            Campaign[] both = [source.Plan(machine, plan), source.Plan(machine, plan with { TakesNoShortcuts = true })];
            Array.ForEach(both, campaign => campaign.Run());
            Assert.That(both[0].Results, Is.EqualTo(both[1].Results), $"{plan} {machine.Name}");
        }
    });

    [TestCase(0, 10, 0, 0.2775)]
    [TestCase(81, 263, 0.2553, 0.3662)]
    [TestCase(1, 29, 0.0061, 0.1718)]
    public void IntervalsAreWilsons(int count, int total, double low, double high)
    {
        (double Low, double High) interval = new Proportion(count, total).Interval;
        Assert.That(new[] { interval.Low, interval.High }, Is.EqualTo(new[] { low, high }).Within(5e-5));
    }

    [Test]
    public void AMarginOfOnePercentTakes9604Faults() => Assert.That(Proportion.SampleSizeFor(0.01), Is.EqualTo(9604));

    [Test]
    public void AKilledCampaignResumesToTheSameResultAndEachFaultReplaysAlone()
    {
        using var directory = new TemporaryDirectory();
        (string journal, string straight, string resumed) =
            (directory.PathOf("j"), directory.PathOf("a.json"), directory.PathOf("b.json"));
        string[] machine = ["--set", "l1d.write=back"];
        string[] inject = ["inject", SmallSort, .. machine, "--target", "l1d.data", "--faults", "400"];
        Processes.Spear2([.. inject, "--json", straight]);
        using (Process doomed = Processes.Start(
            Processes.Spear2Path, [.. inject, "--journal", journal, "--no-shortcuts", "--threads", "1"]))
        {
            SpinWait.SpinUntil(() => doomed.HasExited || new FileInfo(journal) is { Exists: true, Length: > 2500 });
            doomed.Kill();
            doomed.WaitForExit();
        }

        File.AppendAllText(journal, "[0,39");
        ProcessResult second = Processes.Spear2([.. inject, "--journal", journal, "--json", resumed]);
        Assert.That(second.Error, Does.Contain("trials came from the journal"));
        Assert.That(File.ReadAllText(resumed), Is.EqualTo(File.ReadAllText(straight)));
        Assert.That(File.ReadLines(journal).Count(), Is.EqualTo(401));

        ProcessResult other = Processes.Spear2([.. inject, "--journal", journal, "--set", "l1d.replacement=fifo"]);
        Assert.That(
            (other.ExitCode, other.Error.Contains("this journal is of another")), Is.EqualTo((2, true)), other.Error);

        IEnumerable<JsonElement> records = JsonDocument.Parse(File.ReadAllText(straight))
            .RootElement.GetProperty("records").EnumerateArray();
        foreach (JsonElement record in records.DistinctBy(each => each.Text("outcome")))
        {
            Assert.That(Processes.Spear2(["run", .. SmallSort.Split(' '), .. machine, "--flip", record.Text("flip")])
                .Error, Does.Contain($"Outcome: {record.Text("outcome")}"));
        }
    }

    [Test]
    public void TracesReportEscapesAndMachinesCompareInEveryFormat()
    {
        using var directory = new TemporaryDirectory();
        string trace = directory.Write("<b>.din", "1 0\n0 400\n0 10\n0 0\n");
        ProcessResult run = Processes.Run(
            Processes.Spear2Path,
            ["inject", trace, "--exhaustive", "--set", "l1d.write=back", "--set", "l1d.size=32", "--vary",
                "l1d.tag-protection.code=none,parity",
                "--json", "r.json", "--csv", "r.csv", "--html", "r.html"],
            directory: directory.Root);
        JsonElement[] campaigns = [.. JsonDocument.Parse(File.ReadAllText(directory.PathOf("r.json")))
            .RootElement.GetProperty("campaigns").EnumerateArray()];

        // Line 0 is dirty from cycle 1 until the second reference evicts it in cycle 15: 14 cycles of 27 or 28 bits.
        Assert.That(run.ExitCode, Is.Zero, run.Error);
        Assert.That(campaigns[0].GetProperty("outcomes").EnumerateObject().Select(outcome => outcome.Name),
            Is.EqualTo(new[] { "due", "escaped", "corrected", "masked" }));
        Assert.That(campaigns[1].GetProperty("outcomes").Number("due"), Is.EqualTo(14 * 28));
        Assert.That(File.ReadLines(directory.PathOf("r.csv")).Count(),
            Is.EqualTo(1 + campaigns.Sum(campaign => (long)campaign.Number("faults"))));
        Assert.That(File.ReadAllText(directory.PathOf("r.html")),
            Does.Contain("Where and when").And.Contain("&lt;b&gt;.din").And.Not.Contain("<b>"));
    }

    [Test]
    public void NoRunOfACampaignWritesTheHostsFiles()
    {
        Processes.RequireTool("riscv64-unknown-elf-gcc");
        using var directory = new TemporaryDirectory();
        string input = directory.Write("data/in.txt", "41");
        string program = directory.Write("p.c", """
            #include <stdio.h>
            int main(void) {
                int n;
                FILE *in = fopen("in.txt", "r"), *out = fopen("out.txt", "w");
                if (fscanf(in, "%d", &n) != 1) return 1;
                fprintf(out, "%d", n + 1);
                fclose(in);
                fclose(out);
                return remove("in.txt") != 0 || rename("out.txt", "in.txt") != 0;
            }
            """);
        ProcessResult run = Processes.Spear2("inject", program, "--dir", Path.GetDirectoryName(input)!, "--target",
            "l1d.data", "--faults", "100", "--json", directory.PathOf("r.json"));
        Assert.That(run.ExitCode, Is.Zero, run.Error);
        Assert.That(JsonDocument.Parse(File.ReadAllText(directory.PathOf("r.json")))
            .RootElement.GetProperty("fault_free").Number("exit_code"), Is.Zero);
        Assert.That(
            Directory.GetFiles(Path.GetDirectoryName(input)!).Select(File.ReadAllText), Is.EqualTo(new[] { "41" }));
    }

    private static CampaignSummary Run(string commandLine, string settings, CampaignPlan plan) =>
        Campaigns.Run(commandLine, settings, plan);
}
