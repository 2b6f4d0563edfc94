using Spear2Emu.Caches;
using Spear2Emu.Caches.Core;
using Spear2Emu.Caches.Levels;
using Spear2Emu.Caches.Reporting;
using Spear2Emu.Caches.Variation;
using Spear2Emu.Common;
using Spear2Emu.Common.Metrics;
using Spear2Emu.Tests.Support;

namespace Spear2Emu.Tests.Caches;

internal sealed class LatencyAwareTests
{
    private const string FourWays = "l1d.variation.map=[[1,1,2,3]] l1d.replacement=la-lru";
    private const string Filled = "R0 R10 R20 R30";

    [TestCase("E", "ABCDEFGH", "12340567", 0)]
    [TestCase("EG", "ABCGEFDH", "23401657", 1)]
    [TestCase("EGX", "ABXGEFDC", "34012765", 13)]
    public void LinesMoveAsInFigure4(string letters, string contents, string ranks, int lastStall)
    {
        // The figure's start cannot be reached by accesses alone, so its lines and ages are put in place.
        var bench = CacheBench.PlayLetters(8, "l1d.variation.map=[[1,1,1,1,1,2,2,2]] l1d.replacement=la-lru", "");
        Cache cache = bench.Hierarchy.L1D!;
        for (int way = 7; way >= 0; way--)
        {
            cache.Tags.Put(0, way, (ulong)way);
            cache.Mechanisms.Replacement.OnFill(0, way, default);
        }

        int stall = 0;
        foreach (char letter in letters)
        {
            bench.Memory.PassCycles(10);
            stall = bench.Memory.AccessData(Spear2Emu.Memory.AccessKind.Read, 16UL * (ulong)(letter - 'A'), 4, pc: 0);
        }

        List<int> newestFirst = [.. ((IOrdersWays)cache.Mechanisms.Replacement).NextVictimFirst(0).Reverse()];
        Assert.That(bench.Letters(), Is.EqualTo(contents));
        Assert.That(string.Concat(Enumerable.Range(0, 8).Select(way => newestFirst.IndexOf(way))), Is.EqualTo(ranks));
        Assert.That(stall, Is.EqualTo(lastStall));
    }

    [TestCase("", "1,0,3,0,1,2,1,1")]
    [TestCase("l1d.variation.rearrange=spread", "1,0,2,1,2,1,1,1")]
    [TestCase("l1d.variation.rearrange=spread l1d.variation.group=all", "2,1,1,1,1,1,1,1")]
    public void SlowFramesAreSpreadAsInFigure6(string settings, string slowWays) => Assert.That(
        string.Join(',', SlowWays(settings, [0, 2, 6], [2, 5], [2, 4, 7], [5])), Is.EqualTo(slowWays));

    [TestCase("", new[] { 0, 1, 2, 3, 4, 7 })]
    [TestCase("l1d.variation.rearrange=gather", new[] { 1, 3, 5, 7 })]
    [TestCase("l1d.variation.rearrange=gather l1d.variation.group=all", new[] { 5, 6, 7 })]
    public void SlowFramesAreGatheredAsInMutyamsFigure1(string settings, int[] slowSets) => Assert.That(
        SlowWays(settings, [0, 3, 7], [1, 2, 4]).Index().Where(set => set.Item > 0).Select(set => set.Index),
        Is.EqualTo(slowSets));

    [TestCase("la-lru", "ABCD", "CDBA", 13, 3)]
    [TestCase("la-lru", "ABCDA", "ADCB", 2, 5)]
    [TestCase("la-lru", "ABCDAC", "ACDB", 1, 6)]
    [TestCase("la-lru", "ABCDACE", "ECAD", 13, 8)]
    [TestCase("la-lru", "ABCDACEA", "EACD", 1, 9)]
    [TestCase("la-fifo", "ABCDACE", "ECDB", 13, 6)]
    [TestCase("la-fifo", "ABCDACEA", "EACD", 13, 8)]
    public void ThreeClassesRotate(string policy, string letters, string contents, int lastStall, int moves)
    {
        var bench = OneSet(
            $"l1d.replacement={policy}", string.Join(" +9 ", letters.Select(letter => $"R{16 * (letter - 'A'):x}")));
        Assert.That((bench.Letters(), bench.Stalls[^1]), Is.EqualTo((contents, lastStall)));
        Assert.That(bench.Count("l1d.variation.line_moves"), Is.EqualTo(moves));
    }

    [Test]
    public void TheNextAccessWaitsForASwap([Range(0, 4)] int between)
    {
        var bench = OneSet("", $"{Filled} R0 +{between} R20");
        int wait = Math.Max(0, 3 - between);
        Assert.That(bench.Stalls.Skip(4), Is.EqualTo((int[])[2, wait + 1]));
        Assert.That(bench.Count("l1d.variation.swap_stall_cycles"), Is.EqualTo(wait));
    }

    [Test]
    public void ASwapThatWaitedKeepsTheCacheBusyFromItsOwnStart()
    {
        // A is issued at cycle 0 and C at 3. C starts at 6, so the fast hit that is issued at 8 waits until 10.
        var bench = OneSet("", $"{Filled} R0 R20 R20");
        Assert.That(bench.Stalls.Skip(4), Is.EqualTo((int[])[2, 4, 2]));

        // Four misses of 14 cycles, hits of 3, 2 and 1, and 5 cycles of waiting.
        var metrics = (Table)bench.Metrics.At("l1d.variation");
        Assert.That(((Table)metrics["hits_by_latency"]).Select(hits => hits.Value), Is.EqualTo((ulong[])[1, 1, 1]));
        Assert.That(
            ((string[])["amat_paper", "amat", "degradation", "degradation_with_stalls"]).Select(name => metrics[name]),
            Is.EqualTo((double[])[62 / 7.0, 67 / 7.0, 3 / 59.0, 8 / 59.0]).Within(1e-12));
    }

    [Test]
    public void AnEmptyFastFrameEndsTheWalk()
    {
        var bench = OneSet("", Filled);
        bench.Hierarchy.L1D!.Discard(0x30);
        bench.Memory.AccessData(Spear2Emu.Memory.AccessKind.Read, 0, 4, pc: 0);
        Assert.That(CacheReport.Contents(bench.Hierarchy.L1D).Select(line => line.Way), Is.EqualTo((int[])[0, 1, 2]));
        Assert.That((bench.Letters(), bench.Count("l1d.variation.line_moves")), Is.EqualTo(("CAB", 3UL)));
    }

    [Test]
    public void MovingLinesChangesNothingButTime([Values("lru", "fifo")] string policy)
    {
        ulong moves = 0;
        Seeds.ForEach(80, random =>
        {
            string[] extras =
            [
                "", "l1d.write=through", "l1d.prefetch=tagged", "l1d.lock.ranges=[[0,48]]", "l1d.victim-cache=on",
                "l1d.trb.entries=3 l1d.trb.selective=true l1d.trb.early-writeback=true",
                "l1d.trb.entries=3 l1d.trb.design=cat", "l1d.trb.design=full",
                "l2.size=256 l2.line=16 l2.ways=2 l2.inclusion=inclusive",
            ];
            (string cache, string script) =
                ($"{RandomCache(random)} {extras[random.Next(extras.Length)]}", Script(random));
            var moved = CacheBench.Play($"{cache} {RandomChip(random)} l1d.replacement=la-{policy}", script);
            var plain = CacheBench.Play($"{cache} l1d.replacement={policy}", script);
            static string Books(CacheBench bench) => bench.Outcomes
                + Runs.Json(bench.Hierarchy.L1D!.Counters.Report(0))
                + string.Concat(CacheReport.Contents(bench.Hierarchy.L1D)
                    .Select(line => $"{line with { Way = 0 }}").Order())
                + string.Concat(((string[])["trb", "lock"]).Where(((Table)bench.Metrics["l1d"]).Contains)
                    .SelectMany(name => (Table)bench.Metrics.At($"l1d.{name}")).Where(metric => metric.Value is ulong))
                + string.Concat(((Table)bench.Metrics["l1d"])
                    .Where(metric => metric.Key.StartsWith("prefetches", StringComparison.Ordinal))
                    .Where(metric => metric.Key != "prefetches_late"));

            Assert.That(Books(moved), Is.EqualTo(Books(plain)), cache);
            moves += moved.Count("l1d.variation.line_moves");
        });
        Assert.That(moves, Is.GreaterThan(10_000));
    }

    [Test]
    public void VulnerabilityTravelsWithItsLine() => Seeds.ForEach(10, random =>
    {
        // Each access is given the same time, stall included, so that both caches see the same clock.
        string cache = $"{RandomCache(random)} l1d.avf=on l1d.trb.entries=2 l1d.data-protection.code=parity";
        CacheBench[] benches =
            [CacheBench.Play(cache, ""), CacheBench.Play($"{cache} {RandomChip(random)} l1d.replacement=la-lru", "")];
        for (ulong step = 1; step <= 300; step++)
        {
            var kind = random.Next(3) == 0 ? Spear2Emu.Memory.AccessKind.Write : Spear2Emu.Memory.AccessKind.Read;
            ulong address = 4UL * (ulong)random.Next(128);
            foreach (MemorySystem memory in benches.Select(bench => bench.Memory))
            {
                memory.AccessData(kind, address, 4, pc: 0);
                memory.PassCycles((int)((100 * step) - memory.Now));
            }
        }

        Assert.That(
            Runs.Json((Table)benches[1].Metrics.At("l1d.avf")),
            Is.EqualTo(Runs.Json((Table)benches[0].Metrics.At("l1d.avf"))));
    });

    [Test]
    public void AHitAtDepthDTakesTheDthSmallestLatency() => Seeds.ForEach(30, random =>
    {
        int[] latencies = [.. Enumerable.Range(0, 1 + random.Next(20)).Select(_ => 1 + random.Next(3))];
        int[] lines = [.. Enumerable.Range(0, 200).Select(_ => random.Next(latencies.Length + 2))];
        var bench = CacheBench.Play(
            $"l1d.size={16 * latencies.Length} l1d.line=16 l1d.ways=full l1d.replacement=la-lru "
            + $"l1d.variation.map=[[{string.Join(',', latencies)}]]",
            string.Join(" +6 ", lines.Select(line => $"R{16 * line:x}")));
        Array.Sort(latencies);
        List<int> stack = [];
        foreach ((int line, int stall) in lines.Zip(bench.Stalls))
        {
            int depth = stack.IndexOf(line);
            Assert.That(stall, Is.EqualTo(depth >= 0 && depth < latencies.Length ? latencies[depth] - 1 : 13));
            stack.Remove(line);
            stack.Insert(0, line);
        }
    });

    [TestCase("nominal", "0,0,0,0")]
    [TestCase("worst", "2,2,2,2")]
    [TestCase("per-block", "0,1,0,0")]
    [TestCase("per-set", "1,1,0,0")]
    public void TimingDecidesWhatAHitTakes(string timing, string stalls)
    {
        var bench = CacheBench.Play(
            $"l1d.size=64 l1d.line=16 l1d.ways=2 l1d.variation.map=[[1,2],[1,1]] l1d.variation.timing={timing}",
            "R0 R20 R10 R30 R0 R20 R10 R30");
        Assert.That(string.Join(',', bench.Stalls), Is.EqualTo($"13,13,13,13,{stalls}"));
    }

    [Test]
    public void AChipHasExactlyItsShareOfSlowFramesAndFollowsItsSeed()
    {
        static int[] Frames(string settings)
        {
            LatencyMap map = CacheBench.Play($"l1d.size=16KiB l1d.line=16 l1d.ways=4 l1d.variation=on {settings}", "")
                .Hierarchy.L1D!.Mechanisms.OfRole<ProcessVariation>()[0].Map;
            return [.. Enumerable.Range(0, 1024).Select(map.OfFrame)];
        }

        Assert.That(
            Frames("").Order().CountBy(latency => latency).Select(n => n.Value), Is.EqualTo((int[])[758, 256, 10]));
        Assert.That(Frames("l1d.variation.seed=7"), Is.EqualTo(Frames("seed=7")).And.Not.EqualTo(Frames("")));
        Assert.That(
            Frames("l1d.variation.unit=set").Chunk(4).Select(set => set.Sum() - 4).Order().CountBy(excess => excess)
                .Select(n => n.Value),
            Is.EqualTo((int[])[189, 64, 3]));
    }

    [Test]
    public void TheStrideTableNeedsAStrideTwice()
    {
        var bench = CacheBench.Play("l1d.size=64 l1d.line=16", "");
        var settings = new VariationSettings();
        var context = new CacheContext(
            bench.Hierarchy.L1D!, bench.Hierarchy.L1D!.Description.Mechanisms[0],
            new CacheSurroundings(0, new CounterBank(), new Clock(), bench.Hierarchy.Memory, LastLevel: 1, null, null));
        var predictor = new LatencyPredictor(context, settings, new LatencyMap(context, settings));
        List<ulong> predictions = [];
        foreach (ulong address in (ulong[])[0x100, 0x140, 0x180, 0x1C0, 0x200, 0x100, 0x140])
        {
            predictor.Load(new(Spear2Emu.Memory.AccessKind.Read, address, 4, pc: 8, cycle: 1), isHit: false, actual: 1);
            predictions.Add(predictor.Prediction);
        }

        Assert.That(predictions, Is.EqualTo((ulong[])[0, 0x100, 0x140, 0x1C0, 0x200, 0x240, 0x140]));
    }

    [Test]
    public void ALoadTakesItsPredictionOrIsReplayed()
    {
        // Set 1 is slow. No stride repeats, so each load expects the set of the one before. Stores do not guess.
        var bench = CacheBench.Play(
            "l1d.size=32 l1d.line=16 l1d.write=back l1d.variation.latencies=[2,4] l1d.variation.map=[[2],[4]] "
            + "l1d.variation.timing=predicted",
            "R10 R0 R0 R10 R10 R0 W10 W0");
        Assert.That(bench.Stalls.Skip(2).Select(stall => stall + 1), Is.EqualTo((int[])[2, 6, 4, 4, 4, 2]));
        Assert.That(
            ((Table)bench.Metrics.At("l1d.variation.predictions")).Select(pair => pair.Value),
            Is.EqualTo((ulong[])[1, 1, 1, 1]));
        Assert.That(bench.Metrics.At("l1d.variation.latency_prediction_accuracy"), Is.EqualTo(0.75));
    }

    [Test]
    public void PredictionRefusesATraceWithoutPcs() => Assert.That(
        () => TraceRuns.Replay("0 10\n", "l1d.size=32 l1d.line=16 l1d.variation.timing=predicted"),
        Throws.TypeOf<InputException>().With.Message.Contains("l1d.variation needs the PC"));

    [TestCase("l1d.variation.map=[[1,2]]", "a map of 1 rows with 4 latencies")]
    [TestCase("l1d.variation.map=[[1,1,1,4]]", "only its latencies")]
    [TestCase("l1d.variation.latencies=[3,2,1]", "latencies that rise")]
    [TestCase("l1d.variation.group=2", "at most the cache's 1 sets")]
    [TestCase("l1d.variation.fractions=[0.5]", "one entry for each latency but the first")]
    [TestCase("l1d.variation.fractions=[0.6,0.6]", "add up to at most 1")]
    [TestCase("l1d.variation.scheme=ce", "which is for l1i")]
    [TestCase("l1d.prefetch=dbcp", "l1d.la-lru cannot be combined with l1d.dbcp, since the first moves lines")]
    [TestCase("l1d.sub-line=4", "whole lines")]
    public void WhatMakesNoSenseIsRefused(string settings, string message) => Assert.That(
        () => CacheBench.PlayLetters(4, $"l1d.replacement=la-lru l1d.variation=on {settings}", ""),
        Throws.TypeOf<InputException>().With.Message.Contains(message));

    [Test]
    public void OfTwoEmptyFramesTheFasterIsFilledSoThatNothingHasToMove() => Assert.That(
        CacheBench.PlayLetters(
            2, "memory.kind=internal l1d.replacement=la-lru l1d.variation.latencies=[1,2] l1d.variation.map=[[2,1]]",
            "AA").Stalls,
        Is.All.Zero);

    [Test]
    public void APolicyThatCannotMoveLinesSaysSo()
    {
        Assert.That(OneSet("", "").Hierarchy.Warnings, Is.Empty);
        Assert.That(OneSet("l1d.variation=off", "").Hierarchy.Warnings, Has.One.Contains("moves no line"));
    }

    private static CacheBench OneSet(string settings, string script) =>
        CacheBench.Play($"l1d.size=64 l1d.line=16 l1d.ways=4 {FourWays} {settings}", script);

    private static ulong[] SlowWays(string settings, params int[][] slowRowsOfWays)
    {
        IEnumerable<string> rows = Enumerable.Range(0, 8)
            .Select(row => $"[{string.Join(',', slowRowsOfWays.Select(slow => slow.Contains(row) ? 2 : 1))}]");
        int ways = slowRowsOfWays.Length;
        return (ulong[])CacheBench
            .Play(
                $"l1d.size={128 * ways} l1d.line=16 l1d.ways={ways} "
                + $"l1d.variation.map=[{string.Join(',', rows)}] {settings}", "")
            .Metrics.At("l1d.variation.slow_ways_per_set");
    }

    private static string RandomCache(SeededRandom random)
    {
        int ways = random.Next(8) == 0 ? 20 : 2 + random.Next(5);
        return $"l1d.size={(16 * ways) << random.Next(3)} l1d.line=16 l1d.ways={ways} l1d.write=back";
    }

    private static string RandomChip(SeededRandom random) =>
        $"l1d.variation.seed={random.Next(1000)} l1d.variation.fractions=[0.{1 + random.Next(5)},0.{random.Next(5)}] "
        + $"l1d.variation.rearrange={(Rearrangement)random.Next(3)}";

    private static string Script(SeededRandom random) => string.Join(
        ' ', Enumerable.Range(0, 400)
            .Select(_ => $"{(random.Next(3) == 0 ? 'W' : 'R')}{4 * random.Next(1 + random.Next(160)):x}"));
}
