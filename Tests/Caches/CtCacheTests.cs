using Spear2Emu.Caches.Reporting;
using Spear2Emu.Common;
using Spear2Emu.Common.Metrics;
using Spear2Emu.Memory;
using Spear2Emu.Studies.Faults;
using Spear2Emu.Tests.Support;

namespace Spear2Emu.Tests.Caches;

internal sealed class CtCacheTests
{
    // Four subarrays of four lines, and two entries, each for a region of 0x100 bytes.
    private const string Small = "l2.size=256 l2.line=16 l2.ct-cache.subarrays=4 l2.ct-cache.delta-bits=2 "
        + "l2.ct-cache.gtt-entries=2 l2.ct-cache.interval-cycles=100000";

    private const string Interval = "+100000";

    private static readonly string ThreeLinesTwice = Repeat($"{Repeat("R0 R40 R80", 10)} {Interval}", 2);

    [TestCase("ct-cache", "", (2560 << 10) + 800 + 272, 20992 << 10, 87.80)]
    [TestCase("ct-cache", "l2.address-bits=32", (2560 << 10) + 672 + 272, 4608 << 10, 44.42)]
    [TestCase("ct-cache-scaled", "", 48832 / 8, 155648 / 8, 68.63)]
    public void TagStorageIsThatOfThePapersTable(string preset, string settings, int bytes, int plain, double percent)
    {
        var metrics = (Table)new CacheBench(Runs.Machine(preset, settings), "").Metrics.At("l2.ct-cache");
        Assert.That((metrics["tag_bits"], metrics["baseline_tag_bits"]), Is.EqualTo((8 * bytes, 8 * plain)));
        Assert.That(100 * (double)metrics["tag_saving"], Is.EqualTo(percent).Within(0.005));
    }

    [Test]
    public void TheCachesStorageCountsDeltaTagsInPlaceOfFullOnes() => Assert.That(
        new CacheBench(Runs.Machine("ct-cache-scaled", "l2.write-buffer=off"), "").Count("l2.storage_bits"),
        Is.EqualTo((8192 * (256 + 1 + 2)) + 48832), "data, valid and MRU bits, and all that stands for tags");

    [TestCase("static", 60)]
    [TestCase("reactive", 3)]
    [TestCase("proactive", 32)]
    public void TheVariantDecidesWhenAnEntryGrows(string variant, int misses) => Assert.That(
        CacheBench.Play($"{Small} l2.ct-cache.variant={variant}", ThreeLinesTwice).Count("l2.read_misses"),
        Is.EqualTo(misses));

    [Test]
    public void AnEntryWithoutReplacementsGivesItsLeastHitSubarrayToOneWithMany()
    {
        var bench = CacheBench.Play(
            Small, $"{ThreeLinesTwice} {Repeat("R100 R140", 5)} R0 R80 {Interval} R0 R80 R100 R140 R40");
        Assert.That(Outcomes(bench)[60..], Is.EqualTo("mmmmmmmmmm" + "hh" + "hhmhm"));
        ulong Count(string name) => bench.Count($"l2.ct-cache.{name}");
        Assert.That(
            (Count("subarray_allocations"), Count("subarray_releases"), Count("lines_invalidated")),
            Is.EqualTo((5, 1, 1)));
        Assert.That((Count("gtt_misses"), Count("delta_misses"), Count("replacements")), Is.EqualTo((2, 42, 39)));
    }

    [Test]
    public void PrivilegeLapsesInAnIntervalWithoutAccesses() => Assert.That(
        CacheBench.Play(Small, $"{Repeat("R0 R40", 5)} {Interval} {Interval} R0 R40").Count("l2.read_misses"),
        Is.EqualTo(12));

    [Test]
    public void TheLeastAccessedEntryIsEvicted()
    {
        var bench = CacheBench.Play(Small, "R0 R0 R0 R100 R200 R0 R100");
        Assert.That(
            (Outcomes(bench), bench.Count("l2.ct-cache.gtt_misses"), bench.Count("l2.ct-cache.gtt_evictions")),
            Is.EqualTo(("mhhmmhm", 4, 2)));
    }

    [Test]
    public void ANewEntryTakesTheLeastHitSubarrayAndMayEndItsOwner()
    {
        // The first region holds three subarrays, all hit. The second holds one, and loses it to the third.
        var bench = CacheBench.Play(
            $"{Small} l2.ct-cache.gtt-entries=4 l2.ct-cache.variant=reactive",
            "R0 R40 R80 R0 R40 R80 R100 R200 R0 R40 R80 R100");
        Assert.That((Outcomes(bench), bench.Count("l2.ct-cache.gtt_misses")), Is.EqualTo(("mmmhhhmmhhhm", 4)));
    }

    [Test]
    public void TheTwoMostRecentLinesAreNeverReplaced()
    {
        HashSet<string> survivors = [];
        Seeds.ForEach(12, random =>
        {
            var bench = CacheBench.Play(
                $"{Small} l2.ct-cache.delta-bits=3 l2.ct-cache.variant=reactive seed={random.Next(1000)}",
                "R0 R40 R80 Rc0 R0 R80 R100");
            survivors.Add(
                string.Join(' ', CacheReport.Contents(bench.Hierarchy.L2!).Select(line => $"{line.Address:x}")));
        });
        Assert.That(survivors, Is.EquivalentTo((string[])["0 100 80 c0", "0 40 80 100"]));
    }

    [Test]
    public void AFullAccessCounterKeepsTheRatio()
    {
        // Were replacements still counted, these would make the ratio 0.12, and the last line would get a subarray.
        var bench = CacheBench.Play($"{Small} memory.kind=internal l2.ct-cache.interval-cycles=10000000", "");
        foreach (int address in Enumerable.Repeat(0, 65535).Concat(Enumerable.Range(1, 8000).Select(i => i % 2 * 0x40)))
        {
            bench.Memory.AccessData(AccessKind.Read, (ulong)address, 4, pc: 0);
        }

        bench.Memory.PassCycles(10_000_000);
        bench.Memory.AccessData(AccessKind.Read, 0x80, 4, pc: 0);
        Assert.That(bench.Count("l2.ct-cache.subarray_allocations"), Is.EqualTo(1));
    }

    [Test]
    public void EachOutcomePaysOnlyForTheArraysThatItReads()
    {
        const string NoL1 = "l1d=off memory.kind=internal l2.size=256KiB";
        Assert.That(new CacheBench(Runs.Machine("ct-cache", NoL1), "R0 R40 R0").Stalls, Is.EqualTo((int[])[1, 8, 89]));
        Assert.That(new CacheBench(Runs.Machine("ct-baseline", NoL1), "R0 R0").Stalls[1], Is.EqualTo(117));
    }

    [Test]
    public void EveryWriteReachesMemoryAndNoEvictionWrites()
    {
        var bench = CacheBench.Play(Small, "W0 W0 W40 W100 W200 W300 R0");
        Assert.That(
            (bench.Count("l2.ct-cache.memory_writes"), bench.Count("l2.bytes_out"), bench.Count("l2.writebacks")),
            Is.EqualTo((6, 24, 0)));
    }

    [Test]
    public void AnInclusiveCacheTakesAFreedSubarraysLinesFromAboveAndSavesTheDirty()
    {
        var bench = CacheBench.Play(
            $"{Small} l2.inclusion=inclusive l1d.size=128 l1d.line=16 l1d.ways=8 l1d.write=back",
            "W0 R10 R100 R110 R120 R200");
        Assert.That(
            (bench.Count("l2.back_invalidations"), bench.Count("l2.ct-cache.memory_writes")), Is.EqualTo((2, 1)));
        Assert.That(bench.Count("l2.bytes_out"), Is.EqualTo(16));
    }

    // Entry 0 has a valid bit, 24 bits of shared tag and then its mask. Entry 1 gets subarray 1.
    [TestCase("R0 R10 T100", "gtt:entry=0,bit=1@15", Outcome.Masked)]
    [TestCase("R0 R10 R0 T100", "gtt:entry=0,bit=1@15", Outcome.Masked)]
    [TestCase("R0 R10 R100 T100", "gtt:entry=0,bit=1@15", Outcome.Escaped)]
    [TestCase("R0 R10 R110 T100", "gtt:entry=0,bit=1@15", Outcome.Escaped)]
    [TestCase("R0 R10 R120 T100", "gtt:entry=0,bit=1@15", Outcome.Masked)]
    [TestCase("R0 R140 R40 T100", "gtt:entry=0,bit=26@15", Outcome.Escaped)]
    [TestCase("R0 R140 R0 R140 T100", "gtt:entry=0,bit=25@15", Outcome.Masked)]
    [TestCase("R0 R0 R0 T100", "gtt:entry=0,bit=0@15", Outcome.Masked)]
    [TestCase("R0 R0 R140 R40 T100", "subarrays:subarray=0,bit=0@15", Outcome.Escaped)]
    [TestCase("R0 R0 R140 R40 T100", "subarrays:subarray=0,bit=1@15", Outcome.Masked)]
    public void AFlippedEntryAliasesItsWholeRegion(string script, string flip, Outcome outcome) => Assert.That(
        new FaultBench($"{Small} l2.ct-cache.gtt-latency=0 l2.ct-cache.delta-latency=0", script)
            .Flip($"l2.ct-cache.{flip}").Outcome,
        Is.EqualTo(outcome));

    [TestCase("l2.ct-cache.gtt", "proactive", true)]
    [TestCase("l2.ct-cache.gtt", "static", true)]
    [TestCase("l2.ct-cache.subarrays", "reactive", false)]
    [TestCase("l2.ct-cache.mru", "reactive", false)]
    [TestCase("l2.tag", "proactive", true)]
    [TestCase("l2.state", "reactive", false)]
    [TestCase("l2.data", "reactive", true)]
    public void EveryArrayTakesFaultsAndShortcutsChangeNoResult(string target, string variant, bool mustEscape)
    {
        string settings = "l1d.size=64 l1d.write=back memory.data-size=256KiB l2.size=512 l2.line=16 "
            + "l2.ct-cache.subarrays=8 l2.ct-cache.gtt-entries=4 l2.ct-cache.delta-bits=2 "
            + $"l2.ct-cache.interval-cycles=2000 l2.ct-cache.variant={variant}";
        var plan = new CampaignPlan(target, 120);
        CampaignSummary quick = Campaigns.Run("mergesort 40", settings, plan);
        Assert.That(
            quick.Records,
            Is.EqualTo(Campaigns.Run("mergesort 40", settings, plan with { TakesNoShortcuts = true }).Records));
        Assert.That(!mustEscape || quick.Records.Any(record => record.Result.Escaped), Is.True);
        Assert.That(quick.Predictions, Has.All.Property(nameof(Prediction.Holds)).True);
    }

    [Test]
    public void ShortcutsChangeNoResultForBurstsInRandomAccesses(
        [Values("ct-cache.gtt", "ct-cache.subarrays", "ct-cache.mru", "tag", "state")] string array) =>
        Seeds.ForEach(6, random =>
    {
        string[] variants = ["proactive", "reactive", "static"];
        string[] codes = ["none", "parity", "secded"];
        var bench = new FaultBench(
            $"{Small} l2.ct-cache.interval-cycles=300 l2.ct-cache.variant={variants[random.Next(3)]} "
            + $"l2.tag-protection.code={codes[random.Next(3)]}",
            string.Join(' ', Enumerable.Range(0, 100).Select(_ => $"{"RRW"[random.Next(3)]}{32 * random.Next(20):x}")));
        var plan = new CampaignPlan($"l2.{array}", 100, Burst: 1 + random.Next(4));
        Assert.That(
            bench.Campaign(plan).Records, Is.EqualTo(bench.Campaign(plan with { TakesNoShortcuts = true }).Records));
    });

    [Test]
    public void AnEntryThatLosesOneOfTwoSubarraysStaysValid()
    {
        // The first region grows into both subarrays. The second takes one, and the first is still in the table.
        var bench = CacheBench.Play(
            $"{Small} l2.ct-cache.subarrays=2 l2.ct-cache.variant=reactive", "R0 R80 R0 R80 R1000 R0 R80");
        Assert.That(bench.Count("l2.ct-cache.gtt_misses"), Is.EqualTo(2));
    }

    [TestCase("l2.write=back", "l2.write = \"through\"")]
    [TestCase("l2.write-allocate=false", "l2.write-allocate = true")]
    [TestCase("l2.ct-cache.subarrays=3", "equal parts")]
    [TestCase("l2.ct-cache.subarrays=32", "equal parts")]
    [TestCase("l2.ct-cache.delta-bits=26", "below the tag's 26")]
    [TestCase("l2.ct-cache.variant=static l2.ct-cache.gtt-entries=3", "a multiple of gtt-entries")]
    [TestCase("l2.ct-cache.shrink-below=0.5", "at most grow-above")]
    [TestCase("l2.replacement=fifo", "cannot be combined with l2.fifo")]
    [TestCase("l2.tag-partition=on", "cannot be combined with l2.tag-partition")]
    [TestCase("l1d.size=4KiB l1d.line=16 l1d.ct-cache=on", "to be on l2")]
    public void SenselessSettingsAreRefused(string setting, string message) => Assert.That(
        () => CacheBench.Play($"{Small} {setting}", ""),
        Throws.TypeOf<InputException>().With.Message.Contains(message));

    private static string Repeat(string script, int times) => string.Join(' ', Enumerable.Repeat(script, times));

    // A hit takes 1 + 7 + 1 cycles; a miss waits for memory too.
    private static string Outcomes(CacheBench bench) =>
        string.Concat(bench.Stalls.Select(stall => stall == 9 ? 'h' : 'm'));
}
