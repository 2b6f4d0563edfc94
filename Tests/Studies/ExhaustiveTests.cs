using System.Text.Json;
using Spear2Emu.Emulator.Description;
using Spear2Emu.Loader;
using Spear2Emu.Studies;
using Spear2Emu.Studies.Faults;
using Spear2Emu.Studies.Workloads;
using Spear2Emu.Tests.Support;

namespace Spear2Emu.Tests.Studies;

internal sealed class ExhaustiveTests
{
    private const string TinyCache = "l1d.size=32 l1d.line=8 l1d.ways=2 l1d.write=back ";

    [TestCase("l1d.tag", "", 1)]
    [TestCase("l1d.tag", "l1d.tag-protection.code=secded l1d.tag-protection.interleave=2", 3)]
    [TestCase("l1d.tag", "l1d.trb.entries=1", 1)]
    [TestCase("l1d.data", "", 1)]
    [TestCase("l1d.data", "l1d.data-protection.code=parity", 2)]
    [TestCase("l1d.state", "", 1)]
    public void ClassesGiveWhatATrialForEveryFlipGivesOnATrace(string target, string settings, int burst)
    {
        var bench = new FaultBench(TinyCache + settings, "W0 R10 R4 W8 R20 R0 W14 R30 R8");
        var plan = new CampaignPlan(target, Faults: null, Burst: burst);
        AssertSame(bench.Campaign(plan), bench.Campaign(plan with { TakesNoShortcuts = true }));
    }

    [Test]
    public void ClassesGiveWhatATrialForEveryFlipGivesInAProgram([Values("l1d.tag", "l1d.data")] string target)
    {
        ProgramImage image = Spear2Emu.Toolchain.Assembler.Assemble("""
            ldli r2, 0
            ldli r3, 16
            ldli r4, 3
            ldli r1, 0
            loop: stw r4, r2
            ldw r5, r3
            add r1, r5
            ldw r5, r2
            add r1, r5
            addi r4, -1
            cmpi_eq r4, 0
            jmpi_cf loop
            halt
            """, 32);
        var source = new CampaignSource(new ProgramWorkload("sum", [], _ => image), new StudyOptions());
        MachineDescription machine =
            Runs.BareMachine("memory.kind=internal memory.data-size=256 l1d.size=16 l1d.line=8 l1d.write=back");
        CampaignSummary Run(bool inFull)
        {
            Campaign campaign = source.Plan(machine, new CampaignPlan(target, null) { TakesNoShortcuts = inFull });
            campaign.Run();
            return new CampaignSummary("sum", "", campaign);
        }

        CampaignSummary weighted = Run(inFull: false);
        AssertSame(weighted, Run(inFull: true));
        Assert.That(weighted.Share(Outcome.Sdc).Count, Is.Positive);
    }

    [Test]
    public void TooManyFlipsToListAreReportedByClassAndSurviveJournalsAndShards()
    {
        using var directory = new TemporaryDirectory();
        directory.Write("t.din", "1 0\n" + string.Concat(Enumerable.Repeat("0 400\n1 0\n0 14\n", 30)));
        const string Study = "inject t.din --set l1d.write=back --set memory.latency=9000 --exhaustive";
        directory.Spear2($"{Study} --json whole.json --csv whole.csv --html whole.html");
        JsonElement whole = JsonDocument.Parse(directory.Read("whole.json")).RootElement;
        Assert.That(whole.Number("faults"),
            Is.EqualTo(whole.Number("bits") * whole.Number("sampled_cycles")).And.GreaterThan(1e8));
        Assert.That(whole.GetProperty("records").EnumerateArray().Sum(record => (long)record.Number("weight")),
            Is.EqualTo(whole.Number("faults")));

        // The analysis bounds the exact rate, with no allowance for sampling.
        JsonElement analysis = whole.GetProperty("analysis")[0];
        Assert.That(analysis.GetProperty("measured").GetDouble(),
            Is.Positive.And.LessThanOrEqualTo(analysis.GetProperty("value").GetDouble() + 1e-12));

        directory.Spear2($"{Study} --shard 1/2 --json 1.json --journal j");
        directory.Spear2($"{Study} --shard 2/2 --json 2.json");
        directory.Spear2("merge 1.json 2.json --json merged.json");
        ProcessResult resumed = directory.Spear2($"{Study} --journal j --json resumed.json");
        Assert.That(resumed.Error, Does.Contain("came from the journal"));
        Assert.That(directory.Read("merged.json"), Is.EqualTo(directory.Read("whole.json")));
        Assert.That(directory.Read("resumed.json"), Is.EqualTo(directory.Read("whole.json")));
    }

    [Test]
    public void AJournalWithATrialForEveryFlipServesTheClasses()
    {
        using var directory = new TemporaryDirectory();
        directory.Write("t.din", "1 0\n0 40\n0 0\n1 24\n");
        const string Study = "inject t.din --set l1d.size=32 --set l1d.write=back --exhaustive --journal j";
        directory.Spear2($"{Study} --no-shortcuts --json full.json");
        string journal = directory.Read("j");
        directory.Spear2($"{Study} --json classes.json");
        Assert.That(directory.Read("j"), Is.EqualTo(journal), "no trial ran again");
        Assert.That(directory.Read("classes.json"), Is.EqualTo(directory.Read("full.json")));
    }

    private static void AssertSame(CampaignSummary weighted, CampaignSummary everyFlip)
    {
        Assert.That(weighted.Records.SequenceEqual(everyFlip.Records), Is.True);
        Assert.That(
            weighted.Classes.Select(weighted.Share), Is.EqualTo(everyFlip.Classes.Select(everyFlip.Share)));
        Assert.That(weighted.Campaign.Faults, Has.Length.LessThan(everyFlip.Campaign.Faults.Length));
        Assert.That(weighted.Records.DistinctBy(record => record.Result).Count(), Is.GreaterThan(1));
    }
}
