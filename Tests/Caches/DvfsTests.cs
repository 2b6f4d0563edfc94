using Spear2Emu.Caches.Adaptive.Dvfs;
using Spear2Emu.Common.Metrics;
using Spear2Emu.Tests.Support;

namespace Spear2Emu.Tests.Caches;

internal sealed class DvfsTests
{
    private const string OneSet = "l1d.size=128 l1d.line=16 l1d.ways=8 l1d.write=back l1d.hit-latency=4 "
        + "memory.latency=300 memory.burst-setup=0 memory.beat-cycles=0 energy.clock-hz=800e6";

    [Test]
    public void TheL2KeepsItsVoltage()
    {
        const string Machine = $"{OneSet} l1d.dvfs=on l2.size=256 l2.line=16";
        var low = CacheBench.Play(Machine, "");
        Enter(low, DvfsMode.LowPower);
        low.Continue("R0");

        Assert.That(low.Energy("l2.dynamic_nj"), Is.EqualTo(CacheBench.Play(Machine, "R0").Energy("l2.dynamic_nj")));
    }

    [TestCase(DvfsMode.Normal, 6)]
    [TestCase(DvfsMode.HighSpeed, 60)]
    [TestCase(DvfsMode.LowPower, 60)]
    public void SixLinesFitTheWholeCacheButNotHalfOfIt(DvfsMode mode, int misses)
    {
        var bench = CacheBench.Play($"{OneSet} l1d.dvfs=on", "");
        Enter(bench, mode);
        bench.Continue(string.Concat(Enumerable.Repeat("R0 R10 R20 R30 R40 R50 ", 10)));

        Assert.That((bench.Count("l1d.read_misses"), bench.Count("l1d.dvfs.delta_misses")), Is.EqualTo((misses, 54)));
    }

    [Test]
    public void DeltaMissesAreWhatHalfTheWaysLoseUnderAnySchedule() => Seeds.ForEach(30, random =>
    {
        (int half, int sets) = (1 + random.Next(4), 1 << random.Next(3));
        string Cache(int ways) => $"l1d.size={16 * sets * ways} l1d.line=16 l1d.ways={ways} l1d.write=back";
        var bench = CacheBench.Play($"{Cache(2 * half)} l1d.hit-latency=2 l1d.dvfs=on", "");
        string whole = "";
        for (int part = 0; part < 12; part++)
        {
            string script = string.Concat(Enumerable.Range(0, 30)
                .Select(_ => $"{"RRW"[random.Next(3)]}{16 * random.Next(3 * half * sets):x} "));
            Enter(bench, (DvfsMode)random.Next(3));
            bench.Continue(script);
            whole += script;
        }

        ulong Misses(int ways) => CacheBench.Play(Cache(ways), whole).Hierarchy.L1D!.Counters.Misses;
        Assert.That(bench.Count("l1d.dvfs.delta_misses"), Is.EqualTo(Misses(half) - Misses(2 * half)));
        Assert.That(bench.Hierarchy.L1D!.Counters.Misses, Is.InRange(Misses(2 * half), Misses(half)));
    });

    [TestCase(49, 10, DvfsMode.HighSpeed)]
    [TestCase(50, 10, DvfsMode.Normal)]
    [TestCase(50, 10.1, DvfsMode.LowPower)]
    public void HalfTheCacheIsChosenIfItCostsLessThanItSaves(int deltaMisses, double mpki, DvfsMode mode) =>
        Assert.That(
            new ModeChoice(new DvfsSettings()).Next(new WindowFigures(1000, (ulong)deltaMisses, 20, mpki, 1)),
            Is.EqualTo(mode));

    [Test]
    public void UtilisationIsThatOfThePapersExample()
    {
        var utilisation = new Utilisation(frames: 4, new CounterBank().Create("useful"));
        (int Frame, ulong Filled, ulong Useful)[] stays =
            [(0, 0, 4), (0, 5, 3), (1, 0, 5), (1, 7, 2), (2, 1, 7), (3, 2, 2), (3, 6, 1)];
        foreach ((int frame, ulong filled, ulong useful) in stays)
        {
            utilisation.OnFill(frame, filled);
            utilisation.OnHit(frame, filled + 1);
            utilisation.OnHit(frame, filled + useful);
        }

        Assert.That((utilisation.EndWindow(10), utilisation.Over(10)), Is.EqualTo((0.6, 0.6)));
        utilisation.OnHit(0, 14);
        Assert.That(utilisation.EndWindow(20), Is.EqualTo(0.1), "only 4 of its 6 further cycles are in this window");
    }

    [Test]
    public void TheOnlineBaselineNeedsTwoStalledWindowsToOutweighABusyOne()
    {
        var choice = new ModeChoice(new DvfsSettings { Policy = DvfsPolicy.Online });
        Assert.That(
            ((double[])[0.9, 0.2, 0.2]).Select(mu => choice.Next(default(WindowFigures) with { Mu = mu })).ToList(),
            Is.EqualTo([DvfsMode.Normal, DvfsMode.Normal, DvfsMode.LowPower]));
    }

    [Test]
    public void EachModeAndEachSwitchTakesItsTime()
    {
        var bench = CacheBench.Play($"{OneSet} l1d.dvfs=on", "W0 R10 R20 R30 R40 R40");
        Enter(bench, DvfsMode.HighSpeed);
        bench.Continue("R40 R40");
        Enter(bench, DvfsMode.LowPower);
        bench.Continue("R40 R0");
        Enter(bench, DvfsMode.Normal);
        bench.Continue("R10");

        // Merging copies one set and writes line 0 back; 10 us are 4000 slow cycles, or 8000 fast ones.
        Assert.That(bench.Stalls.Skip(4), Is.EqualTo([303, 3, 1 + 300 + 2, 2, 4000 + 3, 153, 8000 + 303]));
        double slowNs = (4004 + 154) * 2.5;
        Assert.That(bench.Metrics.At("l1d.dvfs.mode_time_ns.low-power"), Is.EqualTo(slowNs).Within(1e-6));
        Assert.That(bench.Energy("time_ns"), Is.EqualTo(slowNs + ((bench.Memory.Now - 4158) * 1.25)).Within(1e-6));
        Assert.That(bench.Metrics.At("l1d.dvfs.expected_bit_errors"),
            Is.EqualTo(2 * slowNs / 86_400e9).Within(1e-6).Percent);
    }

    [Test]
    public void ALowSupplyScalesDynamicEnergyByItsSquareAndLeakageByItself()
    {
        var bench = CacheBench.Play(
            $"{OneSet} l1d.dvfs.low-volts=0.4 l1d.dvfs.voltage-switch-ns=0 l1d.dvfs.copy-cycles=0 "
            + "energy.access-nj=[[0.0625,4,2]] energy.tag-nj=0 energy.leak-fj=1000000", "");
        Enter(bench, DvfsMode.LowPower);
        bench.Continue("R0");

        Assert.That(bench.Energy("l1d.dynamic_nj"), Is.EqualTo(2 * 2 * 0.25));
        Assert.That(bench.Energy("l1d.leakage_nj"), Is.EqualTo(128 * 8 * (2 * 154) * 0.5).Within(1e-6));
    }

    [Test]
    public void EachWindowIsLoggedWithWhatWasSeenInIt()
    {
        var bench = CacheBench.Play($"{OneSet} l1d.dvfs.interval=4", "R0 R10 R0 R0  R0 R0 R0 R0  R0");
        var log = (Table[])bench.Metrics.At("l1d.dvfs.log");

        Assert.That(
            log.Select(entry => (entry["instruction"], entry["mpki"], entry["overhead"], entry["next"])),
            Is.EqualTo([(4, 500, -4, "low-power"), (8, 0, -4, "high-speed")]));
        Assert.That((log[0]["miss_cycles"], log[0]["mu"]), Is.EqualTo((300, 1 - (600.0 / 616))));
    }

    private static void Enter(CacheBench bench, DvfsMode mode)
    {
        bench.Hierarchy.Energy!.Settle();
        bench.Hierarchy.L1D!.Mechanisms.OfRole<UtilisationDvfs>()[0].Enter(mode);
    }
}
