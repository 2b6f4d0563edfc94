using System.Numerics;
using Spear2Emu.Caches.FailureRates;
using Spear2Emu.Common;
using Spear2Emu.Common.Metrics;
using Spear2Emu.Studies.Faults;
using Spear2Emu.Studies.Models;
using Spear2Emu.Tests.Support;
using static Spear2Emu.Tests.Support.ExposureBench;

namespace Spear2Emu.Tests.Caches;

internal sealed class ParmaTests
{
    private const string PaperRate = "l2.parma.upset-probability=1.0155e-25";

    [Test]
    public void TheDefaultsGiveThePapersRateAndSalehsFactor()
    {
        Assert.That(new ParmaSettings().PerBitCycle, IsNear(1.0154865e-25));
        Assert.That(Parma.SalehFit(new ParmaSettings(), 256 << 10), IsNear(7.168494));
    }

    [Test]
    public void SalehsFactorTurnsEachAvfOfTableFourIntoItsFit()
    {
        double[] percents =
        [
            40.977, 2.849, 61.078, 99.049, 4.319, 6.010, 7.118, 27.658, 83.466, 1.267, 30.070, 22.983, 31.621, 3.916,
            26.750, 53.171, 24.232, 12.183,
        ];
        double[] fits =
        [
            2.9374, 0.2042, 4.3784, 7.1003, 0.3096, 0.4308, 0.5103, 1.9827, 5.9832, 0.0908, 2.1555, 1.6475, 2.2667,
            0.2807, 1.9176, 3.8115, 1.7371, 0.8733,
        ];
        Assert.That(
            percents.Select(percent => percent / 100 * Parma.SalehFit(new ParmaSettings(), 256 << 10)),
            Is.EqualTo(fits).Within(1e-4));
    }

    [TestCase("none", 1.6248e-18, 0, 0, 0)]
    [TestCase("parity", 4.083711e-35, 1.6248e-18, 2.4372e-17, 1)]
    [TestCase("secded-block", 5.112969e-52, 4.083711e-35, 2.957597e-34, 10)]
    [TestCase("secded-word", 4.607788e-54, 3.877463e-36, 3.704215e-35, 56)]
    public void TwoConsumedBytesOfALineGiveEachSchemeItsFailures(
        string scheme, double sdc, double trueDue, double falseDue, int checkBitsPerLine)
    {
        var rates = (Table)new ExposureBench(PaperRate).FillL2(0).At(1_000_000).Read(0, 2).Report($"parma.{scheme}");
        Assert.That(rates["expected_sdc"], IsNear(sdc));
        Assert.That(rates["expected_true_due"], IsNear(trueDue));
        Assert.That(rates["expected_false_due"], IsNear(falseDue));
        Assert.That(rates["sdc_fit"], IsNear(sdc * 3.6e12 / (1e6 / 3e9)));
        Assert.That(rates["check_bits"], Is.EqualTo(4 * checkBitsPerLine));
    }

    [Test]
    public void TheSimplerEstimatesFollowFromTheAvf()
    {
        // Of 128 bytes, 2 are consumed at the end of the run. Two reads check 16 words, so T = 1e6 / 2 / 16.
        var metrics = (Table)new ExposureBench("l2.parma=on").FillL2(0).At(1_000_000).Read(0, 2).Report("parma");
        (double avf, double upsets) = (1 / 64.0, 32 * 1.0154865e-25 * 31_250);
        Assert.That(metrics["avf"], IsNear(avf));
        Assert.That(metrics["avf_sdc_fit"], IsNear(avf * 1150 / 1024));
        Assert.That(metrics["avf_sdc_fit"], IsNear((double)metrics.At("none.sdc_fit")));
        Assert.That(metrics["saleh_due_fit"], IsNear(avf * 1150 / 32768 * Math.Sqrt(64 / Math.PI)));
        Assert.That(metrics["approx_due_fit"], IsNear(32 * avf * (upsets * upsets / 2) / 31_250 * 3e9 * 3.6e12));
        Assert.That(metrics["storage_bits"], Is.Zero);
    }

    [Test]
    public void AtAnAcceleratedRateSilentErrorsOvertakeDetectedOnesAsInjectionConfirms()
    {
        const string Rate = "l2.parma.upset-probability=2e-8";
        var model = (Table)new ExposureBench(Rate).FillL2(0).At(1_000_000).Read(0, 32).Report("parma");

        // Each trial strikes the L2's real cells, and counts the wrong bits that the core then loads.
        const int Trials = 3000;
        var random = new SeededRandom(1);
        int[] wrongBits =
        [
            .. Enumerable.Range(0, Trials).Select(_ => new ExposureBench("").WithRealBits().FillL2(0)
                .Irradiate(random, 256, 256 * 2e-8 * 1e6).Read(0, 32).WrongBitsLoaded),
        ];

        (string Metric, double Expected, Func<int, bool> Counts)[] classes =
        [
            ("secded-block.expected_sdc", 0.8794103, bits => bits >= 3),
            ("secded-block.expected_true_due", 0.08209959, bits => bits == 2),
            ("parity.expected_sdc", 0.4937279, bits => bits > 0 && bits % 2 == 0),
            ("parity.expected_true_due", 0.4999821, bits => bits % 2 == 1),
        ];
        foreach ((string metric, double expected, Func<int, bool> counts) in classes)
        {
            Assert.That(model.At(metric), IsNear(expected));
            Assert.That((double)wrongBits.Count(counts) / Trials, IsWithinFourSigma(expected, Trials), metric);
        }
    }

    [Test]
    public void TheFiveClassesAgreeWithEveryPatternOfWrongBits() => Seeds.ForEach(5, random =>
    {
        (double rate, long first, long second) = (1e-4, random.Next(9000), random.Next(9000));
        double Wrong(long cycles) => (1 - Math.Pow(1 - (2 * rate), cycles)) / 2;
        double[] classes = new double[5];
        for (uint pattern = 0; pattern < 1 << 16; pattern++)
        {
            double Of(uint bits, double wrong) =>
                Math.Pow(wrong, BitOperations.PopCount(bits)) * Math.Pow(1 - wrong, 8 - BitOperations.PopCount(bits));
            int count = BitOperations.PopCount(pattern);
            classes[count < 3 ? count : 4 - (count % 2)] +=
                Of(pattern & 0xff, Wrong(first)) * Of(pattern >> 8, Wrong(second));
        }

        FaultCount sum = FaultCount.OfByte(rate, first).Plus(FaultCount.OfByte(rate, second));
        Assert.That(
            (double[])[sum.None, sum.One, sum.Two, sum.Odd, sum.Even], Is.EqualTo(classes).Within(1e-4).Percent);
    });

    [Test]
    public void SampledSetsAreScaledUp()
    {
        // Every set is used alike, so any sample gives the whole.
        static object Sdc(double share)
        {
            var bench = new ExposureBench($"l2.parma.sample-sets={share}");
            ulong[] lines = [0, 32, 64, 96];
            Array.ForEach(lines, line => bench.Read(line, 4));
            bench.At(1000);
            Array.ForEach(lines, line => bench.Read(line, 4));
            return bench.Report("parma.none.expected_sdc");
        }

        Assert.That((object[])[Sdc(1), Sdc(0.5), Sdc(0.01)], Has.All.Matches(IsNear(4 * 32 * 1000 * 1.0154865e-25)));
    }

    [TestCase("l1d", "l1d.ways=2")]
    [TestCase("l2", "l1d=off l1i=off l2.size=1KiB l2.line=16 l2.ways=2")]
    public void CarriedExposurePredictsHowOftenACampaignsFlipsAreRead(string cache, string settings)
    {
        const string Program = "matmul 12";
        settings = $"memory.data-size=256KiB {settings} {cache}.parma.unread-bytes=carry";
        double avf = (double)ModelRuns.Run(
            Campaigns.Workload(Program), [Runs.Machine(settings: settings)], new())[0].Caches.At($"{cache}.parma.avf");
        const int Faults = 500;
        CampaignSummary campaign = Campaigns.Run(Program, settings, new CampaignPlan($"{cache}.data", Faults));

        // The campaign also counts the flips that only a squashed fetch reads.
        Assert.That(avf, Is.GreaterThan(0.1));
        Assert.That(
            (double)campaign.Records.Count(record => record.Result.Escaped) / Faults, IsWithinFourSigma(avf, Faults));
    }

    [TestCase("l2.parma.word-bits=24", "power of two")]
    [TestCase("l2.parma.word-bits=512", "no more than a line")]
    [TestCase("l2.parma.schemes=[]", "at least one")]
    [TestCase("l2.parma.fit-per-mbit=0", "fit-per-mbit")]
    [TestCase("l2.parma.unread-bytes=carry l2.parma.schemes=['parity']", "a code checks unread bytes")]
    [TestCase("l2.parma=on l2.inclusion=exclusive", "cannot be combined with l2.inclusion")]
    [TestCase("l2.parma=on l1d.victim-cache=on", "cannot be combined with l1d.victim-cache")]
    [TestCase("l2.parma=on l1d.sub-line=4", "cannot be combined with l1d.sub-line")]
    [TestCase("l3.size=4KiB l3.line=64 l3.parma=on", "only one cache above it")]
    [TestCase("l2.parma=on l2.sub-line=4", "whole lines")]
    public void SenselessSettingsAreRefused(string settings, string message) =>
        Assert.That(() => new ExposureBench(settings), Throws.TypeOf<InputException>().With.Message.Contains(message));
}
