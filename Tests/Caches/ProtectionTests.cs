using Spear2Emu.Caches.Protection;
using Spear2Emu.Studies.Faults;
using Spear2Emu.Tests.Support;

namespace Spear2Emu.Tests.Caches;

internal sealed class ProtectionTests
{
    private const string OneLine = "l1d.size=16 l1d.line=16 l1d.write=back l1d.avf=on ";

    [TestCase(4, 4)]
    [TestCase(8, 5)]
    [TestCase(26, 6)]
    [TestCase(27, 7)]
    [TestCase(32, 7)]
    [TestCase(64, 8)]
    public void SecDedHasTheLeastCheckBitsThatSuffice(int dataBits, int checkBits) =>
        Assert.That(new SecDed(dataBits).CheckBits, Is.EqualTo(checkBits));

    [Test]
    public void The39By32CodeCorrectsSinglesDetectsDoublesAndPassesNoTriple()
    {
        const ulong Data = 0xC0FFEE42;
        var code = new SecDed(32);
        (Verdict Verdict, bool IsRight) Decode(params int[] flips)
        {
            ulong stored = flips.Aggregate(Data | ((ulong)code.Encode(Data) << 32), (word, bit) => word ^ (1UL << bit));
            (ulong data, uint check) = ((uint)stored, (uint)(stored >> 32));
            return (code.Decode(ref data, ref check), data == Data);
        }

        int[] bits = [.. Enumerable.Range(0, 39)];
        int[][] doubles = [.. bits.SelectMany(a => bits.Where(b => b > a).Select(b => new[] { a, b }))];
        Assert.That(bits.Select(bit => Decode(bit)), Is.All.EqualTo((Verdict.Corrected, true)));
        Assert.That(doubles.Select(pair => Decode(pair).Verdict).ToList(),
            Has.Count.EqualTo(741).And.All.EqualTo(Verdict.Uncorrectable));
        Assert.That(doubles.SelectMany(pair => bits.Where(c => c > pair[1]).Select(c => Decode([.. pair, c]).Verdict)),
            Has.None.EqualTo(Verdict.Clean));
    }

    [Test]
    public void InterleavingByFourLetsSecDedCorrectBurstsOfFour(
        [Range(1, 5)] int burst, [Values(0, 37, 70, 110)] int bit) => Assert.That(
        new FaultBench(OneLine + "l1d.data-protection.code=secded l1d.data-protection.interleave=4", "W0 R10")
            .Flip($"l1d.data:bit={bit},burst={burst}@5").Outcome,
        Is.EqualTo(burst <= 4 ? Outcome.Corrected : Outcome.Due));

    [Test]
    public void EightParityBitsDetectBurstsUpToFifteen([Range(1, 16)] int burst, [Values(3, 100)] int bit) =>
        Assert.That(
        new FaultBench(
            OneLine
            + "l1d.data-protection.code=parity l1d.data-protection.parity-bits=8 l1d.data-protection.word-bits=64",
            "W0 R10")
            .Flip($"l1d.data:bit={bit},burst={burst}@5").Outcome,
        Is.EqualTo(burst <= 15 ? Outcome.Due : Outcome.Escaped));

    // Fill at 0, store to word 0 at 10, load word 1 at 20, end at 100.
    [TestCase("l1d.write=through", "data_avf", 0.05)]
    [TestCase("l1d.data-protection.code=secded l1d.data-protection.inline-correct=false", "data_due_avf", 0.05)]
    [TestCase("l1d.data-protection.code=parity", "data_due_avf", 0.975)]
    [TestCase("l1d.data-protection.code=secded", "data_due_avf", 0)]
    public void DataVulnerabilityOfOneLine(string settings, string metric, double expected) =>
        Assert.That(new FaultBench(OneLine + settings, "R0 W0 R4 T100").Share($"avf.{metric}"),
            Is.EqualTo(expected).Within(1e-12));

    [TestCase("l1d.data", "")]
    [TestCase("l1d.data", "l1d.write=through")]
    [TestCase("l1d.data", "l1d.data-protection.code=parity l1d.data-protection.word-bits=64")]
    [TestCase("l1d.data", "l1d.data-protection.code=secded l1d.data-protection.inline-correct=false")]
    [TestCase("l1d.tag", "l1d.tag-protection.code=parity")]
    [TestCase("l1d.tag", "l1d.trb.entries=2")]
    [TestCase("l1d.tag", "l1d.trb.entries=2 l1d.trb.design=cat l1d.trb.compression=tbsc")]
    [TestCase("l1d.tag", "l1d.trb.entries=1 l1d.trb.selective=true l1d.trb.replacement=random")]
    public void ExhaustiveInjectionEqualsTheAnalysis(string target, string settings) => Seeds.ForEach(2, random =>
    {
        string script = string.Join(
            ' ', Enumerable.Range(0, 10).Select(_ => $"{(random.Next(3) == 0 ? 'W' : 'R')}{4 * random.Next(12):x}"));
        CampaignSummary summary = new FaultBench($"l1d.size=32 l1d.line=8 l1d.ways=2 l1d.write=back {settings}", script)
            .Campaign(new CampaignPlan(target, null));
        Assert.That(summary.Predictions, Is.Not.Empty);
        Assert.That(summary.Predictions.Select(each => each.Measured.Rate),
            Is.EqualTo(summary.Predictions.Select(each => each.Value)).Within(1e-12), script);
    });

    [Test]
    public void ExtraLatencyAppliesToEveryAccess() =>
        Assert.That(CacheBench.Play(OneLine + "l1d.tag-protection.code=secded l1d.tag-protection.extra-latency=1",
            "R0 R0").Stalls, Is.EqualTo(new[] { 14, 1 }));
}
