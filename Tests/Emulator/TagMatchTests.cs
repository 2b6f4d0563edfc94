using Spear2Emu.Common;
using Spear2Emu.Common.Metrics;
using Spear2Emu.Emulator.Description;
using Spear2Emu.Emulator.Forwarding;
using Spear2Emu.Emulator.Results;
using Spear2Emu.Emulator.Running;
using Spear2Emu.Isa;
using Spear2Emu.Loader;
using Spear2Emu.Studies;
using Spear2Emu.Studies.Faults;
using Spear2Emu.Studies.Workloads;
using Spear2Emu.Tests.Support;
using Spear2Emu.Toolchain;

namespace Spear2Emu.Tests.Emulator;

internal sealed class TagMatchTests
{
    // Without stalls, instruction n (from 0) waits in execute during cycle n + 2. Every result reaches the exit code.
    private const string Source = """
        ldli r1, 5
        ldli r2, 9
        ldli r3, 20
        add r1, r2      ; both ready
        add r1, r1      ; identical
        addi r1, 3      ; single
        add r3, r1      ; one ready
        mov r1, r3      ; single
        jmpi 0
        """;

    private const ulong BothReady = 5, Identical = 6, Single = 7, OneReady = 8;

    [TestCase(3, 8)]
    [TestCase(2, 2)]
    [TestCase(12, 0)]
    public void AFlipIsSeenOnlyIfTheMatchSignalsDiffer(int bus, int detected)
    {
        var tags = SourceTags.For(Decode("add r3, r3"), bus, TagMatchScheme.Identical);
        Assert.That(
            Enumerable.Range(0, 8).Count(bit => (tags with { Fields = tags.Fields ^ (1 << bit) }).SignalsError(bus)),
            Is.EqualTo(detected));
    }

    [TestCase(TagMatchScheme.Identical, 8, 1)]
    [TestCase(TagMatchScheme.Single, 12, 1)]
    [TestCase(TagMatchScheme.OneReady, 100, 7)]
    public void CoverageWeighsSourcesByTheirCycles(TagMatchScheme scheme, int covered, int storageBits)
    {
        var machine = new Machine(MachineFor(scheme), Assembler.Assemble(Source, 32), new RunOptions());
        var unit = (TagMatch)machine.CoreFaults!;
        foreach (string line in (string[])["ldli r1, 0", "addi r1, 1", "add r1, r1", "add r1, r2", "add r1, r7"])
        {
            unit.Count(SourceTags.For(Decode(line), bus: 7, scheme), line.EndsWith('7') ? 11UL : 1);
        }

        Table report = unit.Report(cycles: 0);
        Assert.That(
            (report["coverage"], report["vulnerable_bit_cycles"], report["storage_bits"]),
            Is.EqualTo((covered / 108.0, 108UL, (ulong)storageBits)));
    }

    [Test]
    public void AnInstructionIsResidentThroughTheFreezeBeforeIt()
    {
        // Each fetch from memory stalls 9 cycles. The five instructions with sources have 8 of them, of 4 bits.
        RunResult result = Runs.Execute(
            Assembler.Assemble(Source, 32), machine: Runs.BareMachine("core.tag-match=on")).Result;
        Assert.That(result.Core.Count("tag-match.vulnerable_bit_cycles"), Is.EqualTo(10UL * 8 * 4));
    }

    [TestCase(TagMatchScheme.None, new[] { BothReady, Identical, Single, OneReady })]
    [TestCase(TagMatchScheme.Identical, new[] { BothReady, Single, OneReady })]
    [TestCase(TagMatchScheme.Single, new[] { BothReady, OneReady })]
    [TestCase(TagMatchScheme.OneReady, new[] { BothReady })]
    public void OnlyUncoveredInstructionsAreHarmedByAFieldFlip(TagMatchScheme scheme, ulong[] harmed) =>
        Assert.That(HarmedCycles(scheme, "fields").Where(cycle => cycle <= OneReady), Is.EquivalentTo(harmed));

    [TestCase(TagMatchScheme.Identical, "identical", new ulong[0])]
    [TestCase(TagMatchScheme.OneReady, "identical", new[] { OneReady })]
    public void TheIdenticalBitMattersOnlyWithAPayload(TagMatchScheme scheme, string array, ulong[] harmed) =>
        Assert.That(HarmedCycles(scheme, array), Is.EquivalentTo(harmed));

    [Test]
    public void TheWhichOperandBitIsVulnerableAndThePayloadsNumberIsNot()
    {
        Campaign campaign = Inject(TagMatchScheme.OneReady, "payload");
        Assert.That(
            campaign.Faults.Where((fault, index) => fault.Cycle == OneReady && campaign.Results[index]!.IsHarmful)
                .Select(fault => fault.Bit),
            Is.EquivalentTo((int[])[4, 5]));
    }

    [Test]
    public void ADetectedFlipCostsTwoCyclesAndIsCorrected()
    {
        (MachineDescription machine, ProgramImage program) =
            (MachineFor(TagMatchScheme.Single), Assembler.Assemble(Source, 32));
        using var run = new FlipRun(machine, program, new RunOptions(),
            [$"core.tag-match.fields:entry=1,bit=0@{Single}"], new Supervision(null, CancellationToken.None));
        RunResult result = run.Run();
        Assert.That(
            (run.Result!.Outcome, result.Cycles, result.ExitCode),
            Is.EqualTo((Outcome.Corrected, Simulation.Run(machine, program, new RunOptions()).Cycles + 2, 51u)));
    }

    [Test]
    public void ShortcutsChangeNoOutcome([Values("fields", "identical", "payload")] string array)
    {
        ProgramImage program = Spear2Emu.Cli.ProgramResolver.Resolve("hello", null, null);
        TrialResult?[] Run(bool inFull) => Inject(
            Runs.Machine(settings: "memory.data-size=64KiB core.tag-match=on"), program,
            new CampaignPlan($"core.tag-match.{array}", 300) { TakesNoShortcuts = inFull }).Results;
        Assert.That(Run(inFull: false), Is.EqualTo(Run(inFull: true)));
    }

    [Test]
    public void WithoutFaultsTheRunIsThatOfThePlainCore() => Seeds.ForEach(60, random =>
    {
        ProgramImage program = new RandomPrograms(random, 32).Create();
        string plain = $"memory.data-size={RandomPrograms.DataBytes} l1i.size=64 l1i.line=16";
        string scheme = ((string[])["none", "identical", "single", "one-ready"])[random.Next(4)];
        string Run(string settings)
        {
            RunResult result = Simulation.Run(Runs.BareMachine(settings), program, new() { MaxCycles = 300_000 });
            return Runs.Json((result with { Core = [], Machine = Runs.Machine() }).Describe());
        }

        Assert.That(Run($"{plain} core.tag-match.scheme={scheme}"), Is.EqualTo(Run(plain)));
    });

    [Test]
    public void DonorStagesAreRefused() => Assert.That(
        () => Runs.Execute(Assembler.Assemble(Source, 32), machine: Runs.Machine(
            settings: "core.tag-match=on core.recycle.mode=static-donor core.recycle.donors=[\"fetch\"]")),
        Throws.TypeOf<InputException>().With.Message.Contains("donor stages"));

    private static Instruction Decode(string line) =>
        InstructionSet.For(32).Decode(Assembler.Assemble(line, 32).Code[0].Words[0]);

    private static MachineDescription MachineFor(TagMatchScheme scheme) => Runs.BareMachine(
        "memory.kind=internal memory.data-size=4KiB core.tag-match.scheme="
        + (scheme == TagMatchScheme.OneReady ? "one-ready" : scheme.ToString().ToLowerInvariant()));

    private static IEnumerable<ulong> HarmedCycles(TagMatchScheme scheme, string array)
    {
        Campaign campaign = Inject(scheme, array);
        return campaign.Faults.Where((_, index) => campaign.Results[index]!.IsHarmful).Select(fault => fault.Cycle)
            .Distinct();
    }

    private static Campaign Inject(TagMatchScheme scheme, string array) =>
        Inject(MachineFor(scheme), Assembler.Assemble(Source, 32), new CampaignPlan($"core.tag-match.{array}", null));

    private static Campaign Inject(MachineDescription machine, ProgramImage program, CampaignPlan plan)
    {
        Campaign campaign = new CampaignSource(new ProgramWorkload("p", ["p"], _ => program), new StudyOptions())
            .Plan(machine, plan);
        campaign.Run();
        return campaign;
    }
}
