using System.Text.Json;
using Spear2Emu.Common;
using Spear2Emu.Studies;
using Spear2Emu.Studies.Faults;
using Spear2Emu.Tests.Support;

namespace Spear2Emu.Tests.Studies;

internal sealed class ProtectionRankingTests
{
    [Test]
    public void TheReachesOfWilsonIntervalsAddInQuadrature()
    {
        // Those are 0.8 - 0.1082 + 0.0770 and 0.4 - 0.1004 + 0.1095.
        var sum = Estimate.Sum([(1, new Proportion(56, 70)), (1, new Proportion(32, 80))]);
        Assert.That(new[] { sum.Rate, sum.Low, sum.High }, Is.EqualTo([1.2, 1.0524, 1.3339]).Within(5e-5));
    }

    [Test]
    public void IntervalsCoverTheTrueRateNineteenTimesInTwenty()
    {
        (double Weight, double Rate, int Faults)[] arrays = [(0.9, 0.3, 200), (0.3, 0.7, 50), (0.05, 0.02, 50)];
        double truth = arrays.Sum(array => array.Weight * array.Rate);
        var random = new SeededRandom(1);
        Proportion Draw(double rate, int faults) =>
            new(Enumerable.Range(0, faults).Count(_ => random.NextDouble() < rate), faults);
        int covered = Enumerable.Range(0, 2000)
            .Select(_ => Estimate.Sum([.. arrays.Select(array => (array.Weight, Draw(array.Rate, array.Faults)))]))
            .Count(estimate => estimate.Low <= truth && truth <= estimate.High);
        Assert.That(covered / 2000.0, Is.EqualTo(0.95).Within(0.02));
    }

    [Test]
    public void OverlappingIntervalsShareARank()
    {
        Estimate[] all = [new(1, 0, 2), new(2, 1, 3), new(3, 2.5, 4), new(9, 8, 10)];
        Assert.That(all.Select(each => each.RankAmong(all)), Is.EqualTo([1, 1, 2, 4]));
    }

    [Test]
    public void EveryBitIsStruckAtOneRateAndEveryFormatSaysSo()
    {
        // Four lines are written and then read for a long time, so nearly every flip is met, and in a dirty line.
        using var directory = new TemporaryDirectory();
        string trace = directory.Write("<b>.din", string.Concat(
            Enumerable.Range(0, 1000).Select(i => $"{(i < 4 ? 1 : 0)} {16 * (i % 4):x}\n")));
        ProcessResult run = Processes.Run(
            Processes.Spear2Path,
            ["analyze", "protection", trace, "--machine", "spear2-internal", "--set", "l1d.size=64", "--set",
                "l1d.line=16", "--set", "l1d.ways=2", "--set", "l1d.write=back", "--faults", "200",
                "--json", "r.json", "--csv", "r.csv", "--html", "r.html"],
            directory: directory.Root);
        Assert.That(run.ExitCode, Is.Zero, run.Error);
        Dictionary<string, JsonElement> schemes = JsonDocument.Parse(File.ReadAllText(directory.PathOf("r.json")))
            .RootElement.GetProperty("schemes").EnumerateArray().ToDictionary(scheme => scheme.Text("scheme"));
        double Rate(string scheme, string of) => schemes[scheme].GetProperty(of).GetProperty("rate").GetDouble();

        // A line has 128 + 27 + 2 bits, and LRU keeps 1. Parity adds 5, and all but the last 3 then end in a DUE.
        Assert.That(schemes["parity"].Number("added_bits"), Is.EqualTo(4 * 5));
        Assert.That(Rate("parity", "due"), Is.EqualTo(160.0 / 158).Within(0.01));
        Assert.That(Rate("parity-tags", "due"), Is.EqualTo(28.0 / 158).Within(0.01));
        Assert.That(Rate("none", "sdc"), Is.EqualTo(157.0 / 158).Within(0.02));

        // SEC-DED's extra cycle doubles the run, and with it the strikes on the unguarded valid and dirty bits.
        Assert.That(schemes["secded"].Number("cycles"), Is.EqualTo(2 * schemes["none"].Number("cycles")));
        Assert.That(Rate("secded", "sdc"), Is.EqualTo(2 * 2.0 / 158).Within(0.002));
        Assert.That(schemes["smartag"].GetProperty("arrays").EnumerateArray().Select(array => array.Text("target")),
            Is.EquivalentTo(["l1d.tag", "l1d.smartag.upl", "l1d.state", "l1d.data"]));

        Assert.That(run.Error, Does.Contain("last-store is left out"), "the trace has no PCs");
        Assert.That(File.ReadLines(directory.PathOf("r.csv")).Count(), Is.EqualTo(1 + 8));
        Assert.That(File.ReadAllText(directory.PathOf("r.html")),
            Does.Contain("Silent data corruption").And.Contain("&lt;b&gt;.din").And.Not.Contain("<b>"));
    }

    [TestCase("--machine smartag", "--set l1d.tag-protection=off")]
    [TestCase("--machine spear2-internal", "has no l1d")]
    [TestCase("--faults 0", "--faults must be from 1")]
    [TestCase("--warmup 5", "--warmup has no effect")]
    public void RefusesWhatItCannotCompare(string options, string message)
    {
        ProcessResult run = Processes.Spear2(["analyze", "protection", "hello", .. options.Split(' ')]);
        Assert.That((run.ExitCode, run.Error.Contains(message)), Is.EqualTo((2, true)), run.Error);
    }
}
