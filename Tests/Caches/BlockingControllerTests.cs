using Spear2Emu.Common;
using Spear2Emu.Memory;
using Spear2Emu.Tests.Support;

namespace Spear2Emu.Tests.Caches;

/// <summary>On rtl-l1 a line takes 10 + 7 cycles, and each cache has 16 sets.</summary>
internal sealed class BlockingControllerTests
{
    [TestCase("", 16)]
    [TestCase("l1d.size=4KiB", 128)]
    [TestCase("l1d.size=4KiB l1d.controller.reset-flush=false", 16)]
    [TestCase("l1i.controller.reset-flush=false l1d.controller.reset-flush=false", 0)]
    public void AfterResetTheCoreWaitsUntilBothCachesHaveClearedTheirSets(string settings, int cycles) =>
        Assert.That(Play(settings, "I0 I20 R0").Stalls, Is.EqualTo((int[])[cycles + 17, 17, 17]));

    [TestCase("", new[] { 18, 0, 34, 17 })]
    [TestCase("l1d.write=through l1d.write-allocate=true", new[] { 28, 10, 17, 17 })]
    [TestCase("l1d.write=through", new[] { 10, 10, 17, 17 })]
    public void EachWritePolicyStallsAsItsStatesSay(string settings, int[] stalls) =>
        Assert.That(Play(settings, "+16 W0 W4 R200 R0").Stalls, Is.EqualTo(stalls));

    [Test]
    public void CyclesAreCountedByState() => Assert.That(
        Play("", "W0 W4 R200 R0").Metrics.At("l1d.controller.state_cycles"),
        Is.EquivalentTo(new Dictionary<string, object>
        {
            ["comp_tag"] = 4,
            ["flush"] = 16,
            ["read_mem"] = 51,
            ["wr_back"] = 17,
            ["update_dc"] = 1,
            ["write_mem"] = 0,
        }));

    [TestCase("", false, 17, TestName = "DataWinsATieSoThatItEndsAfter17CyclesAndTheFetchAfter34")]
    [TestCase("W200", false, 34, TestName = "AFetchWaitsForBothTheWriteBackAndTheRead")]
    [TestCase("", true, 17, TestName = "AStoreUpdatesItsLineWhileTheFetchHasTheBus")]
    public void SimultaneousMisses(string before, bool isStore, int dataCycles)
    {
        CacheBench bench = Play("", $"+16 {before} I80000000");
        int dataStall = bench.Memory.AccessData(isStore ? AccessKind.Write : AccessKind.Read, 0, 4, pc: 0);
        Assert.That(
            (dataStall, bench.Stalls[^1] + dataStall, bench.Count("l1i.controller.arbiter_wait_cycles"),
                bench.Count("l1d.controller.arbiter_wait_cycles")),
            Is.EqualTo((dataCycles, dataCycles + 17, (ulong)dataCycles, 0UL)));
    }

    [Test]
    public void ALoneRequestIsGrantedAtOnce() =>
        Assert.That(Play("", "I80000000 R0 I80000020").Count("l1i.controller.arbiter_wait_cycles"), Is.Zero);

    [TestCase("l1d.write-allocate=false", "write-allocate = true")]
    [TestCase("l1i.controller=off", "set l1i.controller.kind=blocking")]
    [TestCase("l1i=off", "both an l1i and an l1d")]
    [TestCase("l2.size=8KiB l2.line=32", "set l2=off")]
    [TestCase("l1d.write-buffer=on", "cannot be combined with l1d.write-buffer")]
    [TestCase("l1i.prefetch=tagged", "cannot be combined with l1i.tagged")]
    [TestCase("l1d.controller.mshrs=2", "l1d.controller.mshrs has no effect")]
    public void WhatThePaperDoesNotDescribeIsRefused(string settings, string message) => Assert.That(
        () => Runs.Machine("rtl-l1", settings), Throws.TypeOf<InputException>().With.Message.Contains(message));

    private static CacheBench Play(string settings, string script) => new(Runs.Machine("rtl-l1", settings), script);
}
