using Spear2Emu.Tests.Support;

namespace Spear2Emu.Tests.Caches;

/// <summary>Worked out by hand. A 16-byte line costs 13 cycles.</summary>
internal sealed class PrefetchTests
{
    private const string L1D = "l1d.size=512 l1d.line=16 ";

    [Test]
    public void AShortStrideDownwardsPrefetchesTheLineBelow() => Assert.That(
        CacheBench.Play("l1d.size=1KiB l1d.line=16 l1d.prefetch=stride", "R100 Rfc Rf8 +100 Re8").Outcomes,
        Is.EqualTo("mmhh"));

    // Line 0 jumps to 100 twice. Line 300 then displaces that target, which only a prefetch brings back in time.
    [TestCase("I0 I100 I0 I100", 'h')]
    [TestCase("I0 I100 I0 I100 I0 I10", 'm')]
    public void AFlowBlockThatFallsThroughLosesConfidenceInItsJump(string training, char outcome) => Assert.That(
        CacheBench.Play("l1i.size=512 l1i.line=16 l1i.prefetch=flow-block", $"{training} I300 I0 +100 I100")
            .Outcomes[^1],
        Is.EqualTo(outcome));

    [TestCase("always", "mhhhhh", 6)]
    [TestCase("miss", "mhhhmh", 2)]
    [TestCase("tagged", "mhhhhh", 3)]
    public void NextLinePrefetchersDifferInWhatStartsThem(string prefetcher, string outcomes, int prefetches)
    {
        var bench = CacheBench.PlayLetters(8, $"l1d.prefetch={prefetcher}", "AABBCC");
        Assert.That((bench.Outcomes, bench.Count("l1d.prefetches")), Is.EqualTo((outcomes, (ulong)prefetches)));
    }

    [Test]
    public void DistanceSkipsLines() =>
        Assert.That(CacheBench.PlayLetters(8, "l1d.prefetch=miss l1d.prefetch-distance=2", "ABCD").Outcomes,
            Is.EqualTo("mmhh"));

    [TestCase("R0 R10", 12, Description = "The prefetch runs from cycle 14 to 27, and its line is wanted in 15.")]
    [TestCase("R0 +5 R10", 7)]
    [TestCase("R0 +20 R10", 0)]
    [TestCase("R0 R80", 25, Description = "Another miss has to wait for the memory too.")]
    [TestCase("R0 R4", 0, Description = "A hit does not.")]
    public void ADemandAccessWaitsForTheRemainder(string script, int lastStall) =>
        Assert.That(CacheBench.Play(L1D + "l1d.prefetch=miss", script).Stalls, Is.EqualTo(new[] { 13, lastStall }));

    [TestCase("R0 R40 R80 Rc0 R100", "mmmhh")]
    [TestCase("R100 Rc0 R80 R40 R0", "mmmhh")]
    [TestCase("R0@10 R40@12 R80@14 Rc0@16 R100@18", "mmmmm")]
    public void StrideFollowsOneInstruction(string script, string outcomes) =>
        Assert.That(CacheBench.Play(L1D + "l1d.prefetch=stride", script).Outcomes, Is.EqualTo(outcomes));

    [TestCase(2, new[] { 13, 13, 1, 1 })]
    [TestCase(1, new[] { 13, 13, 13, 13 })]
    public void EachStreamNeedsABuffer(int buffers, int[] stalls) => Assert.That(
        CacheBench.Play(L1D + $"l1d.stream.buffers={buffers}", "R0 +20 R100 +20 R10 +20 R110").Stalls,
        Is.EqualTo(stalls));

    [Test]
    public void AWriteMakesAStreamBuffersCopyStale() =>
        Assert.That(
            CacheBench.Play(L1D + "l1d.prefetch=stream", "R0 +20 W10 R10").Stalls, Is.EqualTo(new[] { 13, 9, 13 }));

    [Test]
    public void DeadBlockCorrelationLearnsAnyOrder() =>
        Assert.That(CacheBench.PlayLetters(1, "l1d.prefetch=dbcp", "AHDAHDA").Outcomes, Is.EqualTo("mmmmhhh"));

    [Test]
    public void FlowBlocksFollowAJumpThatWasTakenTwice() => Assert.That(
        CacheBench.Play("l1i.size=32 l1i.line=16 l1i.ways=2 l1i.prefetch=flow-block",
            "I0 I50 I90 I0 I50 I90 I0 I50 I90 I0").Outcomes,
        Is.EqualTo("mmmmmmmhhh"));
}
