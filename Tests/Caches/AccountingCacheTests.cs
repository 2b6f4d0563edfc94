using System.Text;
using Spear2Emu.Caches.Adaptive.Accounting;
using Spear2Emu.Common;
using Spear2Emu.Common.Metrics;
using Spear2Emu.Emulator.Threads;
using Spear2Emu.Loader.Traces;
using Spear2Emu.Studies;
using Spear2Emu.Studies.Workloads;
using Spear2Emu.Tests.Support;

namespace Spear2Emu.Tests.Caches;

internal sealed class AccountingCacheTests
{
    // Lines this far apart share a set in both caches of smt-scaled.
    private const int SetStride = 8192;

    [Test]
    public void ThreadsAtDepths0And3HaveTheseAccessTimes()
    {
        ThreadAccount[] threads = [new(8), new(8)];
        for (int hit = 0; hit < 1000; hit++)
        {
            threads[0].Count(ThreadAccount.L1D, 0);
            threads[1].Count(ThreadAccount.L1D, 3);
        }

        Partitioning[] configs =
            [.. new AccountingSettings().Configs.Select((row, i) => Partitioning.Read(row, i, 8)!)];
        Assert.That(
            configs.Select(config => ThreadAccount.Amat(threads, config, 80)),
            Is.EqualTo((double[])[3.459, 4.5, 2.632, 4.545]).Within(0.0005));
        Assert.That(
            configs.Select(config => ThreadAccount.Hamat(threads, config, 80)),
            Is.EqualTo((double[])[2.058, 3.111, 2.632, 4.545]).Within(0.0005));
    }

    [TestCase("amat", "d2")]
    [TestCase("hamat", "d0")]
    [TestCase("fixed", "d3")]
    public void ForThoseThreadsAmatPicksD2AndHamatD0(string policy, string choice)
    {
        // Under d3 both threads take turns evenly, and the second interval is free of cold misses.
        Table second = LogOf(Replay(
            $"policy={policy} start=d3 interval=2000 lock-us=1000", Loop(lines: 1, 3000), Loop(lines: 4, 3000)))[1];
        Assert.That(second["next"], Is.EqualTo(choice));
        Assert.That(second["dropped"], Is.EqualTo(policy != "fixed"), "the first decision's lock is still under way");
        Assert.That(
            ((Table[])second["threads"]).Select(thread => thread["l1d"]),
            Is.EqualTo((ulong[][])[[1000, 0, 0, 0, 0, 0, 0, 0, 0], [0, 0, 0, 1000, 0, 0, 0, 0, 0]]).Within(2));
    }

    [Test]
    public void WithOneThreadBothPoliciesDecideAlike()
    {
        HashSet<object> chosen = [];
        Seeds.ForEach(10, random =>
        {
            string trace = Phases(random);
            Table[][] logs = [.. ((string[])["amat", "hamat"]).Select(
                policy => LogOf(Replay($"policy={policy} interval=200 lock-us=0.1", trace)))];
            Assert.That(logs[1].Select(Runs.Json), Is.EqualTo(logs[0].Select(Runs.Json)));
            chosen.UnionWith(logs[0].Select(entry => entry["next"]));
        });
        Assert.That(chosen, Has.Count.GreaterThan(2));
    }

    [Test]
    public void TheCountsUnderAnyConfigurationPredictEachFixedOne() => Seeds.ForEach(5, random =>
    {
        // A last cycle without data closes the last interval.
        string trace = Phases(random);
        Table[] counted = [.. LogOf(Replay("interval=100 lock-us=0.1", $"{trace}2 0\n"))
            .Select(entry => ((Table[])entry["threads"])[0])];
        long Sum(string cache, Range depths) =>
            counted.Sum(thread => ((ulong[])thread[cache])[depths].Sum(count => (long)count));

        foreach ((int config, int ways) in ((int[])[1, 2, 4, 8]).Index())
        {
            var metrics = (Table)Replay($"policy=fixed start=d{config}", trace).At("caches.l1d.accounting");
            Assert.That(
                (metrics["a_hits"], metrics["b_hits"], metrics.At("l2.a_hits"), metrics.At("l2.b_hits")),
                Is.EqualTo((Sum("l1d", ..ways), Sum("l1d", ways..8), Sum("l2", ..ways), Sum("l2", ways..8))));

            // Partition A is the plain cache that has only its ways.
            var plain = (Table)TraceRuns
                .Replay(trace, $"l1d.size={ways}KiB l1d.line=64 l1d.ways={ways} l1d.write=back").At("caches.l1d");
            ulong misses = plain.Count("read_misses") + plain.Count("write_misses");
            Assert.That(metrics["a_hits"], Is.EqualTo(plain.Count("reads") + plain.Count("writes") - misses));
        }
    });

    [TestCase("memory.bus-bytes=64", 126, Description = "7 + 39 + 80 to the first word")]
    [TestCase("", 132, Description = "and three more beats of 2")]
    [TestCase("memory.bus-bytes=64 l1d.accounting.crossing=edge", 128, Description = "equal clocks miss both edges")]
    public void UnderD1AMissInBothCachesTakes(string settings, int cycles) => Assert.That(
        TraceRuns.Replay("0 0\n"u8.ToArray(), Runs.Machine("smt", $"l1d.accounting.start=d1 {settings}"))["cycles"],
        Is.EqualTo(cycles));

    [TestCase("d0", 1, 2 / 1.59)]
    [TestCase("d0", 2, 9 / 1.59)]
    [TestCase("d2", 4, 2 / 0.76)]
    [TestCase("d2", 5, 4 / 0.76)]
    public void FractionsOfACycleAreCarriedForward(string config, int lines, double nsPerHit)
    {
        long Cycles(int reads) => (long)Replay($"policy=fixed start={config}", Loop(lines, reads)).Count("cycles");
        Assert.That(Cycles(1010) - Cycles(10), Is.EqualTo(1000 * nsPerHit).Within(1));
    }

    [TestCase(0, 3, Description = "the edge at 0 is too soon; the one at 0.8 leaves 2.4, which makes the core's at 3")]
    [TestCase(1, 3, Description = "1.6, then 3.2 and 4")]
    [TestCase(3, 3, Description = "3.2 is too soon; 4, then 5.6 and 6")]
    [TestCase(2, 3, Description = "2.4, then 4 is too soon, and 5")]
    public void AnEdgeThatComesTooSoonIsMissed(double start, double cycles) =>
        Assert.That(ClockDomains.RoundTrip(start, period: 0.8, work: 1.6), Is.EqualTo(cycles));

    [TestCase("", 15_000, 15_000)]
    [TestCase("lock-spread-us=5", 10_000, 20_000)]
    public void AChangeLandsAfterTheDecisionAndTheLock(string settings, int least, int most)
    {
        Table result = Replay($"interval=1000 {settings}", Loop(lines: 4, 10_000));
        ulong lands = result.Count("caches.l1d.accounting.config_cycles.d0") - (ulong)LogOf(result)[0]["cycle"];

        // It is noticed before the next cycle that is issued.
        Assert.That(lands, Is.InRange(32 + least, 32 + most + 6));
        Assert.That(result.Count("caches.l1d.accounting.reconfigurations"), Is.EqualTo(1));
        Assert.That(result.At("caches.l1d.accounting.mean_a_ways"), Is.GreaterThan(1).And.LessThan(4));
    }

    [Test]
    public void EnergyAndTheTimeSeriesFollowTheConfiguration()
    {
        double Energy(string config) =>
            (double)Replay($"policy=fixed start={config}", Loop(1, 1010)).At("energy.l1d.dynamic_nj")
            - (double)Replay($"policy=fixed start={config}", Loop(1, 10)).At("energy.l1d.dynamic_nj");
        Assert.That(Energy("d0"), Is.EqualTo(1000 * ((0.1103 * Math.Pow(1 / 32.0, 0.08)) + 0.012)).Within(0.01));
        Assert.That(Energy("d3"), Is.EqualTo(1000 * ((0.5394 * Math.Pow(8 / 32.0, 0.08)) + 0.012)).Within(0.01));

        Table result = TraceRuns.Replay(
            Encoding.UTF8.GetBytes(Loop(4, 300)),
            Runs.Machine("smt-scaled", "l1d.accounting.interval=100 l1d.accounting.lock-us=0"),
            new StudyOptions { Interval = 100 });
        Assert.That(
            ((IEnumerable<Table>)result["intervals"]).Select(row => row.At("l2.configuration")),
            Is.EqualTo((string[])["d0", "d2", "d2"]));
    }

    [TestCase("l2=off", "needs an l2")]
    [TestCase("l2.ways=4", "as many ways in l2")]
    [TestCase("l2.replacement=fifo", "l1d.accounting cannot be combined with l2.fifo")]
    [TestCase("l2.hit-latency=12", "l2.hit-latency to stay 1")]
    [TestCase("l1d.ways=4 l2.ways=4", "no more A ways")]
    [TestCase("l1d.accounting.configs=[[1,0,2,7,12,42]]", "configs such as")]
    [TestCase("l1d.accounting.start=d4", "from d0 to d3")]
    [TestCase("l2.accounting=on", "to be on l1d")]
    [TestCase("l1i.replacement=belady", "l1i.belady cannot be combined with l1d.accounting")]
    [TestCase("l1d.dvfs=on", "l1d.accounting")]
    [TestCase("l1d.way-reconfig=on", "l1d.accounting")]
    [TestCase("l1d.resize.policy=fixed", "l1d.accounting")]
    public void WhatDoesNotSuitItIsRefused(string settings, string message) => Assert.That(
        () => TraceRuns.Replay("0 0\n"u8.ToArray(), Runs.Machine("smt-scaled", settings)),
        Throws.TypeOf<InputException>().With.Message.Contains(message));

    [Test]
    public void AnAccessCrossesIntoTheCachesClockAtTheStartOfItsCycle()
    {
        // It starts at 0 and waits for the slow clock's edge at 4. Four of those cycles and 80 in memory end at 100,
        // which is too soon for the core's edge there.
        const string Slow = "memory.bus-bytes=64 l1d.accounting.crossing=edge l1d.accounting.start=d0 "
            + "l1d.accounting.configs=[[4,0.25,1,1,1,1]]";
        Assert.That(TraceRuns.Replay("0 0\n"u8.ToArray(), Runs.Machine("smt", Slow))["cycles"], Is.EqualTo(101));
    }

    [Test]
    public void NoThreadIsChargedForAPrefetch()
    {
        // The one miss is over before its prefetch starts.
        static Table Replay(string settings) => TraceRuns.Replay("0 0\n"u8.ToArray(), Runs.Machine("smt", settings));
        Table prefetching = Replay("l1d.prefetch=miss");
        Assert.That(prefetching.Count("caches.l2.reads"), Is.EqualTo(2));
        Assert.That(prefetching["cycles"], Is.EqualTo(Replay("")["cycles"]));
    }

    /// <summary>Reads some lines of one set in turn, so that each hit is at depth lines - 1.</summary>
    private static string Loop(int lines, int reads) =>
        string.Concat(Enumerable.Range(0, reads).Select(read => $"0 {read % lines * SetStride:x}\n"));

    private static string Phases(SeededRandom random) => string.Concat(
        from lines in Enumerable.Range(0, 8).Select(_ => 1 + random.Next(12))
        from reference in Enumerable.Range(0, 500)
        select $"{random.Next(2)} {(random.Next(lines) * SetStride) + (64 * random.Next(2)):x}\n");

    private static Table[] LogOf(Table result) => (Table[])result.At("caches.l1d.accounting.log");

    private static Table Replay(string keys, string trace, params string[] further)
    {
        static ThreadSource Thread(string text)
        {
            using TraceFile file = TraceRuns.Open(Encoding.UTF8.GetBytes(text));
            return ThreadSources.Of(new TraceWorkload(file));
        }

        string settings = string.Join(
            ' ', keys.Split(' ', StringSplitOptions.RemoveEmptyEntries).Select(key => $"l1d.accounting.{key}"));
        return TraceRuns.Replay(
            Encoding.UTF8.GetBytes(trace), Runs.Machine("smt-scaled", settings),
            new StudyOptions { Threads = Array.ConvertAll(further, Thread) });
    }
}
