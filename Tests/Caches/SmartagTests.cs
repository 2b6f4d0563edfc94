using Spear2Emu.Caches.Protection;
using Spear2Emu.Caches.Protection.Smartag;
using Spear2Emu.Common;
using Spear2Emu.Common.Metrics;
using Spear2Emu.Studies.Faults;
using Spear2Emu.Tests.Support;

namespace Spear2Emu.Tests.Caches;

internal sealed class SmartagTests
{
    // Tags have 19 bits: address bits 13 to 24 are the lower part, and 25 to 31 the upper.
    private const string Plain = "l1d.size=32KiB l1d.line=64 l1d.ways=4 l1d.write=back ";
    private const string Paper = Plain + "l1d.smartag=on ";

    [Test]
    public void TheChoicesOfFourUpperPartsFallIntoTheFiveStates()
    {
        static string StateOf(int choice)
        {
            string script = Script('R', [.. Enumerable.Range(0, 4).Select(way => choice >> (2 * way) & 3)]);
            var states = (Table)CacheBench.Play(Paper, script).Metrics.At("l1d.smartag.states");
            return states.Single(state => state.Key != "not_full" && (double)state.Value > 0).Key;
        }

        Assert.That(Enumerable.Range(0, 256).CountBy(StateOf), Is.EquivalentTo(
            new Dictionary<string, int> { ["s40"] = 4, ["s30"] = 48, ["s22"] = 36, ["s20"] = 144, ["s00"] = 24 }));
    }

    [TestCase(new[] { 5, 5, 5, 5 }, 76)]
    [TestCase(new[] { 5, 5, 9, 5 }, 57)]
    [TestCase(new[] { 5, 9, 9, 5 }, 76)]
    [TestCase(new[] { 7, 5, 9, 5 }, 38)]
    [TestCase(new[] { 1, 2, 3, 4 }, 0)]
    public void FlipsInPairedTagsAreCorrectedAndTheRestAreDues(int[] uppers, int corrected)
    {
        var bench = new FaultBench(Paper, $"{Script('W', uppers)} {Script('R', uppers)}");
        List<TrialResult> results =
            [.. Enumerable.Range(0, 76).Select(i => bench.Flip($"l1d.tag:set=0,way={i / 19},bit={i % 19}@35"))];
        Assert.That(results.Count(result => result.Outcome == Outcome.Corrected), Is.EqualTo(corrected));
        Assert.That(results.Count(result => result.Outcome == Outcome.Due), Is.EqualTo(76 - corrected));
        Assert.That(results.Where(result => result.Escaped), Is.Empty);
    }

    [Test]
    public void ARefillPairsTheSetAnewAndEveryLineStillHits()
    {
        string fill = Script('R', 5, 5, 5, 9);
        var refilled = CacheBench.Play(Paper, $"{fill} R{Address(9, 0):x} {Script('R', 9, 5, 5, 9)}");
        Assert.That(Enumerable.Range(0, 4).Select(CellsOf(CacheBench.Play(Paper, fill)).Upl), Is.EqualTo([0, 0, 0, 3]));
        Assert.That(Enumerable.Range(0, 4).Select(CellsOf(refilled).Upl), Is.EqualTo([0, 1, 1, 0]));
        Assert.That(refilled.Outcomes, Is.EqualTo("mmmmmhhhh"));
    }

    [Test]
    public void TheSecondOfAPairHoldsTheCodeInPlaceOfItsUpperPart()
    {
        const ulong First = (5 << 12) | 1;
        var bench = CacheBench.Play(Paper, Script('R', 5, 5));
        ulong code = new SecDed(31).Encode(First | (2UL << 19));
        Assert.That(code, Is.Not.EqualTo(5));
        Assert.That((CellsOf(bench).Cells(0), CellsOf(bench).Cells(1)), Is.EqualTo((First, (code << 12) | 2)));
        Assert.That(bench.Count("l1d.smartag.upper_bits"), Is.EqualTo(7));
        Assert.That(bench.Count("l1d.smartag.storage_bits"), Is.EqualTo(512 * 2), "tag-protection has the parity");
        Assert.That(
            bench.Count("l1d.storage_bits") - CacheBench.Play(Plain, "").Count("l1d.storage_bits"),
            Is.EqualTo(512 * 3), "a parity bit and a 2-bit pointer for each line");
    }

    // Two flips in one tag pass its parity; one in each of a pair is too much for the code.
    [TestCase("l1d.tag:set=0,way=0,bit=13,burst=2@15", Outcome.Escaped)]
    [TestCase("l1d.tag:set=0,way=1,bit=13,burst=2@15", Outcome.Masked)]
    [TestCase("l1d.tag:set=0,way=0,bit=3@15 l1d.tag:set=0,way=1,bit=4@15", Outcome.Due)]
    [TestCase("l1d.smartag.upl:set=0,way=1,bit=0@15", Outcome.Escaped)]
    public void WhatTheCodeCannotSave(string flips, Outcome outcome) => Assert.That(
        new FaultBench(Paper, $"{Script('W', 5, 5)} {Script('R', 5, 5)}").Flip(flips.Split(' ')).Outcome,
        Is.EqualTo(outcome));

    [Test]
    public void EachFillCostsOneCycle() => Seeds.ForEach(5, random =>
    {
        string script = RandomScript(random, 200);
        (CacheBench with, CacheBench without) = (CacheBench.Play(Paper, script), CacheBench.Play(Plain, script));
        Assert.That(with.Memory.Now, Is.EqualTo(without.Memory.Now + (ulong)without.Outcomes.Count('m')));
    });

    [Test]
    public void DueAvfEqualsTheDueRateOfEveryFlip([Values(2, 3, 4)] int ways) => Seeds.ForEach(1, random =>
    {
        Prediction due = new FaultBench(
            $"l1d.size={4 * ways} l1d.line=4 l1d.ways={ways} l1d.write=back l1d.smartag=on", RandomScript(random, 12))
            .Campaign(new CampaignPlan("l1d.tag", null)).Predictions.Single();
        Assert.That(due.Value, Is.InRange(0.01, 0.99));
        Assert.That((due.Metric, due.Measured.Rate), Is.EqualTo(("due_avf", due.Value)).Within(1e-12));
    });

    [TestCase("l1d.ways=1", "from 2 to 64 ways")]
    [TestCase("l1d.smartag.upper-bits=6", "upper-bits from 7")]
    [TestCase("l1d.tag-protection.code=secded", "parity")]
    [TestCase("l1d.trb=on", "l1d.trb cannot be combined with l1d.smartag")]
    public void RefusesWhatItCannotDo(string settings, string message) => Assert.That(
        () => CacheBench.Play(Paper + settings, ""), Throws.TypeOf<InputException>().With.Message.Contains(message));

    private static long Address(int upper, int way) => ((long)upper << 25) | ((way + 1L) << 13);

    private static string Script(char kind, params int[] uppers) =>
        string.Join(' ', uppers.Select((upper, way) => $"{kind}{Address(upper, way):x}"));

    private static string RandomScript(SeededRandom random, int length) => string.Join(
        ' ', Enumerable.Range(0, length)
            .Select(_ => $"{"WR"[random.Next(2)]}{Address(random.Next(3), random.Next(3)):x}"));

    private static PairedTags CellsOf(CacheBench bench) => bench.Hierarchy.L1D!.Mechanisms.OfRole<SmartTags>()[0].Cells;
}
