using Spear2Emu.Caches.Core;
using Spear2Emu.Caches.Variation;
using Spear2Emu.Common;
using Spear2Emu.Common.Metrics;
using Spear2Emu.Emulator.Description;
using Spear2Emu.Emulator.Observers;
using Spear2Emu.Emulator.Results;
using Spear2Emu.Emulator.Running;
using Spear2Emu.Loader;
using Spear2Emu.Studies;
using Spear2Emu.Studies.Models;
using Spear2Emu.Studies.Models.SlowCaches;
using Spear2Emu.Studies.Workloads;
using Spear2Emu.Tests.Support;
using Spear2Emu.Toolchain;

namespace Spear2Emu.Tests.Caches;

internal sealed class FetchSchemeTests
{
    private const string EightSets = "l1i.size=128 l1i.line=16 memory.data-size=4KiB";
    private static readonly string[] Schemes = ["perfect", "delayed", "oracle", "ce", "lce", "crbe", "padded"];
    private static readonly string[] Translations = ["perfect", "delayed", "oracle", "hmcfr", "smcfr"];

    [TestCase(new[] { 2, 1, 2, 1 }, new[] { 1, 3, 2, 0 })]
    [TestCase(new[] { 2, 2, 1, 1 }, new[] { 2, 3, 1, 0 })]
    public void RowsAreReshuffledAsInFigure5(int[] latencies, int[] rows) => Assert.That(
        RowPermutation.Of(Rearrangement.Gather, new CacheGeometry(4, 1, 16), 4, latencies, 1), Is.EqualTo(rows));

    [TestCase(1, "perfect", 22)]
    [TestCase(1, "delayed", 25)]
    [TestCase(1, "oracle", 23)]
    [TestCase(1, "ce", 24)]
    [TestCase(1, "lce", 23)]
    [TestCase(1, "padded", 22 + (2 * 13))]
    [TestCase(2, "oracle", 23)]
    [TestCase(2, "lce", 24)]
    [TestCase(5, "padded", 22)]
    public void ALoopPaysForItsArrayReads(int slowSet, string scheme, int cycles) =>
        Assert.That(CyclesOfAnIteration(Chip(slowSet, scheme)), Is.EqualTo(cycles));

    [TestCase("false", 22 + 2 + 4 + 2)]
    [TestCase("true", 22 + 2 + 2 + 0)]
    public void APipelinedArrayHidesItsFastestLatencyFromSequentialReads(string pipelined, int cycles) => Assert.That(
        CyclesOfAnIteration(
            $"{Chip(1, "oracle", 3, 5)} l1i.variation.latencies=[3,4,5] l1i.variation.pipelined={pipelined}"),
        Is.EqualTo(cycles));

    [TestCase(0, "scheme=hmcfr", 22)]
    [TestCase(0, "scheme=smcfr", 22)]
    [TestCase(0x1FF0, "scheme=hmcfr", 24)]
    [TestCase(0x1FF0, "scheme=smcfr", 24)]
    [TestCase(0x1FF0, "scheme=delayed", 25)]
    [TestCase(0x1FF0, "scheme=perfect", 22)]
    [TestCase(0x1FF0, "scheme=oracle l1i.tlb.slow-fraction=0", 22)]
    [TestCase(0x1FF0, "scheme=oracle l1i.tlb.slow-fraction=1", 25)]
    [TestCase(0x1FF0, "scheme=perfect l1i.tlb.entries=1", 22 + (2 * 30))]
    [TestCase(0x1FD8, "scheme=smcfr", 24)]
    public void ALoopPaysForItsTranslations(int address, string settings, int cycles) =>
        Assert.That(CyclesOfAnIteration($"{EightSets} l1i.tlb.{settings}", address), Is.EqualTo(cycles));

    [Test]
    public void OnlySoftwareAsksTheTlbAboutARegisterJumpWithinThePage([Values("hmcfr", "smcfr")] string scheme)
    {
        const string Source = "_start: call far\n halt\n .fill 16, 2, 0\nfar: rts\n nop\n nop";
        Table caches = Runs.Assembly(Source, $"{EightSets} l1i.tlb.scheme={scheme}").Result.Caches;
        Assert.That(caches.Count("l1i.tlb.cfr_updates"), Is.EqualTo(scheme == "hmcfr" ? 1 : 3));
    }

    [TestCase("1000", 0x20, 22)]
    [TestCase("0.02", 0, 23)]
    public void RelocationMovesALoopToFastSetsIfItMayGrow(string growth, int address, int cycles)
    {
        MachineDescription machine = Runs.BareMachine($"{Chip(1, "crbe")} l1i.variation.max-code-growth={growth}");
        PlacedProgram Place(int laps) => new LoopRelocation(
            order => Assembler.Build(
                [new SourceFile("loop.s", Loop(laps, 0))], new AssemblerOptions { OrderCode = order }),
            Campaigns.Workload("hello"), machine, new StudyOptions()).Run().After;

        (PlacedProgram shorter, PlacedProgram longer) = (Place(60), Place(61));
        Assert.That(2 * longer.Program.ToImage().Symbols.Find("_start")!.Address, Is.EqualTo(address));
        Assert.That(longer.Result.Cycles - shorter.Result.Cycles, Is.EqualTo(cycles));
        Assert.That(longer.Result.Caches.At("l1i.variation.code_growth"), Is.EqualTo(address / 46.0));
        Assert.That(longer.Result.Warnings, Is.Empty);
    }

    [Test]
    public void CodeThatWasNotRelocatedIsSaidToBe() =>
        Assert.That(Runs.Assembly(Loop(3, 0), Chip(1, "crbe")).Result.Warnings, Has.One.Contains("crbe is only lce"));

    [Test]
    public void NoHintIsBelowTheTrueLatency() => Seeds.ForEach(40, random =>
    {
        ProgramImage program = new RandomPrograms(random, 32, readsTime: true).Create();
        using var simulation = new Simulation(
            Runs.BareMachine(RandomChip(random, "lce")), program, new RunOptions { MaxCycles = 20_000 });
        LatencyMap map = simulation.Machine.Memory.Hierarchy.L1I!.Mechanisms.OfRole<ProcessVariation>()[0].Map;
        var check = new HintCheck(JumpScan.Of(program), map);
        simulation.Machine.Observe(check);
        simulation.Run();
        Assert.That((check.TooLow, check.Reads > 0), Is.EqualTo((0, true)));
    });

    [Test]
    public void EnginesAndSweepsAgreeUnderEveryScheme() => Seeds.ForEach(12, random =>
    {
        ProgramImage program = new RandomPrograms(random, 32, readsTime: false).Create();
        MachineDescription[] machines = Array.ConvertAll(Schemes, scheme => Runs.BareMachine(
            $"{RandomChip(random, scheme)} l1i.tlb.scheme={Translations[random.Next(5)]} l1i.tlb.page-size=64"));
        RunResult[] swept =
            ModelRuns.Run(new ProgramWorkload("random", [], _ => program), machines, new StudyOptions());
        foreach ((MachineDescription machine, RunResult row) in machines.Zip(swept))
        {
            Assert.That(
                Runs.Engines.Select(engine => Runs.Json(Simulation.Run(machine, program, Runs.On(engine)).Describe())),
                Is.All.EqualTo(Runs.Json(Runs.AsSingleRun(row).Describe())));
        }
    });

    [TestCase("[[1],[2],[1],[2]]", "I0 I20 I0 I10 I20 I0 I30 I0 I20", "mmhmhmmhm")]
    [TestCase("[[2],[2],[2],[2]]", "I0 I0", "mm")]
    public void SlowRowsShareFastOnes(string map, string script, string outcomes) => Assert.That(
        CacheBench.Play($"l1i.size=64 l1i.line=16 l1i.variation.scheme=padded l1i.variation.map={map}", script)
            .Outcomes,
        Is.EqualTo(outcomes));

    [TestCase("l1i.variation.scheme=lce", "a program, not a trace, to take the hints of scheme = \"lce\"")]
    [TestCase("l1i.tlb.scheme=smcfr", "a program, not a trace")]
    [TestCase("l1i.tlb=on l1i.variation=on", "has no scheme for that buffer")]
    [TestCase("l1i.tlb=on l1i.hit-latency=2", "hit-latency = 1")]
    [TestCase("l1i.variation.scheme=padded l1i.avf=on", "with l1i.avf, since the first moves lines")]
    public void WhatCannotWorkOnATraceOrAtAllIsRefused(string settings, string message) => Assert.That(
        () => TraceRuns.Replay("2 10\n", $"{EightSets} {settings}"),
        Throws.TypeOf<InputException>().With.Message.Contains(message));

    private static string Chip(int slowSet, string scheme, int fast = 1, int slow = 2) =>
        $"{EightSets} l1i.variation.scheme={scheme} l1i.variation.rearrange=none l1i.variation.map="
        + $"[{string.Join(',', Enumerable.Range(0, 8).Select(set => $"[{(set == slowSet ? slow : fast)}]"))}]";

    private static string RandomChip(SeededRandom random, string scheme) =>
        $"memory.data-size={RandomPrograms.DataBytes} seed={random.Next(100)} "
        + $"l1i.size=256 l1i.line={4 << random.Next(3)} l1i.ways=2 "
        + $"l1i.variation.scheme={scheme} l1i.variation.latencies=[1,2,4] l1i.variation.fractions=[0.2,0.2]";

    /// <summary>Twenty instructions, of which the last jumps back.</summary>
    private static string Loop(int laps, int address) => $"""
        {(address == 0 ? "" : $".fill {address / 2}, 2, 0")}
        _start: addi r2, 1
                cmpi_eq r2, {laps}
                .fill 17, 2, 0xFE00
                jmpi_cf _start
                halt
                nop
                nop
        """;

    private static ulong CyclesOfAnIteration(string settings, int address = 0) =>
        Runs.Assembly(Loop(4, address), settings).Result.Cycles
            - Runs.Assembly(Loop(3, address), settings).Result.Cycles;

    private sealed class HintCheck(ProgramFlow flow, LatencyMap map) : IRunObserver
    {
        private ulong _previous;

        public int Reads { get; private set; }

        public int TooLow { get; private set; }

        public void OnCycle(uint fetchPc, uint pc, bool executes)
        {
            ulong address = Spear2Emu.Memory.AddressSpace.OfInstruction(fetchPc);
            bool isSequential = address == _previous + 2;
            if (!isSequential || map.StartsLine(address))
            {
                var read = ArrayRead.After(_previous, address, isSequential, flow);
                Reads++;
                TooLow += Math.Min(read.Hint(map, true), read.Hint(map, false)) < map.OfAddress(address) ? 1 : 0;
            }

            _previous = address;
        }
    }
}
