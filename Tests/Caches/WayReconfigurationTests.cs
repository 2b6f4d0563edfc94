using Spear2Emu.Caches.Adaptive.Ways;
using Spear2Emu.Caches.Levels;
using Spear2Emu.Common.Metrics;
using Spear2Emu.Tests.Support;

namespace Spear2Emu.Tests.Caches;

internal sealed class WayReconfigurationTests
{
    private const string OneSet = "l1d.size=64 l1d.line=16 l1d.ways=4 l1d.write=back";

    [TestCase("ABCDE", 45)]
    [TestCase("ABCDEF", 0)]
    public void OnlyAMissOnTheLastVictimIsAConflict(string round, int conflicts) =>
        Assert.That(
            CacheBench.PlayLetters(4, "l1d.write=back l1d.way-reconfig=on", string.Concat(Enumerable.Repeat(round, 10)))
                .Count("l1d.way-reconfig.conflict_misses"),
            Is.EqualTo(conflicts));

    [Test]
    public void TagsThatShareTheirLowBitsAlias() =>
        Assert.That(
            CacheBench.Play("l1d.size=16 l1d.line=16 l1d.write=back l1d.way-reconfig=on", "R0 R10 R1000")
                .Count("l1d.way-reconfig.conflict_misses"),
            Is.EqualTo(1));

    [Test]
    public void NearPatternsMergeAndFarOnesAreNewPhases()
    {
        var table = new PhaseTable(entries: 2, threshold: 1.1);
        Phase first = table.Classify([8, 8, 0, 0], out _, out _);

        Assert.That(table.Classify([6, 2, 0, 0], out double distance, out _), Is.SameAs(first));
        Assert.That((distance, first.Pattern), Is.EqualTo((0.5, new byte[] { 15, 10, 0, 0 })));
        Assert.That((table.Classify([0, 0, 1, 3], out distance, out bool isNew).Number, distance, isNew),
            Is.EqualTo((1, 2, true)));
        Assert.That(table.Classify([0, 0, 0, 0], out _, out _).Number, Is.EqualTo(2));
        Assert.That(table.Classify([8, 8, 0, 0], out _, out _).Number, Is.EqualTo(3), "the oldest was replaced");
    }

    [TestCase(false, new[] { 22, 44, 66 })]
    [TestCase(true, new[] { 22, 43, 64 })]
    public void AQuietLoopLosesAWayWheneverItsNoiseIsSpent(bool fallsThrough, int[] intervals)
    {
        var bench = CacheBench.Play(
            $"{OneSet} l1d.way-reconfig.interval=50 l1d.way-reconfig.fall-through={fallsThrough}",
            string.Concat(Enumerable.Repeat("R0 ", 50 * 100)));
        List<object> choices = [.. ((Table[])bench.Metrics.At("l1d.way-reconfig.log")).Select(entry => entry["next"])];

        Assert.That(((string[])["3-way", "2-way", "1-way"]).Select(ways => choices.IndexOf(ways) + 1),
            Is.EqualTo(intervals));
        Assert.That(choices[^1], Is.EqualTo("1-way"));
    }

    [Test]
    public void AThrashingPhaseWinsItsWaysBackAndAKnownPhaseHasItsOwnAtOnce()
    {
        string Repeat(string script, int times) => string.Concat(Enumerable.Repeat(script, times));
        var bench = CacheBench.Play(
            $"{OneSet} l1d.way-reconfig.interval=60 l1d.way-reconfig.disabled=flush",
            Repeat("R0 ", 60 * 70) + Repeat("R0 R10 ", 30) + Repeat("R0 ", 121));
        var log = (Table[])bench.Metrics.At("l1d.way-reconfig.log");

        Assert.That(log[69..].Select(entry => (entry["phase"], entry["next"])),
            Is.EqualTo([(0, "1-way"), (1, "2-way"), (1, "2-way"), (0, "1-way")]),
            "the first read after the thrashing is a conflict miss too");
    }

    [TestCase("victim-buffer", "hh", 7, 1)]
    [TestCase("fill-buffer", "hh", 7, 0)]
    [TestCase("flush", "mh", 13, 0)]
    public void ALineInADisabledWayIsSlowOnce(string treatment, string outcomes, int firstStall, int bufferHits)
    {
        CacheBench bench = WithWaysOff($"l1d.way-reconfig.disabled={treatment}", "R0 R10 R20 R30", enabled: 3);
        bench.Continue("R30 R30");

        Assert.That((bench.Outcomes[4..], bench.Stalls[4], bench.Stalls[5]), Is.EqualTo((outcomes, firstStall, 0)));
        Assert.That(bench.Count("l1d.way-reconfig.victim_hits"), Is.EqualTo(bufferHits));
    }

    [TestCase("victim-buffer")]
    [TestCase("fill-buffer")]
    [TestCase("flush")]
    public void EveryDirtyLineIsWrittenBackExactlyOnce(string treatment)
    {
        CacheBench bench = WithWaysOff(
            $"l1d.way-reconfig.disabled={treatment} l1d.way-reconfig.victim-entries=1", "W0 W10 W20 W30", enabled: 1);
        bench.Continue("R10 R20 R30 R40");
        bench.Hierarchy.Flush(bench.Memory.Now);

        Assert.That((bench.Count("l1d.writebacks"), bench.Count("l1d.bytes_out")), Is.EqualTo((4, 64)));
    }

    [Test]
    public void APhaseThatKeepsMissingBecomesStableOnlyWithAllWays()
    {
        var selector = new WaySelector(new WaySettings(), allWays: 4);
        var phase = new Phase(0, []) { Ways = 3 };
        selector.Step(phase, misses: 100, missRate: 1);
        Assert.That((phase.Ways, phase.IsStable), Is.EqualTo((4, false)));
        selector.Step(phase, misses: 100, missRate: 1);
        Assert.That((phase.Ways, phase.IsStable), Is.EqualTo((4, true)));
    }

    [Test]
    public void ADisabledWayTakesNoFillAndKeepsItsLineAndItsLeakage()
    {
        CacheBench bench = WithWaysOff(
            "energy.access-nj=[[0.0625,4,0],[0.03125,2,1]] energy.tag-nj=0", "R0 R10 R20 R30", enabled: 2);
        bench.Continue("R40 R50 R60");

        Assert.That(bench.Letters(), Is.EqualTo("GFCD"));
        Assert.That(bench.Energy("l1d.dynamic_nj"), Is.EqualTo(6 * 1.02).Within(1e-9));
        Assert.That(bench.Energy("l1d.leakage_nj"), Is.EqualTo(7 * 14 * 512 * 0.835e-6 * 1.02).Within(1e-9));
    }

    private static CacheBench WithWaysOff(string settings, string script, int enabled)
    {
        var bench = CacheBench.Play($"{OneSet} l1d.way-reconfig=on {settings}", script);
        bench.Hierarchy.Energy!.Settle();
        bench.Hierarchy.L1D!.Mechanisms.OfRole<WayReconfiguration>()[0].Enable(enabled);
        return bench;
    }
}
