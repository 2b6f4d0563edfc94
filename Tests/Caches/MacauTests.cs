using Spear2Emu.Caches.FailureRates;
using Spear2Emu.Common;
using Spear2Emu.Tests.Support;
using static Spear2Emu.Tests.Support.ExposureBench;

namespace Spear2Emu.Tests.Caches;

internal sealed class MacauTests
{
    private const string PaperRate = "l2.macau.upset-probability=1.0155e-25";

    // A word is struck with a probability of 3.2496e-24, as in the paper.
    private static readonly MacauSettings Paper = new() { UpsetProbability = 1.0155e-25 };
    private static readonly double[] ScrubDays = [0, 365, 30, 1];

    [TestCase(new[] { 1.0 }, MacauCode.Secded, new[] { 6.715224e6, 1.092127e13, 1.328753e14, 3.986260e15 })]
    [TestCase(new[] { 0.5, 0.5 }, MacauCode.Dected, new[] { 7.743146e6, 1.524377e13, 1.854658e14, 5.563974e15 })]
    [TestCase(null, MacauCode.Dected, new[] { 9.539496e6, 1.149357e8, 1.149359e8, 1.149359e8 })]
    [TestCase(null, MacauCode.Tecqed, new[] { 1.302591e7, 1.844822e14, 2.244534e15, 6.733603e16 })]
    public void AWordsMttfFollowsItsCodeAndScrubs(double[]? shapes, MacauCode code, double[] years)
    {
        MacauSettings settings = Paper with { Shapes = shapes is null ? Paper.Shapes : [shapes] };
        Assert.That(ByScrub(settings).Select(mttf => mttf.Years(code)), Is.EqualTo(years).Within(1e-4).Percent);
    }

    [Test]
    public void TheClosedFormsGiveThePapersScrubbedFigures()
    {
        IntrinsicMttf[] mttfs = ByScrub(Paper with { Shapes = [[0.5, 0.5]] });
        Assert.That(mttfs[0].SalehYears, IsNear(4.07664e6));
        Assert.That(
            mttfs[1..].Select(mttf => $"{mttf.SalehYears:0.000e0} {mttf.ReviriegoYears:0.000e0}"),
            Is.EqualTo((string[])["1.058e13 1.411e13", "1.287e14 1.716e14", "3.862e15 5.149e15"]));
    }

    [Test]
    public void AStrikeOverTwoRowsHitsTwoWords() => Assert.That(
        new IntrinsicMttf(Paper with { Shapes = [[0.5], [0.5]] }).Years(MacauCode.Secded), IsNear(4.476816e6));

    [Test]
    public void PeriodicScrubsDoubleTheMttfOnlyWhereItTakesTwoStrikes()
    {
        static double Gain(MacauCode code) =>
            new IntrinsicMttf(Paper with { ScrubDays = 1, Scrub = ScrubKind.Periodic }).Years(code)
            / new IntrinsicMttf(Paper with { ScrubDays = 1 }).Years(code);
        Assert.That(Gain(MacauCode.Tecqed), IsNear(2));
        Assert.That(Gain(MacauCode.Dected), IsNear(1));
    }

    [Test]
    public void TheStatesAfterABillionCyclesKeepTheirDigits([Values] bool severalUpsets) => Assert.That(
        StatesAfter(Paper with { SeveralUpsets = severalUpsets }, 1_000_000_000)[1..7],
        Is.EqualTo((double[])[2.886620e-15, 2.710166e-16, 9.196368e-17, 2.776246e-31, 2.165413e-32, 3.523883e-33])
            .Within(1e-4).Percent);

    [Test]
    public void ClocksBeyondThirtyTwoBitsCount() =>
        Assert.That(StatesAfter(Paper, 1L << 40)[1], IsNear(0.8883 * 3.2496e-24 * (1L << 40)));

    [Test]
    public void SingleBitStrikesGivePracticallyWhatParmaDoes()
    {
        ExposureBench bench =
            new ExposureBench($"{PaperRate} l2.macau.shapes=[[1]] l2.parma.upset-probability=1.0155e-25")
                .FillL2(0).At(1_000_000).Read(0, 4);
        Assert.That(bench.Report("macau.secded.expected_true_due"), Is.EqualTo(5.114947e-36).Within(1e-5).Percent);
        Assert.That(bench.Report("parma.secded-word.expected_true_due"), Is.EqualTo(5.114952e-36).Within(1e-5).Percent);
    }

    [Test]
    public void AtAnAcceleratedRateTheChainAgreesWithInjection()
    {
        const string Settings = "l2.macau.upset-probability=5e-8 l2.macau.shapes=[[1]] l2.macau.several-upsets=true";
        const int Trials = 3000;
        var random = new SeededRandom(2);
        int[] wrongBits =
        [
            .. Enumerable.Range(0, Trials).Select(_ => new ExposureBench("").WithRealBits().FillL2(0)
                .Irradiate(random, 32, 32 * 5e-8 * 1e6).Read(0, 4).WrongBitsLoaded),
        ];
        ExposureBench model = new ExposureBench(Settings).FillL2(0).At(1_000_000).Read(0, 4);
        foreach ((string code, int detected) in new[] { ("secded", 2), ("dected", 3), ("tecqed", 4) })
        {
            void Compare(string metric, Func<int, bool> counts) => Assert.That(
                (double)wrongBits.Count(counts) / Trials,
                IsWithinFourSigma((double)model.Report($"macau.{code}.{metric}"), Trials), $"{code} {metric}");
            Compare("expected_true_due", bits => bits == detected);
            Compare("expected_sdc", bits => bits > detected);
        }
    }

    // Strikes of one, two and three bits make states 1 to 3, and two strikes states 4 to 6.
    [TestCase("none", 3.2496e-15, 0, 0)]
    [TestCase("parity", 2.710166e-16, 2.886620e-15 + 9.196368e-17, 1)]
    [TestCase("secded", 9.196368e-17, 2.710166e-16, 7)]
    [TestCase("dected", 2.776246e-31 + 2.165413e-32 + 3.523883e-33, 9.196368e-17, 13)]
    [TestCase("tecqed", 2.165413e-32 + 3.523883e-33, 2.776246e-31, 19)]
    public void OneConsumedByteMakesItsWordsErrorsTrue(string code, double sdc, double due, int checkBits)
    {
        // Half of the word is younger, which does not count.
        ExposureBench bench = new ExposureBench($"{PaperRate} l1d.write=through").FillL2(0).At(1000).Write(0, 2)
            .At(1_000_000_000).Read(0, 1);
        Assert.That(bench.Report($"macau.{code}.expected_sdc"), IsNear(sdc));
        Assert.That(bench.Report($"macau.{code}.expected_true_due"), IsNear(due));
        Assert.That(bench.Report($"macau.{code}.expected_false_due"), IsNear(7 * due));
        Assert.That(bench.Report($"macau.{code}.check_bits"), Is.EqualTo(32 * checkBits));
    }

    [Test]
    public void ProbabilitiesAddUpToOneAtAnyRate() => Seeds.ForEach(20, random =>
    {
        double wide = random.NextDouble();
        var settings = new MacauSettings
        {
            UpsetProbability = Math.Pow(10, -4 - random.Next(10)),
            WordBits = 8 << random.Next(3),
            Shapes = [[1 - wide, 0, wide]],
            SeveralUpsets = random.Next(2) == 0,
        };
        double[] states = StatesAfter(settings, (long)(random.NextBits() >> (20 + random.Next(40))));
        Assert.That(states.Sum(), Is.EqualTo(1).Within(1e-9));
        Assert.That(states, Has.All.GreaterThan(-1e-12));
    });

    [TestCase("shapes=[[0.5,0.2]]", "add up to 1")]
    [TestCase("shapes=[]", "add up to 1")]
    [TestCase("word-bits=8 l2.macau.shapes=[[0,0,0,0,0,0,0,0,1]]", "none wider")]
    [TestCase("word-bits=24", "8, 16, 32 or 64")]
    [TestCase("word-bits=64 l2.line=4", "no more than a line")]
    [TestCase("codes=[]", "at least one")]
    public void SenselessSettingsAreRefused(string setting, string message) => Assert.That(
        () => new ExposureBench($"l2.macau.{setting}"), Throws.TypeOf<InputException>().With.Message.Contains(message));

    private static IntrinsicMttf[] ByScrub(MacauSettings settings) =>
        Array.ConvertAll(ScrubDays, days => new IntrinsicMttf(settings with { ScrubDays = days }));

    private static double[] StatesAfter(MacauSettings settings, long cycles)
    {
        var chain = new UpsetChain(settings);
        double[] states = new double[chain.States];
        chain.After(cycles, states);
        return states;
    }
}
