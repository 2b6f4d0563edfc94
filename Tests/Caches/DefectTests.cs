using Spear2Emu.Caches.Core;
using Spear2Emu.Caches.Defects;
using Spear2Emu.Caches.Reporting;
using Spear2Emu.Common;
using Spear2Emu.Common.Metrics;
using Spear2Emu.Tests.Support;

namespace Spear2Emu.Tests.Caches;

internal sealed class DefectTests
{
    private const string TwoSets = "l1d.size=32 l1d.line=16 l1d.write=back";

    [Test]
    public void ALineInTheBufferStaysDirtyWhenItIsRead()
    {
        static int LastStall(string script) => CacheBench.Play(
            "l1d.size=32 l1d.line=16 l1d.write=back l1d.faults.map=[[0,0]] l1d.faults.dead-set=buffer",
            script).Stalls[^1];

        // Beyond the buffer's own cycle, the last read costs a fill, and as much again for a write-back.
        Assert.That(LastStall("W0 R0 R20") - 1, Is.EqualTo(2 * (LastStall("R0 R0 R20") - 1)));
    }

    [Test]
    public void ADisabledFrameIsNeverFilled()
    {
        var bench = CacheBench.PlayLetters(3, "l1d.faults.map=[[0,0]]", "ABCAC");
        Assert.That(bench.Outcomes, Is.EqualTo("mmmmh"));
        Assert.That(CacheReport.Contents(bench.Hierarchy.L1D!).Select(line => line.Way), Is.EqualTo(new[] { 1, 2 }));
    }

    [Test]
    public void ADeadSetPassesReadsAndWritesOnAsSingleAccesses()
    {
        var bench = CacheBench.Play($"{TwoSets} l1d.faults.map=[[0,0]]", "R0 R0 W0 R10 R10");
        Assert.That(bench.Stalls, Is.EqualTo(new[] { 9, 9, 9, 13, 0 }));
        Assert.That((bench.Count("l1d.faults.bypasses"), bench.Count("l1d.faults.dead_sets")), Is.EqualTo((3, 1)));
    }

    // A line costs 13 cycles, a single access 9, and the buffer 1.
    [TestCase("back", new[] { 14, 1, 1, 27, 14 })]
    [TestCase("through", new[] { 14, 1, 10, 14, 14 })]
    public void TheBufferHoldsADeadSetsLastLineUnderTheCachesWritePolicy(string write, int[] stalls) => Assert.That(
        CacheBench.Play(
            $"{TwoSets} l1d.write={write} l1d.faults.map=[[0,0]] l1d.faults.dead-set=buffer", "R0 R4 W0 R20 R0").Stalls,
        Is.EqualTo(stalls));

    [Test]
    public void WordDisablingHalvesTheWaysAndAddsACycle() => Assert.That(
        CacheBench.PlayLetters(4, "l1d.faults.scheme=word", "ABACB").Stalls, Is.EqualTo(new[] { 14, 14, 1, 14, 14 }));

    [Test]
    public void DisabledWaysLeaveACacheWithFewerWaysCycleForCycle() => Seeds.ForEach(30, random =>
    {
        (string cache, int ways) = (random.Next(3) switch { 0 => "l1i", 1 => "l1d", _ => "l2" }, 2 + random.Next(7));
        int left = 1 + random.Next(ways);
        string source =
            "l1i.size=64 l1i.line=16 l1d.size=64 l1d.line=16 l1d.write=back l2.size=256 l2.line=16 l2.write=back";
        var program = new RandomPrograms(random, 32, readsTime: true).Create();
        ulong[] Run(int physical, string faults)
        {
            string settings = $"{source} {cache}.size={32 * physical} {cache}.ways={physical} {faults}";
            var machine = Runs.BareMachine($"{settings} memory.data-size={RandomPrograms.DataBytes}");
            Table result =
                Runs.Execute(program, options: new() { MaxCycles = 100_000 }, machine: machine).Result.Describe();
            string[] paths = ["cycles", "stalls.fetch", $"caches.{cache}.read_misses", $"caches.{cache}.writebacks"];
            return Array.ConvertAll(paths, path => result.Count(path));
        }

        Assert.That(
            Run(ways, $"{cache}.faults.scheme=way {cache}.faults.disabled-ways={ways - left}"),
            Is.EqualTo(Run(left, "")));
    });

    [Test]
    public void TheSeedDefaultsToTheMachines()
    {
        static string Outcomes(string seeds) => CacheBench.Play(
            $"l1d.size=512 l1d.line=16 l1d.faults.count=16 {seeds}",
            string.Join(' ', Enumerable.Range(0, 64).Select(i => $"R{i / 2 * 16:x}"))).Outcomes;

        Assert.That(Outcomes("seed=7"), Is.EqualTo(Outcomes("l1d.faults.seed=7")).And.Not.EqualTo(Outcomes("seed=8")));
    }

    [Test]
    public void ABlockHasItsDataTagStateAndCheckBits()
    {
        const string Settings = "l1d.size=32KiB l1d.line=64 l1d.ways=8 l1d.write=back l1d.tag-protection.code=parity";
        Assert.That(
            CellFailures.BitsPerBlockOf(CacheBench.Play(Settings, "").Hierarchy.L1D!), Is.EqualTo(512 + 20 + 3 + 1));
    }

    [Test]
    public void WordDisablingRejectsChipsAsOftenAsItsYieldSays()
    {
        // Two blocks of one word: only a pair that loses both is rejected.
        var geometry = new CacheGeometry(Sets: 1, Ways: 2, LineBytes: 4);
        var settings = new DefectSettings { Scheme = DisablingScheme.Word, PFail = 1 - Math.Pow(0.5, 1.0 / 32) };
        var random = new SeededRandom(1);
        int usable = Enumerable.Range(0, 4000).Count(_ => FaultMaps.Draw(settings, geometry, 64, random) is not null);
        Assert.That(new CellFailures(geometry, 64, settings.PFail!.Value).WordYield, Is.EqualTo(0.75).Within(1e-9));
        Assert.That(usable, Is.EqualTo(3000).Within(110));
    }

    [TestCase("map=[[0,0]] dead-set=reject", "set 0 has none: this chip is rejected")]
    [TestCase("map=[[2,0]]", "sets 0 to 1")]
    [TestCase("count=3", "a count of at most 2")]
    [TestCase("count=1 p-fail=0.1", "only one of")]
    [TestCase("p-fail=0.1 placement=blocks", "count for placement")]
    [TestCase("cluster-alpha=1", "p-fail for")]
    [TestCase("scheme=way", "one way to remain")]
    [TestCase("scheme=word", "an even number of ways")]
    [TestCase("buffer-lines=2", "dead-set = \"buffer\"")]
    public void SenselessFaultsAreRefused(string keys, string message) => Assert.That(
        () => CacheBench.Play($"{TwoSets} l1d.faults.{keys.Replace(" ", " l1d.faults.")}", ""),
        Throws.TypeOf<InputException>().With.Message.Contains(message));
}
