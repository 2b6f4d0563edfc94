using Spear2Emu.Caches.Protection.Guards;
using Spear2Emu.Common;
using Spear2Emu.Studies.Faults;
using Spear2Emu.Tests.Support;

namespace Spear2Emu.Tests.Caches;

internal sealed class LineGuardTests
{
    // Lines A to D, at 0x0 to 0x30, lie in frames 0 to 3 of either cache.
    private const string Direct = "l1d.size=64 l1d.line=16 ";
    private const string OneSet = Direct + "l1d.ways=4 ";
    private const string ParityCache = Direct + "l1d.parity-cache.entries=2 l1d.parity-cache.ways=2 ";
    private const string Shadow = Direct + "l1d.shadow.entries=2 l1d.shadow.ways=2 ";
    private const string WriteBack = "l1d.write=back ";
    private const string Parity = "l1d.tag-protection.code=parity l1d.data-protection.code=parity ";

    [TestCase("16KiB", new[] { 0.13, 0.20, 0.33, 0.58 })]
    [TestCase("32KiB", new[] { 0.07, 0.10, 0.17, 0.30 })]
    public void AreaRatiosAreThoseOfTable3(string size, double[] ratios)
    {
        List<CacheBench> benches = [.. ((int[])[32, 64, 128, 256]).Select(
            entries => CacheBench.Play($"l1d.size={size} l1d.line=32 l1d.parity-cache.entries={entries}", ""))];
        Assert.That(LineGuard.Of(benches[0].Hierarchy.L1D!)!.Code.EntryBits, Is.EqualTo(63));
        Assert.That(
            benches.Select(bench => bench.Metrics.At("l1d.parity-cache.rar")), Is.EqualTo(ratios).Within(0.005));
    }

    // The paper's section 5.2 for two shadows of 4 and 8 KB, and its s/k. A line has 256 + 18 + 1 bits.
    [TestCase("shadow", "l1d.shadow.entries=128", 0.30, 128 * ((2 * 275) + 4 + 2 + 2))]
    [TestCase("shadow", "l1d.shadow.entries=256", 0.55, 256 * ((2 * 275) + 3 + 2 + 2))]
    [TestCase("selective-check", "l1d.ways=4 l1d.selective-check.lines=2", 0.5, 256 * 63)]
    public void AreaAndStorageOfTheOtherSchemes(string name, string settings, double ratio, int bits)
    {
        var bench = CacheBench.Play($"l1d.size=16KiB l1d.line=32 {settings}", "");
        Assert.That(bench.Metrics.At($"l1d.{name}.rar"), Is.EqualTo(ratio).Within(0.01));
        Assert.That(bench.Count($"l1d.{name}.storage_bits"), Is.EqualTo(bits));
    }

    [TestCase("", "R20 R0 R0", "propagated")]
    [TestCase("l1d.scrub.pick=lru", "R20 R0 R0", "propagated")]
    [TestCase("l1d.scrub.pick=lru", "+1 R20 R0 R0", "scrubbed")]
    [TestCase("l1d.scrub.pick=lru", "R10 R20 +50 R0", "propagated")]
    [TestCase("l1d.scrub=on", "+50 R20 R0", "scrubbed")]
    [TestCase("", "R4 R20 R0", "corrected")]
    [TestCase("l1d.parity-cache.code=parity", "R0", "detected")]
    [TestCase("", "R20 W0 R0", "overwritten")]
    [TestCase("", "R20 W4", "propagated")]
    [TestCase("", "R20 R40", "overwritten")]
    [TestCase("", "R20", "latent")]
    [TestCase(WriteBack, "W4 R40", "corrected")]
    [TestCase(WriteBack, "W4 R10 R20 R40", "propagated")]
    [TestCase(WriteBack, "W4 R10 R20", "propagated")]
    public void TheFateOfAnErrorInTheOlderOfTwoGuardedLines(string settings, string then, string fate) =>
        Assert.That(FateOf(ParityCache + settings, "R0 R10", frame: 0, then), Is.EqualTo(fate));

    [Test]
    public void AMisconstructedCodeVouchesForTheWrongValue([Values("R0 R4", "R4 R0")] string reads)
    {
        // Either read of A may be the one that takes the damaged word. A flip in cycle 19 comes just before C is
        // read, and one in cycle 18 leaves an idle cycle.
        TrialResult Flip(string settings, int cycle) =>
            new FaultBench(ParityCache + settings, $"R0 R10 R20 {reads}").Flip($"l1d.data:set=0,bit=5@{cycle}");
        Assert.That(Flip("", 18), Is.EqualTo(Flip("l1d.scrub.pick=lru", 19))
            .And.Property(nameof(TrialResult.Outcome)).EqualTo(Outcome.Escaped)
            .And.Property(nameof(TrialResult.Detection)).EqualTo(Detection.None));
        Assert.That(
            Flip("l1d.scrub.pick=lru", 18), Is.EqualTo(new TrialResult(Outcome.Corrected, false, Detection.Clean)));
    }

    [Test]
    public void SelectiveCheckingGuardsTheTwoMostRecentLines(
        [Range(0, 3)] int way, [Values("code", "nmr", "enhanced")] string mode)
    {
        string settings = $"{OneSet}l1d.selective-check.lines=2 l1d.selective-check.mode={mode} "
            + (mode == "enhanced" ? Parity : "");
        string then = $"R{16 * way:x}";
        Assert.That(
            FateOf(settings, "R0 R10 R20 R30", way, then),
            Is.EqualTo(way >= 2 ? "corrected" : mode == "enhanced" ? "detected" : "propagated"));
        Assert.That(
            new FaultBench(settings + WriteBack, $"W0 W10 W20 W30 {then}").Flip($"l1d.data:way={way},bit=5@35").Outcome,
            Is.EqualTo(way >= 2 ? Outcome.Corrected : mode == "enhanced" ? Outcome.Due : Outcome.Escaped));
    }

    // A copy has 128 bits of data, 26 of tag and 2 of status.
    [TestCase(2, "l1d.data:set=0,bit=4,burst=3", Outcome.Corrected)]
    [TestCase(2, "l1d.shadow.code:entry=0,bit=4,burst=3", Outcome.Corrected)]
    [TestCase(2, "l1d.shadow.code:entry=0,bit=4,burst=3 l1d.shadow.code:entry=0,bit=160,burst=3", Outcome.Escaped)]
    [TestCase(2, "l1d.tag:set=0,bit=4,burst=3", Outcome.Corrected)]
    [TestCase(2, "l1d.state:set=0,bit=0,burst=2", Outcome.Corrected)]
    [TestCase(1, "l1d.data:set=0,bit=4", Outcome.Due)]
    public void ShadowsVote(int copies, string flips, Outcome outcome) => Assert.That(
        new FaultBench($"{Shadow}{WriteBack}l1d.shadow.copies={copies}", "W0 R0")
            .Flip([.. flips.Split(' ').Select(flip => flip + "@5")]).Outcome,
        Is.EqualTo(outcome));

    [TestCase("l1d.tag")]
    [TestCase("l1d.state")]
    [TestCase("l1d.data")]
    [TestCase("l1d.parity-cache.code")]
    [TestCase("l1d.parity-cache.tag")]
    public void NoSingleFlipDoesHarmWhileEveryLineHasAnEntry(string target)
    {
        List<FaultRecord> records = new FaultBench(
            $"l1d.size=8 l1d.line=4 {WriteBack}l1d.parity-cache.entries=2 l1d.parity-cache.ways=1",
            "W0 R4 R8 W4 R0 Wc R4 W0").Campaign(new CampaignPlan(target, null)).Records.ToList();

        // Until its first fill, a flipped valid bit gives the second frame a line without an entry.
        Assert.That(records.Where(record => record is { Result.IsHarmful: true, Fault.Cycle: >= 10 }), Is.Empty);
        Assert.That(
            records.Exists(record => record.Result.Outcome == Outcome.Corrected),
            Is.EqualTo(target != "l1d.parity-cache.tag"), "an entry that fails its parity is merely absent");
    }

    [TestCase("l1d.state:set=0,bit=0@5", "W0 R10 R20 R0")]
    [TestCase("l1d.state:set=0,bit=1@5", "W0 R10 R20 R40")]
    [TestCase("l1d.tag:set=0,bit=3@5", "W0 R10 R20 R0")]
    [TestCase("l1d.parity-cache.tag:entry=0,bit=0@5 l1d.data:set=0,bit=3@6", "W0 R0")]
    [TestCase("l1d.parity-cache.code:entry=0,bit=0,burst=3@5", "W0 R0")]
    public void ALineWithoutASoundEntryIsExposed(string flips, string script) => Assert.That(
        new FaultBench(ParityCache + WriteBack, script).Flip(flips.Split(' ')).Outcome, Is.EqualTo(Outcome.Escaped));

    [Test]
    public void CyclesInWhichThePortIsUnusedAreIdle()
    {
        // The fetch takes its cycle and a freeze; the data miss keeps the port busy.
        var bench = CacheBench.Play(ParityCache + "l1d.scrub=on l1i.size=64 l1i.line=16", "R0 +3 I80000000 R0 +2");
        Assert.That(bench.Stalls[1], Is.Positive);
        Assert.That(bench.Count("l1d.scrub.idle_cycles"), Is.EqualTo(3 + 1 + bench.Stalls[1] + 2));
    }

    [TestCase("scrub")]
    [TestCase("tag-partition")]
    public void AFigureThatIncludesTheWarmUpSaysSo(string name) => Assert.That(
        TraceRuns.Replay("0 0\n0 0\n", $"{ParityCache}l1d.{name}=on", new() { WarmUpInstructions = 1 })["warnings"],
        Has.One.Match($"^l1d.{name}: .* cover the whole run"));

    // Line A is read again and again, in 4,000 of 8,000 cycles. Its neighbours D and B are never read again.
    [TestCase("direct", "", 4000 * 0.05, 0)]
    [TestCase("direct", "l1d.inject.after=2000 l1d.inject.until=4000", 1000 * 0.05, 0)]
    [TestCase("direct", "l1d.inject.rate=1e-30", 0, 0)]
    [TestCase("adjacent", "", 0, 1)]
    [TestCase("random", "", 8000 * 0.05 / 4, 3)]
    [TestCase("column", "", 8000 * 0.05, 3)]
    public void EachErrorModelStrikesWhereAndAsOftenAsItShould(string model, string window, double read, int latent)
    {
        var bench = CacheBench.Play(
            $"memory.kind=internal {Direct}l1d.inject.model={model} l1d.inject.rate=0.05 {window}",
            (model is "direct" or "adjacent" ? "R10 " : "R10 R20 R30 ")
                + string.Concat(Enumerable.Repeat("+1 R0 ", 4000)));
        Assert.That(bench.Count("l1d.inject.propagated"), Is.EqualTo(read).Within(4 * Math.Sqrt(read)));
        Assert.That(bench.Count("l1d.inject.latent"), Is.InRange(latent, latent + 1));
        Assert.That(
            bench.Metrics.At("l1d.inject.epr"),
            Is.EqualTo(100.0 * bench.Count("l1d.inject.propagated") / Math.Max(1, bench.Count("l1d.inject.injected")))
                .Within(1e-9));
    }

    [Test]
    public void WhateverEscapesFromRealDataCountsAsPropagated() => Seeds.ForEach(150, random =>
    {
        string Steps(int count) => string.Join(
            ' ', Enumerable.Range(0, count).Select(_ => $"{"WRR"[random.Next(3)]}{4 * random.Next(20):x}"));
        (string before, string then, int frame) = ($"R0 R10 R20 R30 {Steps(3)}", Steps(8), random.Next(4));
        string settings = (random.Next(2) == 0 ? ParityCache : Shadow) + (random.Next(2) == 0 ? WriteBack : "");
        Outcome real = new FaultBench(settings, $"{before} {then}").Flip($"l1d.data:set={frame},bit=5@65").Outcome;
        Assert.That(FateOf(settings, before, frame, then), real switch
        {
            Outcome.Escaped => Is.EqualTo("propagated"),
            Outcome.Corrected => Is.AnyOf("corrected", "latent"),
            _ => Is.AnyOf("overwritten", "latent", "propagated"),
        });
    });

    [TestCase("l1d.parity-cache=on", "no more entries than the 4 lines")]
    [TestCase("l1d.shadow.entries=3 l1d.shadow.ways=1", "power of two")]
    [TestCase("l1d.selective-check=on", "fewer lines than the cache has ways")]
    [TestCase("l1d.ways=2 l1d.selective-check.mode=enhanced", "code = \"parity\"")]
    [TestCase("l1d.ways=2 l1d.selective-check=on l1d.shadow.entries=4", "both repair damaged tags")]
    [TestCase("l1d.shadow.entries=4 l1d.trb=on", "l1d.trb cannot be combined with l1d.shadow")]
    [TestCase("l1d.scrub=on", "whose lines it checks")]
    [TestCase("l1d.inject.after=5 l1d.inject.until=5", "later than after")]
    public void RefusesWhatItCannotDo(string settings, string message) => Assert.That(
        () => CacheBench.Play(Direct + settings, ""), Throws.TypeOf<InputException>().With.Message.Contains(message));

    /// <summary>Follows an error in bit 5 of a line's first word, as <c>inject</c> does.</summary>
    private static string FateOf(string settings, string before, int frame, string then)
    {
        var bench = CacheBench.Play($"memory.kind=internal {settings} l1d.inject.rate=0", before);
        bench.Hierarchy.L1D!.Mechanisms.OfRole<ErrorInjector>()[0].Errors.StrikeLine(frame, firstBit: 5, bits: 1);
        bench.Continue(then);
        return ((string[])["propagated", "overwritten", "corrected", "scrubbed", "detected", "latent"])
            .Single(fate => bench.Count($"l1d.inject.{fate}") == 1);
    }
}
