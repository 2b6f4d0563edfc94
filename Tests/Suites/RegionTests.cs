using System.Text.Json.Nodes;
using Spear2Emu.Emulator.Description;
using Spear2Emu.Emulator.Results;
using Spear2Emu.Emulator.Running;
using Spear2Emu.Loader;
using Spear2Emu.Studies;
using Spear2Emu.Studies.Faults;
using Spear2Emu.Studies.Workloads;
using Spear2Emu.Tests.Support;
using Spear2Emu.Toolchain;

namespace Spear2Emu.Tests.Suites;

internal sealed class RegionTests
{
    private const string WriteBack = "l1d.size=32 l1d.line=8 l1d.write=back memory.data-size=4KiB";

    // main calls work twice, and work calls leaf. Each load and store goes to a line of its own.
    private const string Calls = """
        _start: ldli r2, 0
                stw r2, r2
                la r3, work
                jsr r3
                ldli r2, 64
                ldw r1, r2
                la r3, work
                jsr r3
                ldli r2, 8
                ldw r1, r2
                ldli r1, 0
                halt
        work:   mov r5, r14
                ldli r2, 8
                stw r5, r2
                la r3, leaf
                jsr r3
                jmp r5
        leaf:   ldli r2, 48
                ldw r1, r2
                rts
        """;

    [TestCase("leaf", 2UL, 0UL, 2UL)]
    [TestCase("work", 2UL, 2UL, 6UL)]
    public void ARegionHasTheAccessesAndJumpsOfAFunctionAndItsCallees(
        string region, ulong reads, ulong writes, ulong jumps)
    {
        RunResult whole = Runs.Assembly(Calls, WriteBack).Result;
        RunResult part = Runs.Assembly(Calls, WriteBack, options: new RunOptions { Region = region }).Result;
        Assert.That(
            (part.Caches.Count("l1d.reads"), part.Caches.Count("l1d.writes"), part.TakenJumps),
            Is.EqualTo((reads, writes, jumps)));
        Assert.That((part.TotalCycles, part.OtherCycles), Is.EqualTo((whole.Cycles, 0)));
    }

    [Test]
    public void ARegionChangesNoCycleAndIsTheSameOnEveryEngine() => Seeds.ForEach(40, random =>
    {
        ProgramImage image = new RandomPrograms(random, 32, readsTime: false).Create();
        MachineDescription machine = Runs.BareMachine(new RandomMachines(random).Create());
        var options = new RunOptions { MaxCycles = 100_000, TranslateAtOnce = true };
        RunResult whole = Simulation.Run(machine, image, options);
        RunResult[] parts = Array.ConvertAll(
            Runs.Engines,
            engine => Simulation.Run(machine, image, options with { Engine = engine, Region = "routine" }));
        Assert.That(parts.Select(part => Runs.Json(part.Describe())).Distinct().Count(), Is.EqualTo(1), machine.Name);
        Assert.That(parts[0].TotalCycles, Is.EqualTo(whole.TotalCycles ?? whole.Cycles), machine.Name);
        Assert.That(parts[0].State!.Registers, Is.EqualTo(whole.State!.Registers));
    });

    [TestCase("l1d.data", "l1d.data-protection.code=none")]
    [TestCase("l1d.data", "l1d.data-protection.code=parity")]
    [TestCase("l1d.tag", "l1d.tag-protection.code=parity")]
    [TestCase("l1d.tag", "l1d.trb.entries=1")]
    public void BoundedVulnerabilityEqualsFlippingEveryBitInEveryMeasuredCycle(string target, string protection)
    {
        // The first mark discards what came before it, a dirty line's time included.
        const string Mark = "li r6, -416 + 4\n ldli r7, {0}\n stw r7, r6\n";
        string marked = Calls.Replace("ldli r2, 64", Mark.Replace("{0}", "1") + "ldli r2, 64")
            .Replace("ldli r1, 0", Mark.Replace("{0}", "0") + "ldli r1, 0");
        (ProgramWorkload, StudyOptions)[] boundings =
        [
            (Program(Calls).Within("work"), new StudyOptions()),
            (Program(Calls), new StudyOptions { WarmUpInstructions = 12, MeasuredOnly = true }),
            (Program(marked), new StudyOptions { MeasuredOnly = true }),
        ];
        foreach ((ProgramWorkload program, StudyOptions options) in boundings)
        {
            Campaign campaign = new CampaignSource(program, options)
                .Plan(Runs.BareMachine($"{WriteBack} {protection}"), new CampaignPlan(target, Faults: null));
            campaign.Run();
            var summary = new CampaignSummary("", "", campaign);
            Assert.That(
                campaign.Golden.ExposedCycles, Is.EqualTo(summary.Golden.Cycles).And.LessThan(campaign.Golden.Cycles));
            Assert.That(summary.Predictions[0].Value, Is.GreaterThan(0));
            Assert.That(summary.Predictions[0].Measured.Rate, Is.EqualTo(summary.Predictions[0].Value).Within(1e-12));
            Assert.That(summary.Warnings, Is.Empty);
        }
    }

    [Test]
    public void AWarmUpAloneLeavesVulnerabilityOverTheWholeRun()
    {
        RunResult whole = Runs.Assembly(Calls, $"{WriteBack} l1d.avf=on").Result;
        RunResult warm =
            Runs.Assembly(Calls, $"{WriteBack} l1d.avf=on", options: new RunOptions { WarmUpInstructions = 12 }).Result;
        Assert.That(warm.Caches.At("l1d.avf.data_avf"), Is.EqualTo(whole.Caches.At("l1d.avf.data_avf")));
        Assert.That(warm.Warnings, Has.One.Contains("--measured-only"));
    }

    [Test]
    public void RecursionTailCallsAndLongJumpsEndTheRegionWhereTheFunctionEnds()
    {
        Processes.RequireTool("riscv64-unknown-elf-gcc");
        using var directory = new TemporaryDirectory();

        // Each region does its 1000 stores inside, and main does 7000 more outside.
        directory.Write("p.c", """
            #include <setjmp.h>
            #define KEEP __attribute__((noipa))
            volatile int sink;
            jmp_buf back;
            KEEP void stores(int count) { while (count--) sink = count; }
            KEEP void inner(int depth);
            KEEP void outer(int depth) { if (depth) inner(depth - 1); sink = 0; }
            KEEP void inner(int depth) { outer(depth); stores(250); sink = 0; }
            KEEP void tail(void) { stores(1000); }
            KEEP void escape(void) { stores(1000); longjmp(back, 1); }
            static __attribute__((noinline)) void cloned(int count) { for (int i = 0; i < count; i++) sink = i; }
            static void small(void) { sink = 1; }
            KEEP void unused(void) { sink = 2; }
            int main(void)
            {
                outer(4), tail(), cloned(1000), small();
                if (!setjmp(back))
                    escape();
                stores(7000);
                return 0;
            }
            """);
        Assert.That(directory.Spear2("cc -O2 p.c").ExitCode, Is.Zero);
        foreach (string region in (string[])["inner", "tail", "escape", "cloned"])
        {
            ProcessResult run = directory.Spear2($"run p.elf --region {region} --json r.json");
            Assert.That((run.ExitCode, run.Error.Contains("warning")), Is.EqualTo((0, false)), run.Error);
            Assert.That(
                (int)JsonNode.Parse(directory.Read("r.json"))!["caches"]!["l1d"]!["writes"]!, Is.InRange(1000, 1050),
                region);
        }

        foreach (string command in (string[])["run", "sweep", "inject", "analyze stack", "analyze trb"])
        {
            foreach ((string region, string cause) in new[] { ("small", "inlined"), ("unused", "never reached") })
            {
                ProcessResult run = directory.Spear2($"{command} p.elf --region {region}");
                Assert.That((run.ExitCode, run.Error.Contains(cause)), Is.EqualTo((2, true)), run.Error);
            }
        }
    }

    private static ProgramWorkload Program(string source) => new("p", ["p"], _ => Assembler.Assemble(source));
}
