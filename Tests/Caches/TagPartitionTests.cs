using Spear2Emu.Caches;
using Spear2Emu.Caches.Faults;
using Spear2Emu.Caches.Tags;
using Spear2Emu.Common;
using Spear2Emu.Tests.Support;

namespace Spear2Emu.Tests.Caches;

internal sealed class TagPartitionTests
{
    // Tags of 16 bits. A write miss takes no line, so writes probe the set and leave it as it is.
    private const string Cache = "l1d.size=256KiB l1d.line=64 l1d.ways=4 l1d.tag-partition.split=3";
    private const string Fill = "R10000 R90000 R110000 R20000";
    private const string BitsRead = "l1d.tag-partition.bits_read";

    [TestCase(10, 3, 2.6135, 38.75)]
    [TestCase(16, 3, 3.2938, 28.9062)]
    [TestCase(19, 4, 3.5496, 25.9868)]
    [TestCase(24, 4, 3.9003, 21.875)]
    [TestCase(40, 5, 4.6717, 15.2344)]
    public void TheClosedFormGivesTheBestSplit(int tagBits, int split, double optimum, double percent)
    {
        Assert.That(PartitionModel.BestSplit(tagBits), Is.EqualTo(split));
        Assert.That(PartitionModel.RealOptimum(tagBits), Is.EqualTo(optimum).Within(1e-4));
        Assert.That(100 * PartitionModel.Ratio(tagBits, split), Is.EqualTo(percent).Within(1e-4));
    }

    [TestCase(9, 2)]
    [TestCase(18, 3)]
    [TestCase(35, 4)]
    public void TheSmallerSplitWinsATie(int tagBits, int split)
    {
        Assert.That(PartitionModel.Ratio(tagBits, split + 1), Is.EqualTo(PartitionModel.Ratio(tagBits, split)));
        Assert.That(PartitionModel.BestSplit(tagBits), Is.EqualTo(split));
    }

    /// <summary>Table I's rows for 512 KB and 4 to 32 ways. Its k* fits the true n, and its percentage n + 1.</summary>
    [TestCase(32, 4, 28.90, 3.20)]
    [TestCase(32, 32, 25.99, 3.47)]
    [TestCase(40, 8, 21.25, 3.90)]
    [TestCase(48, 16, 17.27, 4.38)]
    [TestCase(56, 32, 14.39, 4.75)]
    public void ThePapersPercentagesNeedOneTagBitMore(int addressBits, int ways, double percent, double optimum)
    {
        int bits = new CacheGeometry((512 << 10) / 64 / ways, ways, 64, addressBits).TagBits;
        static double Best(int n) => 100 * PartitionModel.Ratio(n, PartitionModel.BestSplit(n));
        Assert.That(PartitionModel.RealOptimum(bits), Is.EqualTo(optimum).Within(0.01));
        Assert.That(Best(bits + 1), Is.EqualTo(percent).Within(0.01));
        Assert.That(Best(bits), Is.Not.EqualTo(percent).Within(0.1));
    }

    [TestCase("W90000", 51, 'h', 2)]
    [TestCase("W40000", 12, 'm', 0)]
    [TestCase("W190000", 51, 'm', 3)]
    public void AProbeReadsTheRestOfEachTagThatMatchedInPart(string probe, int bits, char outcome, int falseMatches)
    {
        (CacheBench before, CacheBench after) = (CacheBench.Play(Cache, Fill), CacheBench.Play(Cache, $"{Fill} {probe}"));
        ulong Added(string path) => after.Count(path) - before.Count(path);
        Assert.That(
            (Added(BitsRead), after.Outcomes[^1], Added("l1d.tag-partition.false_partial_matches")),
            Is.EqualTo((bits, outcome, falseMatches)));
    }

    [Test]
    public void AllProbesTogetherAverageTheClosedForm()
    {
        var bench = CacheBench.Play(Cache, Fill);
        ulong before = bench.Count(BitsRead);
        for (ulong tag = 0; tag < 65536; tag++)
        {
            bench.Memory.AccessData(Spear2Emu.Memory.AccessKind.Write, tag << 16, 4, pc: 0);
        }

        Assert.That((bench.Count(BitsRead) - before) / 65536.0, Is.EqualTo(18.5));
        Assert.That(bench.Metrics.At("l1d.tag-partition.model_ratio"), Is.EqualTo(18.5 / 64));
    }

    [Test]
    public void AFlippedTagChangesWhatIsRead()
    {
        var bench = CacheBench.Play(Cache, Fill);
        ulong before = bench.Count(BitsRead);
        new StoredTags(bench.Hierarchy.L1D!, new FaultLog(bench.Hierarchy.Clock)).Flip(row: 1, bit: 0);
        bench.Memory.AccessData(Spear2Emu.Memory.AccessKind.Write, 0x90000, 4, pc: 0);
        Assert.That((bench.Count(BitsRead) - before, bench.Count("l1d.write_misses")), Is.EqualTo((38, 1)));
    }

    [Test]
    public void NoSplitChangesTimingAndOneRunMeasuresThemAll([Values("l1d", "l2")] string level) =>
        Seeds.ForEach(3, random =>
    {
        const string Plain = "l1d.size=128 l1d.line=16 l1d.ways=2 l1d.write=back l2.size=256 l2.line=16 l2.ways=4";
        string script = string.Join(
            ' ', Enumerable.Range(0, 300).Select(_ => $"{"RW"[random.Next(2)]}{random.Next(200) * 16:x}"));
        CacheBench Play(int split) => CacheBench.Play($"{Plain} {level}.tag-partition.split={split}", script);
        object Ratio(int split) => Play(split).Metrics.At($"{level}.tag-partition.read_ratio");

        Assert.That(Play(1 + random.Next(26)).Stalls, Is.EqualTo(CacheBench.Play(Plain, script).Stalls));
        Assert.That(Ratio(26), Is.EqualTo(1.0));
        Assert.That(
            Play(26).Metrics.At($"{level}.tag-partition.ratio_by_split"),
            Is.EqualTo(Enumerable.Range(1, 10).Select(Ratio)));
    });

    [Test]
    public void EnergyAndMttfFollowFromTheBitsRead()
    {
        // The four fills read 12, 25, 38 and 12 bits, of 64 each.
        var bench = CacheBench.Play($"{Cache} memory.kind=internal l1d.tag-partition.clock-hz=1", Fill);
        double Metric(string name) => (double)bench.Metrics.At($"l1d.tag-partition.{name}");
        Assert.That(new TagPartitionSettings().Disturbance, Is.EqualTo(1.522998e-8).Within(1e-4).Percent);
        Assert.That(Metric("energy_pj"), Is.EqualTo((4 * 0.52) + (2.73 * 87 / 64)).Within(1e-9));
        Assert.That(Metric("mttf_gain"), Is.EqualTo(256.0 / 87));
        Assert.That(Metric("mttf_hours"), Is.EqualTo(4.0 / 3600 / (87 * 1.522998e-8)).Within(1e-4).Percent);
    }

    [TestCase("l1d.tag-partition.split=17", "at most the tag's 16 bits")]
    [TestCase("l1d.tag-partition.read-ua=250", "below critical-ua")]
    [TestCase("l1d.paged.page-size=64KiB", "paged to be off")]
    public void SenselessSettingsAreRefused(string setting, string message) => Assert.That(
        () => CacheBench.Play($"{Cache} {setting}", ""), Throws.TypeOf<InputException>().With.Message.Contains(message));

    [Test]
    public void AddressesBeyondTheTagGiveAWarning() =>
        Assert.That(CacheBench.Play(Cache, "R100000000").Hierarchy.Warnings.Single(), Does.Contain("address-bits"));
}
