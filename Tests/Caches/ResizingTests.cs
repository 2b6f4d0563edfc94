using Spear2Emu.Caches.Adaptive.Resizing;
using Spear2Emu.Caches.Energy;
using Spear2Emu.Common.Metrics;
using Spear2Emu.Emulator.Results;
using Spear2Emu.Tests.Support;

namespace Spear2Emu.Tests.Caches;

internal sealed class ResizingTests
{
    private const string Banks = "l1d.size=32KiB l1d.line=32 l1d.ways=4 l1d.write-allocate=true";
    private const string Fixed = $"{Banks} l1d.resize.policy=fixed l1d.resize.config=";

    private static readonly string ThreeBanks = string.Concat(Enumerable.Repeat("R0 R2000 R4000 ", 10));

    [TestCase("32k4w", 3)]
    [TestCase("32k2w", 3)]
    [TestCase("32k1w", 3)]
    [TestCase("16k2w", 30)]
    [TestCase("16k1w", 21)]
    [TestCase("8k1w", 30)]
    public void PinnedBanksMissLikeASmallerCache(string config, int misses) =>
        Assert.That(CacheBench.Play(Fixed + config, ThreeBanks).Count("l1d.read_misses"), Is.EqualTo(misses));

    [Test]
    public void FloatingBanksKeepEverythingButWakeAllTheTime()
    {
        var bench = CacheBench.Play($"{Fixed}8k1w l1d.resize.banks=floating", ThreeBanks);

        Assert.That((bench.Count("l1d.read_misses"), bench.Count("l1d.resize.wakeups")), Is.EqualTo((3, 29)));
        Assert.That(bench.Stalls.Skip(3), Is.All.EqualTo(1));
    }

    [Test]
    public void ThreeDrowsyBanksLeakLess() =>
        Assert.That(
            CacheBench.Play($"{Fixed}8k1w", "+1000").Energy("l1d.leakage_nj"), Is.EqualTo(115.28).Within(0.005));

    [Test]
    public void TheBestStaticConfigurationSwitchesItsSpareBanksOff()
    {
        var bench = CacheBench.Play($"{Banks} l1d.resize.policy=best-static", "R0 R0 R0 +980");

        Assert.That(bench.Count("l1d.resize.config_cycles.8k1w"), Is.EqualTo(1000));
        Assert.That(bench.Energy("l1d.leakage_nj"), Is.EqualTo(65.536 * (0.835 + (3 * 0.000245))).Within(1e-9));
    }

    [Test]
    public void AStoreInvalidatesTheCopyInABankThatItDoesNotProbe()
    {
        (RunResult result, _) = Runs.Assembly(
            $"""
                li r2, -476
                li r3, 0x4000
                li r4, 77
                {Choose(2)}
                ldw r1, r3
                {Choose(0)}
                stw r4, r3
                {Choose(1)}
                ldw r1, r3
                halt
            """,
            $"{Banks} l1d.resize.policy=software");
        var l1d = (Table)result.Caches["l1d"];

        Assert.That(result.ExitCode, Is.EqualTo(77));
        Assert.That((l1d["read_misses"], l1d["write_misses"]), Is.EqualTo((2, 1)));
        Assert.That(l1d.Count("resize.alias_invalidations"), Is.EqualTo(1));
        Assert.That(((Table[])l1d.At("resize.log")).Select(entry => entry["next"]),
            Is.EqualTo(["32k2w", "32k1w", "8k1w"]));
    }

    [Test]
    public void AValueThatNamesNoConfigurationIsAGuestFault() =>
        Assert.That(
            Runs.Assembly($"li r2, -476\n{Choose(7)}\nhalt", $"{Banks} l1d.resize.policy=software").Result.Stop,
            Is.EqualTo(StopReason.Fault));

    [Test]
    public void TheProfilesEnergyIsThePapersEquation()
    {
        var profile = new ResizeProfile(lineBytes: 32);
        for (int reference = 0; reference < 1000; reference++)
        {
            profile.Note((ulong)reference % 10, isWrite: reference >= 700);
        }

        Assert.That(profile.Intervals[0].Energies(new EnergySettings())[(int)BankConfig.HalfTwoWay],
            Is.EqualTo(4731.36).Within(1e-6));
    }

    [Test]
    public void TheProfileCountsTheMissesOfEachFixedConfiguration() => Seeds.ForEach(5, random =>
    {
        string script = string.Concat(Enumerable.Range(0, 300)
            .Select(_ => $"{"RRW"[random.Next(3)]}{(0x2000 * random.Next(7)) + (32 * random.Next(2)):x} "));
        var log = (Table[])CacheBench.Play($"{Banks} l1d.resize=on", script).Metrics.At("l1d.resize.log");

        Assert.That(log.Single()["misses"], Is.EqualTo(BankLayout.Configs.Select(config =>
            CacheBench.Play(Fixed + BankLayout.Of(config).Name, script).Hierarchy.L1D!.Counters.Misses)));
    });

    [TestCase(0.1, BankConfig.WholeFourWay, Description = "a chain of two small gaps is one cluster")]
    [TestCase(0.05, BankConfig.WholeDirect)]
    public void AClusterEndsAtAGapBetweenNeighbours(double tau, BankConfig chosen)
    {
        // Nothing misses, so the distances of the 32 KiB configurations are 0, 0.06 and 0.12. The others save nothing.
        var prices = new EnergySettings
        {
            AccessNj = [[32, 4, 1], [32, 2, 0.94], [32, 1, 0.88], [16, 2, 2], [16, 1, 2], [8, 1, 2]],
            TagNj = 0,
            MemoryNj = 0,
        };
        var interval = new ProfiledInterval(0) { References = 100 };
        var planner = new ResizePlanner([interval], prices, tau);
        Assert.That(planner.Choose(interval, current: BankConfig.WholeFourWay), Is.EqualTo(chosen));
    }

    [Test]
    public void AProfileGivesEachPhaseItsConfigurationAndItsScheduleRepeatsTheRun()
    {
        string Phase(string round, int rounds) => string.Concat(Enumerable.Repeat(round, rounds));
        string script = Phase("R0 ", 600) + Phase("R0 R8000 R10000 R18000 ", 150) + Phase("R0 R8000 ", 300);
        var profiled = CacheBench.Play($"{Banks} l1d.resize.interval-cycles=300 l1d.resize.tau=0.001", script);
        var scheduled = CacheBench.Play(
            $"{Banks} l1d.resize.policy=schedule l1d.resize.schedule=[\"8k1w\",\"32k4w\",\"16k2w\"] "
            + "l1d.resize.schedule-at=[0,600,1200]", script);

        Assert.That(profiled.Metrics.At("l1d.resize.schedule"), Is.EqualTo((string[])["8k1w", "32k4w", "16k2w"]));
        Assert.That(profiled.Metrics.At("l1d.resize.schedule_at"), Is.EqualTo((int[])[0, 600, 1200]));
        Assert.That(scheduled.Stalls, Is.EqualTo(profiled.Stalls));
        Assert.That(profiled.Count("l1d.resize.wakeups"), Is.EqualTo(3));
    }

    private static string Choose(int value) => $"li r5, {value}\nstw r5, r2";
}
