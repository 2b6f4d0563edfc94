using Spear2Emu.Caches.Reporting;
using Spear2Emu.Common;
using Spear2Emu.Studies.Faults;
using Spear2Emu.Tests.Support;

namespace Spear2Emu.Tests.Caches;

/// <summary>
/// Two sets of two 16-byte lines, with 27-bit tags. The expected values were worked out apart from this code.
/// </summary>
internal sealed class TagReplicationTests
{
    private const string Cache = "l1d.size=64 l1d.line=16 l1d.ways=2 l1d.write=back l1d.avf=on ";
    private const string Trb = Cache + "l1d.trb.entries=2 l1d.trb.compression=none ";
    private const string Script = "W50 R00 R50 R30 R10 W50 R20 W10 W40 R10 W00 R10";
    private const int FrameCycles = 480;

    private static readonly object[][] Variants =
    [
        [Cache + "l1d.tag-protection.code=parity", "", "", 220, 0, 220],
        [Trb + "l1d.trb.replacement=fifo", "2/4", "1/4", 100, 120, 150],
        [Trb, "3/4", "1/4", 120, 100, 150],
        [Trb + "l1d.trb.replacement=lru", "3/4", "2/4", 70, 150, 110],
        [Trb + "l1d.trb.replacement=lru+", "3/4", "2/4", 70, 150, 110],
        [Trb + "l1d.trb.duplicate=dnc", "2/4", "2/4", 130, 90, 160],
        [Trb + "l1d.trb.design=cat", "3/4", "1/4", 10, 210, 40],
        [Trb + "l1d.trb.selective=true", "2/3", "1/1", 90, 130, 110],
        [Trb + "l1d.trb.selective=true l1d.trb.early-writeback=true", "2/2", "1/1", 0, 160, 0],
        [Trb + "l1d.trb.design=full", "4/4", "4/4", 0, 220, 0],
    ];

    [Test]
    public void TagLifetimesSplitIntoThePapersPhases()
    {
        var bench = new FaultBench(Cache, Script);
        string[] phases = ["rh", "rhfw", "hfw", "hpl", "fwpl", "invalid"];
        Assert.That(phases.Select(phase => bench.Share($"avf.tag_phases.{phase}") * 12960),
            Is.EqualTo(new[] { 170, 10, 800, 3340, 5940, 2700 }).Within(1e-9));
        Assert.That(bench.Share("avf.tag_avf"), Is.EqualTo(6120.0 / 12960).Within(1e-12));
    }

    [TestCaseSource(nameof(Variants))]
    public void EachVariantHasItsRatesAndItsInjectedDuesEqualDor(
        string settings, string awr, string rwr, int dor, int dwr, int atEviction)
    {
        var bench = new FaultBench(settings, Script);
        string Fraction(string counter) =>
            $"{bench.Metrics.Count($"trb.{counter}_with_replica")}/{bench.Metrics.Count($"trb.{counter}")}";
        List<TrialResult> trials =
            [.. Enumerable.Range(0, FrameCycles).Select(
                point => bench.Flip($"l1d.tag:set={point & 1},way={(point >> 1) & 1},bit={point % 27}@{point / 4}"))];

        using (Assert.EnterMultipleScope())
        {
            foreach (string owner in awr == "" ? ["avf"] : (string[])["avf", "trb"])
            {
                string[] metrics = ["dor_avf", "dwr_avf", "dor_avf_at_eviction"];
                Assert.That(metrics.Select(metric => bench.Share($"{owner}.{metric}") * FrameCycles),
                    Is.EqualTo(new[] { dor, dwr, atEviction }).Within(1e-9));
            }

            Assert.That(awr == "" ? ("", "") : (Fraction("hits"), Fraction("evictions")), Is.EqualTo((awr, rwr)));
            Assert.That(trials.Count(trial => trial.Outcome == Outcome.Due), Is.EqualTo(dor));
            Assert.That(
                trials.Count(trial => trial is { Restored: true, Detection: Detection.Dirty }), Is.EqualTo(dwr));
            Assert.That(trials.Count(trial => trial.Outcome == Outcome.Masked), Is.EqualTo(100));
        }
    }

    [Test]
    public void TwoEarlyWriteBacksOccur() => Assert.That(
        new FaultBench(Trb + "l1d.trb.selective=true l1d.trb.early-writeback=true", Script)
            .Metrics.Count("trb.early_writebacks"), Is.EqualTo(2));

    [TestCase("lru", 0)]
    [TestCase("fifo", 0)]
    [TestCase("lru+", 1)]
    [TestCase("fifo+", 1)]
    public void OnlyThePlusPoliciesUseHoles(string policy, double awr) =>
        Assert.That(new FaultBench(Trb + $"l1d.trb.entries=3 l1d.trb.replacement={policy}", "R10 R00 R20 R40 R10")
            .Share("trb.awr"), Is.EqualTo(awr));

    [TestCase(Outcome.Corrected, "l1d.tag:set=1,way=0,bit=4@5")]
    [TestCase(Outcome.Masked, "l1d.trb.replica:entry=0,bit=4@5")]
    [TestCase(Outcome.Due, "l1d.tag:set=1,way=0,bit=4@5", "l1d.trb.replica:entry=0,bit=9@5")]
    [TestCase(Outcome.Due, "l1d.tag:set=1,way=0,bit=4@5", "l1d.trb.pointer:entry=0,bit=1@5")]
    [TestCase(Outcome.Due, "l1d.tag:set=1,way=0,bit=4@5", "l1d.trb.copy:set=1,way=0,bit=1@5")]
    public void ADirtyTagNeedsASoundReplica(Outcome outcome, params string[] flips) =>
        Assert.That(new FaultBench(Trb, Script).Flip(flips).Outcome, Is.EqualTo(outcome));

    // 27 x 15/33 gives 12 high bits, so addresses from 1 MiB on differ in them.
    [TestCase("W0 R0", "l1d.tag-high:set=0,way=0,bit=3@5", Outcome.Masked)]
    [TestCase("R10 W100000 R0", "l1d.tag-high:set=0,way=0,bit=3@15", Outcome.Corrected)]
    [TestCase("W0 R0", "l1d.tag:set=0,way=0,bit=15@5", Outcome.Corrected, Description = "The compression bit.")]
    [TestCase("W0 R0", "l1d.trb.htr:bit=2@5", Outcome.Corrected)]
    [TestCase("W0 R0", "l1d.trb.htr:bit=2,burst=2@5", Outcome.Due)]
    public void TagArraySideCompressionLeavesHighCellsUnused(string script, string flip, Outcome outcome) =>
        Assert.That(new FaultBench(Cache + "l1d.trb=on", script).Flip(flip).Outcome, Is.EqualTo(outcome));

    [Test]
    public void BufferSideCompressionGivesFarTagsNoReplicaAndWritesThemThrough()
    {
        const string Tbsc = Cache + "l1d.trb.compression=tbsc ";
        Assert.That(new FaultBench(Tbsc, "R10 W100000 R0").Flip("l1d.tag:set=0,way=0,bit=3@15").Outcome,
            Is.EqualTo(Outcome.Due));
        var early = new FaultBench(Tbsc + "l1d.trb.selective=true l1d.trb.early-writeback=true", "R10 W100000 R0");
        Assert.That((early.Metrics.Count("bytes_out"), early.Metrics.Count("dirty_lines")), Is.EqualTo((4UL, 0UL)));
    }

    [Test]
    public void TheInvariantsHoldOnRandomTraces() => Seeds.ForEach(150, random =>
    {
        string Pick(params string[] choices) => choices[random.Next(choices.Length)];
        (int entries, string design, int kind) =
            (1 + random.Next(6), Pick("ptr", "ptr", "cat", "full"), random.Next(3));
        const string Baseline = "l1d.size=256 l1d.line=16 l1d.ways=4 l1d.write=back ";
        string settings = Baseline
            + $"l1d.avf=on l1d.trb.entries={entries} l1d.trb.design={design} "
            + $"l1d.trb.duplicate={Pick("dnc", "dnc+dtbm")} "
            + $"l1d.trb.replacement={Pick("fifo", "fifo+", "lru", "lru+", "random")} "
            + $"l1d.trb.compression={Pick("none", "tbsc", "tasc")} "
            + $"l1d.trb.selective={kind > 0} l1d.trb.early-writeback={kind > 1}";
        string script = string.Join(' ', Enumerable.Range(0, 20 + random.Next(200))
            .Select(_ => $"{Pick("R", "W")}{(16 * random.Next(30)) + (random.Next(20) == 0 ? 1 << 28 : 0):x}"));
        var bench = CacheBench.Play(settings, script);
        double Share(string path) => (double)bench.Metrics.At($"l1d.{path}");

        Assert.That(Share("trb.dor_avf") + Share("trb.dwr_avf"), Is.EqualTo(Share("avf.tag_phases.fwpl")).Within(1e-12),
            settings);
        Assert.That(Share("trb.dwr_avf"), Is.LessThanOrEqualTo(design == "ptr" ? entries / 16.0 : 1), settings);
        if (kind > 1)
        {
            Assert.That(Share("trb.dor_avf"), Is.Zero, settings);
            Assert.That(CacheReport.Contents(bench.Hierarchy.L1D!).Count(line => line.IsDirty),
                Is.LessThanOrEqualTo(design == "ptr" ? entries : 16), settings);
        }
        else
        {
            Assert.That(bench.Stalls, Is.EqualTo(CacheBench.Play(Baseline, script).Stalls), settings);
        }
    });

    [TestCase("l1d.trb.early-writeback=true", "needs selective = true")]
    [TestCase("l1d.trb=on l1d.tag-protection.code=none", "needs a tag-protection code")]
    [TestCase("l1d.trb.selective=true l1d.write=through", "needs write = \"back\"")]
    [TestCase("l1d.trb.replacement=fifo++", "Did you mean 'fifo+'?")]
    [TestCase("l1d.data-protection.interleave=3", "divides the 4 words")]
    public void SenselessCombinationsAreRefusedByName(string settings, string message) =>
        Assert.That(() =>
            CacheBench.Play(Cache + settings, ""), Throws.TypeOf<InputException>().With.Message.Contains(message));
}
