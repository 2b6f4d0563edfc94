using Spear2Emu.Caches.Core;
using Spear2Emu.Caches.Faults;
using Spear2Emu.Caches.Tags;
using Spear2Emu.Common;
using Spear2Emu.Memory;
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

    /// <summary>Table I, whose columns are 4, 8, 16 and 32 ways.</summary>
    [TestCase(512, 32, new[] { 28.90, 27.94, 27.08, 25.99 }, new[] { 3, 3, 3, 3 })]
    [TestCase(512, 40, new[] { 21.87, 21.25, 20.67, 20.14 }, new[] { 4, 4, 4, 4 })]
    [TestCase(512, 48, new[] { 17.96, 17.61, 17.27, 16.96 }, new[] { 4, 4, 4, 4 })]
    [TestCase(512, 56, new[] { 15.23, 14.93, 14.65, 14.39 }, new[] { 5, 5, 5, 5 })]
    [TestCase(2048, 32, new[] { 31.25, 30.00, 28.91, 27.94 }, new[] { 3, 3, 3, 3 })]
    [TestCase(2048, 40, new[] { 23.30, 22.55, 21.88, 21.25 }, new[] { 4, 4, 4, 4 })]
    [TestCase(2048, 48, new[] { 18.75, 18.35, 17.97, 17.61 }, new[] { 4, 4, 4, 4 })]
    [TestCase(2048, 56, new[] { 15.87, 15.55, 15.23, 14.94 }, new[] { 5, 5, 5, 5 })]
    [TestCase(8192, 32, new[] { 34.38, 32.69, 31.25, 30.00 }, new[] { 3, 3, 3, 3 })]
    [TestCase(8192, 40, new[] { 25.00, 24.11, 23.30, 22.55 }, new[] { 4, 4, 4, 4 })]
    [TestCase(8192, 48, new[] { 19.64, 19.18, 18.75, 18.35 }, new[] { 4, 4, 4, 4 })]
    [TestCase(8192, 56, new[] { 16.58, 16.22, 15.88, 15.55 }, new[] { 5, 5, 5, 5 })]
    [TestCase(32768, 32, new[] { 38.75, 36.36, 34.38, 32.69 }, new[] { 3, 3, 3, 3 })]
    [TestCase(32768, 40, new[] { 27.08, 25.98, 25.00, 24.11 }, new[] { 3, 4, 4, 4 })]
    [TestCase(32768, 48, new[] { 20.67, 20.14, 19.64, 19.18 }, new[] { 4, 4, 4, 4 })]
    [TestCase(32768, 56, new[] { 17.28, 16.96, 16.58, 16.22 }, new[] { 4, 4, 5, 5 })]
    public void ThePapersPercentagesNeedOneTagBitMore(int kibibytes, int addressBits, double[] percents, int[] splits)
    {
        static double Best(int n) => 100 * PartitionModel.Ratio(n, PartitionModel.BestSplit(n));
        for (int column = 0; column < percents.Length; column++)
        {
            int ways = 4 << column;
            int bits = new CacheGeometry((kibibytes << 10) / 64 / ways, ways, 64, addressBits).TagBits;
            Assert.That(100 * PartitionModel.Ratio(bits, splits[column]), Is.EqualTo(Best(bits)));
            Assert.That(Best(bits + 1), Is.EqualTo(percents[column]).Within(0.01));
            Assert.That(Best(bits), Is.Not.EqualTo(percents[column]).Within(0.1));
        }
    }

    [TestCase("W90000", 51, 'h', 2)]
    [TestCase("W40000", 12, 'm', 0)]
    [TestCase("W190000", 51, 'm', 3)]
    public void AProbeReadsTheRestOfEachTagThatMatchedInPart(string probe, int bits, char outcome, int falseMatches)
    {
        var before = CacheBench.Play(Cache, Fill);
        var after = CacheBench.Play(Cache, $"{Fill} {probe}");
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
            bench.Memory.AccessData(AccessKind.Write, tag << 16, 4, pc: 0);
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
        bench.Memory.AccessData(AccessKind.Write, 0x90000, 4, pc: 0);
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
    [TestCase("l1d.paged.page-size=64KiB", "cannot be combined with l1d.paged")]
    public void SenselessSettingsAreRefused(string setting, string message) => Assert.That(
        () => CacheBench.Play($"{Cache} {setting}", ""),
        Throws.TypeOf<InputException>().With.Message.Contains(message));

    [Test]
    public void AddressesBeyondTheTagGiveAWarning() =>
        Assert.That(CacheBench.Play(Cache, "R100000000").Hierarchy.Warnings.Single(), Does.Contain("address-bits"));
}
