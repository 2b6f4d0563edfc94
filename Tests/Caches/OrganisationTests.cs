using Spear2Emu.Caches.Reporting;
using Spear2Emu.Common;
using Spear2Emu.Tests.Support;

namespace Spear2Emu.Tests.Caches;

/// <summary>Worked out by hand. A single access costs 9 cycles, a 4-byte transfer 10 and a 16-byte line 13.</summary>
internal sealed class OrganisationTests
{
    private const string OneLine = "l1d.size=16 l1d.line=16 ";
    private const string Back = OneLine + "l1d.write=back ";

    // The write of cycle 1 has drained in cycle 11.
    [TestCase("W0 +8 R0", 1)]
    [TestCase("W0 +9 R0", 0)]
    public void AWriteIsForwardedOnlyUntilItHasDrained(string script, int forwards) => Assert.That(
        CacheBench.Play("l1d.size=64 l1d.line=4 l1d.write-buffer=on memory.latency=10", script)
            .Count("l1d.write-buffer.forwards"),
        Is.EqualTo(forwards));

    [TestCase(OneLine, "R0 W10 R0", "13 9 0", Description = "write-around")]
    [TestCase(OneLine + "l1d.write-miss=invalidate", "R0 W10 R0", "13 9 13")]
    [TestCase(OneLine + "l1d.write-miss=fetch", "W0 R4", "22 0")]
    [TestCase(Back, "W0 R4 R10", "13 0 26")]
    [TestCase(
        Back + "l1d.write-miss=validate", "W0 R0 W8 R10", "0 0 0 33", Description = "Two dirty words go back apart.")]
    [TestCase(Back + "l1d.write-miss=validate", "W0 R4", "0 13")]
    [TestCase(OneLine + "l1d.sub-line=4", "R0 R4 R0", "10 10 0")]
    [TestCase(Back + "l1d.sub-line=8", "W0 R8 R10", "11 11 22", Description = "Only the dirty half goes back.")]
    [TestCase(OneLine + "l1d.write-buffer.entries=2", "W0 W4 W8", "0 0 7",
        Description = "The first write drains in cycle 10.")]
    [TestCase(OneLine + "l1d.write-buffer=on", "W0 R0", "0 21", Description = "A word cannot answer for a line.")]
    [TestCase(Back + "l1d.write-buffer=on", "W0 R10 R0", "13 13 1", Description = "A victim can.")]
    [TestCase(Back + "l1d.write-buffer.forwarding=false", "W0 R10 R0", "13 13 25")]
    [TestCase(OneLine + "l1d.victim-cache=on", "R0 R10 R0 R10", "13 13 1 1")]
    [TestCase(Back + "l1d.victim-cache.entries=1", "W0 R10 R0 R20 R30", "13 13 1 13 26",
        Description = "A line stays dirty through a swap.")]
    [TestCase(OneLine + "l1d.registered=on", "R0 R0 W0", "14 0 10")]
    [TestCase(OneLine + "l1d.early-restart=on", "R4 Rc", "11 1")]
    [TestCase(OneLine + "l1d.critical-word-first=on", "R8 R4", "10 2", Description = "The beats come as 8, c, 0, 4.")]
    [TestCase(OneLine + "l1d.critical-word-first=on", "R8 R10", "10 12",
        Description = "The next miss waits for the line's end.")]
    [TestCase(OneLine + "l1d.lock.ranges=[[0,16]]", "R0 R10 R0 R10", "13 9 0 9",
        Description = "A full set of locks is bypassed.")]
    [TestCase("l1d.size=32 l1d.line=16 l1d.ways=2 l1d.lock.ranges=[[0,64]] l1d.lock.ways=1", "R0 R10 R20 R0 R20",
        "13 13 13 0 0")]
    [TestCase("l1d.size=64 l1d.line=16", "R0 R40 R0", "13 13 13")]
    [TestCase(
        "l1d.size=64 l1d.line=16 l1d.paged.entries=2 l1d.paged.page-size=64", "R0 R40 R0 R90 R40", "13 13 0 13 13")]
    public void Stalls(string settings, string script, string stalls) =>
        Assert.That(string.Join(' ', CacheBench.Play(settings, script).Stalls), Is.EqualTo(stalls));

    [Test]
    public void ThePagedCacheOfTheThesisHasOneTagBit() => Assert.That(
        CacheBench.Play("l1d.size=64KiB l1d.line=32 l1d.paged.entries=32", "").Count("l1d.paged.tag_bits"),
        Is.EqualTo(1));

    [TestCase("none", "mmhmh")]
    [TestCase("inclusive", "mmhmm")]
    public void AnInclusiveL2EvictsALineThatOnlyTheL1KnowsIsHot(string inclusion, string outcomes) => Assert.That(
        CacheBench.PlayLetters(2, $"l2.size=32 l2.line=16 l2.ways=2 l2.inclusion={inclusion}", "ABACA").Outcomes,
        Is.EqualTo(outcomes));

    [Test]
    public void AnInclusiveL2WritesBackWhatWasDirtyAbove()
    {
        var bench = CacheBench.Play(
            "l1d.size=32 l1d.line=16 l1d.write=back l2.size=16 l2.line=16 l2.write=back l2.inclusion=inclusive",
            "W0 R10");
        Assert.That((bench.Count("l2.back_invalidations"), bench.Count("l2.bytes_out"), bench.Letters()),
            Is.EqualTo((1UL, 16UL, "B")));
    }

    [TestCase("none", 4)]
    [TestCase("exclusive", 2)]
    public void AnExclusiveL2AddsItsCapacity(string inclusion, int readMisses) => Assert.That(
        CacheBench.PlayLetters(1, $"l1d.write=back l2.size=16 l2.line=16 l2.write=back l2.inclusion={inclusion}",
            "ABAB").Count("l2.read_misses"),
        Is.EqualTo(readMisses));

    [Test]
    public void ADirtyLineMovesUpFromAnExclusiveL2()
    {
        var bench = CacheBench.Play(Back + "l2.size=16 l2.line=16 l2.write=back l2.inclusion=exclusive", "W0 R10 R0");
        Assert.That(
            CacheReport.Contents(bench.Hierarchy.L1D!), Is.EqualTo(new[] { new ResidentLine(0, 0, 0, IsDirty: true) }));
        Assert.That(CacheReport.Contents(bench.Hierarchy.L2!),
            Is.EqualTo(new[] { new ResidentLine(0, 0, 16, IsDirty: false) }));
    }

    [Test]
    public void MissesAreCompulsoryThenConflictThenCapacity()
    {
        // Two sets of one line. 0 and 20 share a set; after 10 and 30 even two free ways would have lost 20.
        var bench =
            new CacheBench(Runs.BareMachine("l1d.size=32 l1d.line=16"), "R0 R20 R0 R10 R30 R20", classify: true);
        Assert.That((bench.Count("l1d.compulsory"), bench.Count("l1d.conflict"), bench.Count("l1d.capacity")),
            Is.EqualTo((4UL, 1UL, 1UL)));
    }

    [TestCase(Back + "l1d.write-miss=invalidate", "needs ways = 1 and write = \"through\"")]
    [TestCase(OneLine + "l1d.write-miss=around l1d.write-allocate=true", "contradicts")]
    [TestCase(OneLine + "l1d.sub-line=32", "at most the line's 16 bytes")]
    [TestCase(OneLine + "l1d.prefetch-distance=2", "has no effect")]
    [TestCase(
        OneLine + "l1d.replacement=lru l1d.srrip.bits=3", "l1d.srrip has no effect while l1d.replacement is 'lru'")]
    [TestCase(OneLine + "l1d.prefetch=taged", "Did you mean 'tagged'?")]
    [TestCase(OneLine + "l1d.prefetch=flow-block", "use it on l1i")]
    [TestCase(OneLine + "l1d.victim-cache.entires=2", "Did you mean 'l1d.victim-cache.entries'?")]
    [TestCase(OneLine + "l1d.victim-cache=on l1d.sub-line=4", "needs whole lines")]
    [TestCase(OneLine + "l1d.early-restart=on l2.size=64 l2.line=16", "put it on the last cache")]
    [TestCase(OneLine + "l1d.inclusion=inclusive", "set l2.inclusion")]
    [TestCase(OneLine + "l2.size=64 l2.line=16 l2.inclusion=exclusive", "needs write-back")]
    [TestCase(OneLine + "l1d.lock=on", "l1d.lock.ranges is missing")]
    public void SenselessCombinationsAreRefusedByName(string settings, string message) =>
        Assert.That(
            () => CacheBench.Play(settings, ""), Throws.TypeOf<InputException>().With.Message.Contains(message));
}
