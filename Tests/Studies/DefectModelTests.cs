using System.Text;
using System.Text.Json;
using MathNet.Numerics;
using MathNet.Numerics.Statistics;
using Spear2Emu.Caches.Core;
using Spear2Emu.Caches.Defects;
using Spear2Emu.Common;
using Spear2Emu.Common.Metrics;
using Spear2Emu.Loader.Traces;
using Spear2Emu.Studies;
using Spear2Emu.Studies.Models;
using Spear2Emu.Studies.Models.Defects;
using Spear2Emu.Studies.Sweeps;
using Spear2Emu.Studies.Workloads;
using Spear2Emu.Tests.Support;

namespace Spear2Emu.Tests.Studies;

/// <summary>The profile is table II of Sánchez et al., "Modeling the Impact of Permanent Faults in Caches".</summary>
internal sealed class DefectModelTests
{
    private const string FourByFour = "l1d.size=256 l1d.line=16 l1d.ways=4 l1d.write=back";

    private static readonly StackProfile Profile =
        new([[120, 100, 110, 60, 100], [150, 140, 110, 55, 90], [180, 134, 80, 50, 200], [220, 200, 100, 30, 180]]);

    private static readonly ExpectedMisses Model = new(Profile);
    private static readonly CellFailures Cells = new(new CacheGeometry(4, 4, 16), BitsPerBlock: 615, PFail: 1e-3);
    private static readonly string Trace = TraceOfTheProfile();

    [Test]
    public void OnePassOverATraceGivesItsProfile()
    {
        CacheSurvey survey = Survey(Trace, FourByFour);
        Assert.That(survey.Profile.Rows, Is.EqualTo(Profile.Rows));
        Assert.That(survey.Profile.Misses, Is.EqualTo(new[] { 570, 765, 1165, 1739, 2409 }));
        Assert.That(survey.Warnings, Is.Empty);
    }

    [Test]
    public void AFaultVectorCostsTheHitsThatItsSetsLose()
    {
        Assert.That(Profile.MissesWith([1, 0, 2, 4]), Is.EqualTo(570 + 740));
        Assert.That(SimulatedMisses(Trace, FourByFour, "l1d", [1, 0, 2, 4]), Is.EqualTo(1310));
    }

    [TestCase(1, Placement.Sets, 4, 48.75, 60, 11.3880)]
    [TestCase(2, Placement.DifferentSets, 4, 97.5, 115, 13.1498)]
    [TestCase(2, Placement.SameSet, 4, 148.75, 170, 18.8331)]
    [TestCase(2, Placement.Sets, 4, 110.3125, 170, 26.6616)]
    [TestCase(5, Placement.Sets, 2, 325.75, 385, 30.3016)]
    public void ExtraMissesOverAllPlacements(
        int count, Placement kind, int most, double mean, double max, double deviation)
    {
        Spread extra = ExtraMisses.Of(Profile, new FaultPlacement(4, 4, count, kind, most));
        Assert.That(
            new[] { extra.Mean, extra.Max, extra.Deviation }, Is.EqualTo(new[] { mean, max, deviation }).Within(1e-4));
    }

    [Test]
    public void ChoosingBlocksHitsOneSetTwiceLessOften() =>
        Assert.That(
            ExtraMisses.Of(Profile, new FaultPlacement(4, 4, 2, Placement.Blocks, 4)).Mean,
            Is.EqualTo(107.75).Within(1e-9));

    [Test]
    public void BothModelsEqualTheSimulationOfEveryFaultVector()
    {
        (int[] Faults, double Misses)[] all =
        [
            .. Enumerable.Range(0, 625).Select(i => new[] { i % 5, i / 5 % 5, i / 25 % 5, i / 125 })
                .Select(faults => (faults, (double)SimulatedMisses(Trace, FourByFour, "l1d", faults))),
        ];
        double Ways(int[] faults) =>
            faults.Aggregate(1.0, (product, lost) => product * SpecialFunctions.Binomial(4, lost));
        double Drops(int[] faults) =>
            faults.Aggregate(1.0, (product, lost) => product / SpecialFunctions.Factorial(lost));
        for (int count = 0; count <= 16; count++)
        {
            foreach (Placement kind in new[] { Placement.Sets, Placement.Blocks })
            {
                var chosen = all.Where(each => each.Faults.Sum() == count).ToList();
                Spread extra = ExtraMisses.Of(Profile, new FaultPlacement(4, 4, count, kind, 4));
                AssertMoments(
                    chosen.Select(
                        each => (kind == Placement.Sets ? Drops(each.Faults) : Ways(each.Faults), each.Misses - 570)),
                    extra.Mean,
                    extra.Deviation);
                Assert.That(extra.Max + 570, Is.EqualTo(chosen.Max(each => each.Misses)));
            }
        }

        double p = Cells.BlockFailure;
        AssertMoments(
            all.Select(each => (Ways(each.Faults) * Math.Pow(p / (1 - p), each.Faults.Sum()), each.Misses / 2409)),
            Model.Mean(p),
            Model.Deviation(p));
    }

    [Test]
    public void TheModelEqualsWeightingAllMaps()
    {
        double p = Cells.BlockFailure;
        AssertMoments(
            Enumerable.Range(0, 65536).Select(map => (
                Math.Pow(p, int.PopCount(map)) * Math.Pow(1 - p, 16 - int.PopCount(map)),
                Profile.MissesWith(
                    Enumerable.Range(0, 4).Select(set => int.PopCount((map >> (4 * set)) & 15))) / 2409.0)),
            Model.Mean(p),
            Model.Deviation(p));
    }

    [Test]
    public void TheProfilePredictsEveryMapOnRandomTracesAtEveryLevel() => Seeds.ForEach(40, random =>
    {
        (string cache, int sets, int ways) =
            (random.Next(3) switch { 0 => "l1i", 1 => "l1d", _ => "l2" }, 1 << random.Next(4), 1 + random.Next(9));
        string settings = "l1i.size=32 l1i.line=16 l1d.size=32 l1d.line=16 l1d.write=back "
            + $"{cache}.size={16 * sets * ways} {cache}.line=16 {cache}.ways={ways} {cache}.write=back";
        string trace = string.Concat(
            Enumerable.Range(0, 500)
                .Select(_ => $"{random.Next(3)} {4 * random.Next(1 + random.Next(8 * sets * ways)):x}\n"));
        int[] faults = [.. Enumerable.Range(0, sets).Select(_ => random.Next(ways + 1))];
        Assert.That(
            SimulatedMisses(trace, settings, cache, faults),
            Is.EqualTo(Survey(trace, settings, cache).Profile.MissesWith(faults)));
    });

    [Test]
    public void TheProfilePredictsAProgramAfterItsWarmUp([Values("l1i", "l1d")] string cache)
    {
        var program =
            new ProgramWorkload("p", ["p", "100"], _ => Spear2Emu.Cli.ProgramResolver.Resolve("mergesort", null, null));
        var options = new StudyOptions { WarmUpInstructions = 2000 };
        string settings = FourByFour.Replace("l1d", cache);
        var survey =
            new CacheSurvey(program, Runs.BareMachine(settings), cache, BlockFaultAnalysis.Settle, maps: 0, options);
        var faulty = Runs.BareMachine($"{settings} {cache}.faults.map={MapOf([1, 0, 2, 4])}");
        Assert.That(
            ModelRuns.Run(program, [faulty], options)[0].MissesOf(cache),
            Is.EqualTo(survey.Profile.MissesWith([1, 0, 2, 4])));
    }

    [Test]
    public void OtherSizesComeFromTheSamePass()
    {
        var analysis = new BlockFaultAnalysis(Survey(Trace, "l1d.size=64 l1d.line=16 l1d.write=back"));
        Spread increase = analysis.SingleFaults.Single(each => each is { SizeBytes: 256, Ways: 4 }).RelativeIncrease;
        Assert.That(new[] { increase.Mean, increase.Max }, Is.EqualTo(new[] { 48.75 / 570, 60.0 / 570 }).Within(1e-12));
    }

    [Test]
    public void BreakEvenIsTheExtraMissTimeOfAnAccess()
    {
        // Reads only, and a line costs 13 cycles.
        FaultCase one = new BlockFaultAnalysis(Survey(Trace, FourByFour)).Cases[0];
        Assert.That(one.BreakEvenCycles, Is.EqualTo(48.75 / 570 * (570.0 / 2409) * 13).Within(1e-12));
    }

    [TestCase(1e-3, 0.459525, 0.487353, 0.097574)]
    [TestCase(2.6e-4, 0.147789, 0.295441, 0.044100)]
    public void ExpectedMissRatio(double pFail, double block, double emr, double deviation)
    {
        double p = (Cells with { PFail = pFail }).BlockFailure;
        Assert.That(
            new[] { p, Model.Mean(p), Model.Deviation(p) }, Is.EqualTo(new[] { block, emr, deviation }).Within(1e-6));
        Assert.That(Model.Distribution(p).Sum(point => point.Probability), Is.EqualTo(1).Within(1e-6));
        Assert.That(Model.Distribution(p).Single(point => point.Blocks == 4).MissRatio, Is.EqualTo(Model.Mean(0.25)));
    }

    [Test]
    public void WordDisablingMissesAsHalfTheWaysDo()
    {
        Assert.That(Model.WordDisablingRatio, Is.EqualTo(0.483603).Within(1e-6));
        Assert.That(
            TraceRuns.Replay(Trace, $"{FourByFour} l1d.faults.scheme=word").At("caches.l1d.miss_rate"),
            Is.EqualTo(0.483603).Within(1e-6));
    }

    [TestCase("p-fail=1e-3 l1d.faults.bits-per-block=615", 0.487353, 0.097574)]
    [TestCase("count=5 l1d.faults.max-per-set=2", (570 + 325.75) / 2409, 30.3016 / 2409)]
    [TestCase("count=2 l1d.faults.placement=same-set", (570 + 148.75) / 2409, 18.8331 / 2409)]
    public void SimulatedMapsAgreeWithTheModels(string faults, double mean, double deviation)
    {
        const int Maps = 400;
        Spread simulated = Survey(Trace, $"{FourByFour} l1d.faults.{faults}", maps: Maps).Simulated!.Value.MissRatio;
        Assert.That(simulated.Mean, Is.EqualTo(mean).Within(4 * deviation / Math.Sqrt(Maps)));
        Assert.That(simulated.Deviation, Is.EqualTo(deviation).Within(15).Percent);
    }

    [TestCase(0.1, 0.352245)]
    [TestCase(1, 0.456183)]
    [TestCase(7, 0.480086)]
    public void ClusteringAveragesOverChips(double alpha, double emr)
    {
        Assert.That(Model.OverChips(Cells with { Alpha = alpha }).MissRatio, Is.EqualTo(emr).Within(1e-6));
        Spread sampled = Model.Sample(Cells with { Alpha = alpha }, 4000, new SeededRandom(1));
        Assert.That(sampled.Mean, Is.EqualTo(emr).Within(4 * sampled.Deviation / Math.Sqrt(4000)));
    }

    [Test]
    public void SomeClusteredChipsHaveNoFault() =>
        Assert.That((Cells with { Alpha = 1 }).Chips().First().Share, Is.EqualTo(0.092251).Within(1e-6));

    [TestCase(2, 0.7888, 4.25e-27)]
    [TestCase(4, 0.9554, 0.00291)]
    [TestCase(8, 0.9980, 0.8804)]
    public void YieldOfSetsAndCaches(int ways, double set, double cache)
    {
        CellFailures cells = Cells with { Cache = new CacheGeometry(512 / ways, ways, 64) };
        Assert.That(cells.SetYield, Is.EqualTo(set).Within(1e-4));
        Assert.That(cells.CacheYield, Is.EqualTo(cache).Within(0.2).Percent);
    }

    [Test]
    public void TheCorrelationIsTheMeanOverPairsOfSets()
    {
        double[][] rows = Array.ConvertAll(Profile.Rows, row => Array.ConvertAll(row, count => (double)count));
        double mean = rows.SelectMany((row, i) => rows[..i].Select(other => Correlation.Pearson(row, other))).Average();
        Assert.That(Model.SetCorrelation(), Is.EqualTo(mean).Within(1e-12));
    }

    [TestCase("l1d.replacement=fifo", "assumes LRU, not fifo")]
    [TestCase("l1d.write=through", "write-allocate")]
    [TestCase("l1d.prefetch=miss", "no prefetching")]
    public void OutsideItsAssumptionsTheModelSaysSoAndSimulatesMaps(string setting, string warning)
    {
        CacheSurvey survey = Survey(Trace, $"{FourByFour} {setting}");
        Assert.That(survey.Warnings.Single(), Does.Contain(warning));
        Assert.That((survey.IsExact, survey.Simulated!.Value.Maps), Is.EqualTo((false, 20)));
    }

    private static void AssertMoments(IEnumerable<(double Weight, double Value)> cases, double mean, double deviation)
    {
        (double Weight, double Value)[] all = [.. cases];
        double Expect(Func<double, double> of) =>
            all.Sum(each => each.Weight * of(each.Value)) / all.Sum(each => each.Weight);
        double expected = Expect(value => value);
        Assert.That(
            new[] { mean, deviation },
            Is.EqualTo(new[] { expected, Math.Sqrt(Expect(value => Math.Pow(value - expected, 2))) }).Within(1e-9));
    }

    private static CacheSurvey Survey(string text, string settings, string cache = "l1d", int? maps = null)
    {
        using TraceFile trace = TraceRuns.Open(Encoding.ASCII.GetBytes(text));
        return new CacheSurvey(new TraceWorkload(trace), Runs.BareMachine(settings), cache, keys => keys, maps, new());
    }

    private static string MapOf(int[] faults) => JsonSerializer.Serialize(
        faults.SelectMany((lost, set) => Enumerable.Range(0, lost).Select(way => new[] { set, way })));

    private static ulong SimulatedMisses(string trace, string settings, string cache, int[] faults)
    {
        Table result = TraceRuns.Replay(trace, $"{settings} {cache}.faults.map={MapOf(faults)}");
        return result.Count($"caches.{cache}.read_misses") + result.Count($"caches.{cache}.write_misses");
    }

    /// <summary>
    /// Each set first misses on new lines, and then reads the line at each depth as often as it should.
    /// </summary>
    private static string TraceOfTheProfile()
    {
        var trace = new StringBuilder();
        foreach ((int set, long[] row) in Profile.Rows.Index())
        {
            List<int> stack = [];
            int[] depths = [4, 0, 1, 2, 3];
            foreach (int depth in depths.SelectMany(depth => Enumerable.Repeat(depth, (int)row[depth])))
            {
                int line = depth == 4 ? stack.Count : stack[depth];
                stack.Remove(line);
                stack.Insert(0, line);
                trace.Append($"0 {16 * ((4 * line) + set):x}\n");
            }
        }

        return trace.ToString();
    }
}
