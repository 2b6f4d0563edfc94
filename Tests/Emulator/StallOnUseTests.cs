using System.Text;
using Spear2Emu.Common;
using Spear2Emu.Common.Metrics;
using Spear2Emu.Emulator.Results;
using Spear2Emu.Emulator.Running;
using Spear2Emu.Loader;
using Spear2Emu.Tests.Support;
using Spear2Emu.Toolchain;

namespace Spear2Emu.Tests.Emulator;

internal sealed class StallOnUseTests
{
    private const string Preset = "nonblocking-2l";

    // One line holds all the code. A load that misses in cycle t has its data in t + 24.
    private const string OneLevel = "l2=off l1i.line=256 memory.data-size=4KiB";

    [TestCase("ldw r1, r0; add r2, r1", 23, 0, Description = "a reader waits")]
    [TestCase("ldw r1, r0; ldli r1, 1", 23, 0, Description = "so does a writer")]
    [TestCase("ldw r1, r0; addi r2, 1; addi r2, 1; add r2, r1", 21, 0, Description = "others go on")]
    [TestCase("ldw r1, r0; ldw r2, r3; add r4, r1; add r4, r2", 22 + 2, 0, Description = "misses overlap")]
    [TestCase("ldw r1, r0; add_ct r2, r1", 0, 22, Description = "a skipped reader goes on, and the halt drains")]
    [TestCase("stw r1, r0; addi r1, 1", 0, 22, Description = "a store retires")]
    [TestCase("stw r1, r0; ldw r2, r5; addi r1, 1; addi r1, 1", 0, 23, Description = "a module access drains")]
    [TestCase("stw r1, r0; ldw r2, r6; addi r1, 1; addi r1, 1", 0, 20, Description = "a frame pointer does not")]
    public void OnlyWhatNeedsAMissWaitsForIt(string code, int use, int drain)
    {
        Table stalls = (Table)Run(code).Caches.At("l1d.controller.stall_cycles");
        Assert.That((stalls["use"], stalls["drain"]), Is.EqualTo((use, drain)));
    }

    [TestCase("ldw r1, r0; ldw r2, r3", "l1d.controller.mshrs=1", "full", 22)]
    [TestCase("ldw r1, r0; ldw r2, r3", "l1d.controller.mshrs=1", "fill", 1)]
    [TestCase("ldw r1, r0; ldw r2, r0; ldw r4, r3", "", "same_line", 22)]
    [TestCase("ldw r1, r0; add r2, r3; add r2, r1", "l1d.controller.on-miss=freeze", "drain", 23)]
    public void StallsAreCountedByCause(string code, string settings, string cause, int cycles) =>
        Assert.That(Run(code, settings).Caches.Count($"l1d.controller.stall_cycles.{cause}"), Is.EqualTo(cycles));

    // The first miss is in cycle t, and the second load in t + 25. A prefetch takes its turn three cycles after that
    // miss, is filled in t + 26, and the load is tried again in t + 27. A stream buffer's line is there by then, but
    // the second load has to miss: it is sent after three cycles, answered after one more, and filled.
    [TestCase("", 23 + 23)]
    [TestCase("l1d.data-protection.extra-latency=2", 25 + 25)]
    [TestCase("l1d.registered=on", 24 + 24)]
    [TestCase("l1d.prefetch=miss", 23 + 2)]
    [TestCase("l1d.prefetch=stream", 23 + 4)]
    [TestCase("l1d.prefetch=stream memory.latency=40", 43 + 4)]
    public void MechanismsChangeWhatTwoMissesCost(string settings, int use) => Assert.That(
        Run("ldw r1, r0; add r2, r1; ldw r4, r3; add r2, r4", settings).Caches
            .Count("l1d.controller.stall_cycles.use"),
        Is.EqualTo(use));

    [Test]
    public void AMissThatAStreamBufferCatchesWaitsForItsPrefetch()
    {
        // Both lines are asked for in t + 3 and come in t + 23. The second is filled a cycle after the first.
        Table l1d = (Table)Run("ldw r1, r0; ldw r4, r3; add r2, r4", "l1d.prefetch=stream").Caches["l1d"];
        Assert.That((l1d.Count("stream.hits"), l1d.Count("controller.stall_cycles.use")), Is.EqualTo((1, 23)));
    }

    [Test]
    public void ALoadThatMeetsItsPrefetchUnderWayIsLate()
    {
        Table l1d = (Table)Run("ldw r1, r0; add r2, r1; ldw r4, r3; add r2, r4", "l1d.prefetch=miss").Caches["l1d"];
        Assert.That(
            (l1d["read_misses"], l1d["prefetches_late"], l1d["prefetch_wait_cycles"]), Is.EqualTo((1, 1, 2)));
    }

    [Test]
    public void AVictimCacheOfOneLineSwapsItAndKeepsItDirty()
    {
        Table l1d = (Table)Run(
            "stw r1, r0; ldw r4, r3; add r2, r4; ldw r1, r0; add r2, r1",
            "l1d.size=32 l1d.victim-cache.entries=1").Caches["l1d"];
        Assert.That((l1d.Count("victim-cache.hits"), l1d["dirty_lines"]), Is.EqualTo((1, 1)));
    }

    [Test]
    public void ALineIsVulnerableFromItsFillAndNotFromItsMiss()
    {
        // The fill is in t + 23, the load is tried again in t + 24, and its reader runs in t + 25. Three cycles follow.
        RunResult result = Run("stw r1, r0; ldw r2, r0; add r4, r2; nop; nop", "l1d.avf=on");
        Assert.That(result.Caches.At("l1d.avf.dor_avf"), Is.EqualTo(5.0 / (32 * result.Cycles)).Within(1e-12));
    }

    // Each level adds a cycle down its FIFO, three to send the miss, one to fill, and one back.
    [TestCase("", 23 + 6)]
    [TestCase("l3.size=8KiB l3.line=32 l3.write=back l3.controller.kind=non-blocking", 23 + 6 + 6)]
    public void EachFurtherLevelAddsItsStepsToAMiss(string settings, int use) => Assert.That(
        Run("ldw r1, r0; add r2, r1", "l1i.line=32 l2.size=8KiB l2.line=32 l2.write=back "
            + $"l2.controller.kind=non-blocking {settings}").Caches.Count("l1d.controller.stall_cycles.use"),
        Is.EqualTo(use));

    [Test]
    public void AUnifiedL1ServesBothSides()
    {
        RunResult result = Run(
            "ldw r1, r0; add r2, r1",
            "l1i=off l1.size=1KiB l1.line=256 l1.ways=2 l1.write=back l1.controller.kind=non-blocking");
        Assert.That((result.FetchStalls, result.DataStalls), Is.EqualTo((23, 23)));
        Assert.That(result.Caches.Count("l1.data_misses"), Is.EqualTo(1));
    }

    [Test]
    public void AFetchMissCostsItsWholeTimeAndTheReportNamesTheDeparture()
    {
        RunResult result = Run("nop");
        Assert.That(result.FetchStalls, Is.EqualTo(23));
        Assert.That(result.Warnings, Has.One.Contains("not the real SPEAR2"));
    }

    [TestCase(1, 23)]
    [TestCase(3, 21)]
    public void InATraceALoadIsUsedAFixedDistanceOn(int distance, int stall)
    {
        // The stores in between only take MSHRs.
        Table result = TraceRuns.Replay(
            Encoding.UTF8.GetBytes("0 0\n1 20\n1 40\n1 60\n"),
            Runs.Machine(Preset, $"l2=off l1d.controller.use-distance={distance}"));
        Assert.That(result.Count("caches.l1d.controller.stall_cycles.use"), Is.EqualTo(stall));
        Assert.That(result.Count("caches.l1d.dirty_lines"), Is.EqualTo(3), "the end drains the stores");
    }

    [Test]
    public void AReferenceAcrossTwoLinesMissesInBoth()
    {
        Table result = TraceRuns.Replay(Encoding.UTF8.GetBytes("I  0000011e,4\n L 0000001c,8\n"), Runs.Machine(Preset));
        Assert.That(
            (result.Count("caches.l1i.read_misses"), result.Count("caches.l1d.read_misses")), Is.EqualTo((2, 2)));
    }

    [Test]
    public void NoControllerChangesWhatAProgramComputes()
    {
        ulong overlapped = 0;
        Seeds.ForEach(120, random =>
        {
            ProgramImage program = new RandomPrograms(random, random.Next(3) == 0 ? 16 : 32, readsTime: false).Create();
            string memory = $"memory.data-size={RandomPrograms.DataBytes}";
            (RunResult plain, string expected) = Behaviour.Of(Runs.Machine("spear2-internal", memory), program);
            if (plain.Stop == StopReason.Limit)
            {
                return;
            }

            string settings = $"{memory} {RandomSettings(random)}";
            (RunResult result, string computed) =
                Behaviour.Of(Runs.Machine(Preset, settings), program, new RunOptions { Classify = true });
            Assert.That(computed, Is.EqualTo(expected), settings);
            Assert.That(Behaviour.Of(Runs.Machine("rtl-l1", memory), program).Computed, Is.EqualTo(expected));
            Assert.That(result.Cycles - result.FetchStalls - result.DataStalls, Is.EqualTo(plain.Cycles));
            overlapped += result.Caches.Count("l1d.controller.misses_under_miss");
            if (result is { Stop: StopReason.Halt, TotalCycles: null })
            {
                CheckBooks(result.Caches);
                Assert.That(result.Caches.Count("l1i.reads"), Is.EqualTo(plain.Cycles));
            }
        });
        Assert.That(overlapped, Is.GreaterThan(100));
    }

    [Test]
    public void TheCycleLimitIsKeptExactly() => Seeds.ForEach(40, random =>
    {
        ulong limit = 1 + (ulong)random.Next(400);
        RunResult result = Simulation.Run(
            Runs.Machine(Preset, "memory.data-size=4KiB"),
            Assembler.Assemble("loop: addi r1, 16\nstw r1, r1\nldw r2, r1\njmpi loop", 32),
            new RunOptions { MaxCycles = limit });
        Assert.That((result.Stop, result.Cycles), Is.EqualTo((StopReason.Limit, limit)));
        Assert.That(result.OtherCycles, Is.LessThanOrEqualTo(2));
    });

    [TestCase("l1d.parma=on", "l1d.parma cannot be combined with a non-blocking controller")]
    [TestCase("l2.replacement=belady", "l2.belady cannot")]
    [TestCase("l2.inclusion=inclusive", "l2.inclusion = \"inclusive\" cannot")]
    [TestCase("core.tag-match=on", "core.tag-match cannot")]
    [TestCase("l1d.write=through", "write = \"back\"")]
    [TestCase("l1i.line=64", "lines no longer")]
    [TestCase("l2.controller=off", "set l2.controller.kind=non-blocking")]
    [TestCase("l1d.controller.clock-divider=2", "l1d.controller.clock-divider has no effect")]
    public void WhatRestsOnTheFreezeIsRefused(string settings, string message) => Assert.That(
        () => Simulation.Run(Runs.Machine(Preset, settings), Assembler.Assemble("jmpi 0", 32), new RunOptions()),
        Throws.TypeOf<InputException>().With.Message.Contains(message));

    private static RunResult Run(string code, string settings = "") => Simulation.Run(
        Runs.Machine(Preset, $"{OneLevel} {settings}"),
        Assembler.Assemble($"ldli r3, 32\nldli r5, -32\nldli r6, -24\n{code.Replace(';', '\n')}\nend: jmpi end", 32),
        new RunOptions());

    private static string RandomSettings(SeededRandom random) =>
        $"seed={random.Next(1000)} l1i.size=64 l1i.line={4 << random.Next(4)} l1d.size=64 l1d.line=8 "
        + $"l1d.ways={1 << random.Next(3)} l1d.hit-latency={1 + random.Next(2)} l2.size=256 "
        + $"l1d.controller.mshrs={1 + random.Next(6)} l2.controller.mshrs={1 + random.Next(6)} "
        + $"l1d.controller.same-line-entries={1 + random.Next(3)} l1d.controller.fifo-depth={2 + random.Next(3)} "
        + $"l1d.controller.stall-when-full={random.Next(2) == 0} l2.controller.clock-divider={1 + random.Next(3)} "
        + $"memory.latency={random.Next(5)}";

    private static void CheckBooks(Table caches)
    {
        ulong Misses(string cache) => caches.Count($"{cache}.read_misses") + caches.Count($"{cache}.write_misses");
        Assert.That(caches.Count("l2.reads"), Is.EqualTo(Misses("l1i") + Misses("l1d")));
        Assert.That(caches.Count("l2.writes"), Is.EqualTo(caches.Count("l1d.writebacks")));
        Assert.That(caches.Count("l2.bytes_in"), Is.EqualTo(32 * Misses("l2")));
        Assert.That(
            caches.Count("l1d.compulsory") + caches.Count("l1d.capacity") + caches.Count("l1d.conflict"),
            Is.EqualTo(Misses("l1d")));
    }
}
