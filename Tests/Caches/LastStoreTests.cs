using Spear2Emu.Caches.Protection.LastStore;
using Spear2Emu.Cli;
using Spear2Emu.Common;
using Spear2Emu.Common.Metrics;
using Spear2Emu.Emulator.Running;
using Spear2Emu.Studies.Faults;
using Spear2Emu.Tests.Support;

namespace Spear2Emu.Tests.Caches;

internal sealed class LastStoreTests
{
    private const string OneLine = "l1d.size=16 l1d.line=16 l1d.write=back ";

    [Test]
    public void FiveLifetimesTrainTheCounters([Values("4096", "unbounded", "2 l1d.last-store.ways=2")] string entries)
    {
        var bench = CacheBench.Play(
            $"{OneLine}l1d.last-store.entries={entries}", Lifetimes("PQ", "PQ", "PQR", "PQR", "PQ"));
        string[] counts = ["correct", "premature", "early_writebacks", "stored_evictions"];
        Assert.That(counts.Select(name => bench.Count($"l1d.last-store.{name}")), Is.EqualTo([2, 2, 4, 5]));
        Assert.That(bench.Count("l1d.writebacks"), Is.EqualTo(4 + 3));
        Assert.That(bench.Metrics.At("l1d.last-store.coverage"), Is.EqualTo(0.4));
        Assert.That(bench.Metrics.At("l1d.last-store.over_predictions"), Is.EqualTo(0.4));
        Assert.That((TableOf(bench).CountOf(0x102), TableOf(bench).CountOf(0x186)), Is.EqualTo((2, 3)));
    }

    // P, Q and R hash to 0x80, 0x82 and 0x84, which share a set.
    [TestCase(1, new[] { false, false, true })]
    [TestCase(2, new[] { true, false, true })]
    public void ASignatureDisplacesTheOneConfirmedLongestAgo(int ways, bool[] held)
    {
        SignatureTable table = TableOf(CacheBench.Play(
            $"{OneLine}l1d.last-store.entries=2 l1d.last-store.ways={ways}", Lifetimes("P", "Q", "P", "R")));
        Assert.That(((uint[])[0x80, 0x82, 0x84]).Select(table.Predicts), Is.EqualTo(held));
    }

    [Test]
    public void APredictedStoreLeavesOnlyTheTimeBeforeItExposed()
    {
        // A first lifetime of 10 cycles and 4 words trains it. Then: fill, store after 10, load after 20, end at 100.
        var bench = new FaultBench(
            OneLine + "l1d.avf=on l1d.data-protection.code=parity l1d.last-store=on", "W10 R0 W0 R4 T110");
        Assert.That(((bench.Share("avf.data_due_avf") * 4 * 110) - 40) / 400, Is.EqualTo(0.075).Within(1e-12));
    }

    [Test]
    public void TheDataAvfsAreSplitByTheEventThatClosesEachInterval()
    {
        // Check words have 8 bytes, so each store checks one. Line 1 is dirty until cycle 10, and trains the predictor
        // for a lone store. Line 0 is written back after the store at 20, and dirty again from the store at 30.
        var bench = CacheBench.Play(
            OneLine + "memory.kind=internal l1d.avf=on l1d.last-store=on l1d.data-protection.code=parity "
            + "l1d.data-protection.word-bits=64", "W10 +8 R0 +9 W0 +9 W0 +9 W0 +9 R8 +50");
        IEnumerable<(string, double)> Cycles(string metric, int items) =>
            ((Table)bench.Metrics.At($"l1d.avf.{metric}_until"))
            .Select(part => (part.Key, Math.Round((double)part.Value * items * 100)));

        Assert.That(Cycles("data_avf", 16), Is.EqualTo(new (string, double)[]
        {
            ("read", 4 * 30), ("early_writeback", 12 * 10), ("eviction", 16 * 9),
            ("end", (4 * 60) + (4 * 50) + (8 * 80)),
        }));
        Assert.That(Cycles("data_due_avf", 2), Is.EqualTo(new (string, double)[]
        {
            ("read", 30), ("store", 10), ("early_writeback", 10), ("eviction", 2 * 9), ("end", 60 + 50),
        }));
    }

    [Test]
    public void MissesAreTheBaselinesAndNoChangeIsLost() => Seeds.ForEach(10, random =>
    {
        const string Cache = "l1d.size=64 l1d.line=16 l1d.ways=2 l1d.write=back ";
        string script = string.Join(' ', Enumerable.Range(0, 300)
            .Select(_ => $"{"WR"[random.Next(2)]}{16 * random.Next(8):x}@{2 * random.Next(3):x}"));
        (CacheBench with, CacheBench without) =
            (CacheBench.Play(Cache + "l1d.last-store=on", script), CacheBench.Play(Cache, script));
        Assert.That(with.Outcomes, Is.EqualTo(without.Outcomes));
        Assert.That(with.Count("l1d.last-store.early_writebacks"), Is.Positive);
        Assert.That(
            with.Count("l1d.writebacks") + with.Count("l1d.dirty_lines"),
            Is.EqualTo(without.Count("l1d.writebacks") + without.Count("l1d.dirty_lines")
                + with.Count("l1d.last-store.premature")));
    });

    [Test]
    public void MemoryEndsAsWithoutThePredictorWhenRealBytesAreWrittenBack()
    {
        static (byte[] Memory, ulong Writebacks) Run(string settings)
        {
            using var run = new ProgramSubject(
                Runs.Machine(settings: $"l1d.size=256 l1d.write=back memory.data-size=256KiB {settings}"),
                ProgramResolver.Resolve("mergesort", null, null), new RunOptions { Arguments = ["mergesort", "40"] },
                new Supervision(null, default));
            FaultTargets.Prepare(run, "l1d.data");
            ulong writebacks = run.Finish().Result.Caches.Count("l1d.writebacks");
            run.DataPath!.Collapse();
            return ([.. run.Simulation.Machine.Data.Bytes], writebacks);
        }

        ((byte[] with, ulong more), (byte[] without, ulong fewer)) = (Run("l1d.last-store=on"), Run(""));
        Assert.That(more, Is.GreaterThan(fewer));
        Assert.That(with, Is.EqualTo(without));
    }

    [Test]
    public void ThePapersTableTakesThreeKiBAndEachLine17Bits()
    {
        var bench = CacheBench.Play("l1d.size=64KiB l1d.line=64 l1d.write=back l1d.last-store=on", "");
        Assert.That(TableOf(bench).StorageBits, Is.EqualTo(3 * 1024 * 8));
        Assert.That(bench.Count("l1d.last-store.storage_bits"), Is.EqualTo((3 * 1024 * 8) + (1024 * 17)));
    }

    [TestCase("l1d.write=through l1d.last-store=on", "write = \"back\"")]
    [TestCase("l1d.last-store.entries=12", "power of two")]
    [TestCase("l1d.last-store.signature-bits=8", "at most 256 entries")]
    [TestCase("l2.size=1KiB l2.line=16 l2.write=back l2.last-store=on", "in l1d")]
    public void RefusesWhatItCannotDo(string settings, string message) => Assert.That(
        () => CacheBench.Play(OneLine + settings, ""), Throws.TypeOf<InputException>().With.Message.Contains(message));

    /// <summary>Each lifetime stores to a line of its own, and a read ends the last.</summary>
    private static string Lifetimes(params string[] stores) => string.Join(
        ' ', stores.SelectMany((pcs, line) => pcs.Select(pc => $"W{16 * line:x}@{0x100 + (4 * (pc - 'P')):x}")))
        + " R1000";

    private static SignatureTable TableOf(CacheBench bench) =>
        bench.Hierarchy.L1D!.Mechanisms.OfRole<LastStorePredictor>()[0].Table;
}
