using Spear2Emu.Caches;
using Spear2Emu.Caches.Core;
using Spear2Emu.Caches.Reporting;
using Spear2Emu.Common;
using Spear2Emu.Common.Metrics;
using Spear2Emu.Emulator.Description;
using Spear2Emu.Emulator.Results;
using Spear2Emu.Emulator.Running;
using Spear2Emu.Loader;
using Spear2Emu.Memory;
using Spear2Emu.Tests.Support;

namespace Spear2Emu.Tests.Caches;

internal sealed class MechanismPropertyTests
{
    private static List<string> Policies => new MachineLoader().Catalog.NamesOf<IReplacementPolicy>();

    [Test]
    public void OneWayBehavesTheSameUnderEveryPolicy([ValueSource(nameof(Policies))] string policy) =>
        Seeds.ForEach(5, random =>
    {
        (string cache, string script) = ($"l1d.size={16 << random.Next(4)} l1d.line=16 l1d.write=back", Script(random));
        Assert.That(CacheBench.Play($"{cache} l1d.replacement={policy}", script).Stalls,
            Is.EqualTo(CacheBench.Play(cache, script).Stalls));
    });

    [Test]
    public void OnlyTheModuloCounterEvictsWhileAWayIsEmpty([ValueSource(nameof(Policies))] string policy)
    {
        ulong evictions = 0;
        Seeds.ForEach(5, random =>
            evictions += CacheBench.Play(
                $"l1d.size=512 l1d.line=16 l1d.ways={32 >> random.Next(4)} l1d.replacement={policy}", Script(random))
                .Count("l1d.evictions"));
        Assert.That(evictions > 0, Is.EqualTo(policy == "counter"), "the script touches just as many lines as fit");
    }

    [Test]
    public void NoPolicyBeatsBelady([ValueSource(nameof(Policies))] string policy) => Seeds.ForEach(15, random =>
    {
        int ways = 2 + random.Next(5);
        (string cache, string script) =
            ($"l1d.size={(16 * ways) << random.Next(3)} l1d.line=16 l1d.ways={ways} l1d.write=back", Script(random));
        Assert.That(
            CacheBench.Play($"{cache} l1d.replacement={policy}", script).Hierarchy.L1D!.Counters.Misses,
            Is.GreaterThanOrEqualTo(
                CacheBench.Play($"{cache} l1d.replacement=belady", script).Hierarchy.L1D!.Counters.Misses));
    });

    [Test]
    public void NoPolicyEvictsALockedLine([ValueSource(nameof(Policies))] string policy) => Seeds.ForEach(5, random =>
    {
        var bench = CacheBench.Play(
            $"l1d.size=80 l1d.line=16 l1d.ways=5 l1d.replacement={policy} l1d.lock.ranges=[[0,32]]",
            $"R0 R10 {Script(random)} R0 R10");
        Assert.That(bench.Outcomes, Does.EndWith("hh"));
    });

    [Test]
    public void TheBooksBalanceUnderEveryMechanism() => Seeds.ForEach(400, random =>
    {
        string settings = new RandomMachines(random).Create();
        string script = Script(random);
        var bench = new CacheBench(Runs.BareMachine(settings), script, classify: true);
        if (bench.Hierarchy.L1D is { Description.SplitsWords: false, Counters: var counters })
        {
            // The bench saw each reference hit or miss; the cache counted reads and writes.
            Assert.That(counters.Accesses - counters.Misses, Is.EqualTo(bench.Outcomes.Count('h')), settings);
            Assert.That(counters.Writes.Value, Is.EqualTo(script.Count('W')), settings);
        }

        foreach (Cache cache in bench.Hierarchy.Caches)
        {
            var metrics = (Table)bench.Metrics[cache.Name];
            ulong Sum(params string[] names) => names.Aggregate(0UL, (sum, name) => sum + metrics.Count(name));
            Assert.That(Sum("compulsory", "capacity", "conflict"), Is.EqualTo(cache.Counters.Misses), settings);
            if (metrics.Contains("prefetch_fills"))
            {
                Assert.That(Sum("prefetches_useful", "prefetches_evicted_unused", "prefetches_still_unused"),
                    Is.EqualTo(Sum("prefetch_fills")), settings);
            }
        }
    });

    [Test]
    public void ThePathCompiledWithoutHooksDoesWhatItDoesWithThem()
    {
        int plainCaches = 0;
        Seeds.ForEach(300, random =>
        {
            // Classifying needs an observer, which puts every cache on the full path.
            (MachineDescription machine, string script) =
                (Runs.BareMachine(new RandomMachines(random).Create()), Script(random));
            (CacheBench plain, CacheBench full) = (new(machine, script), new(machine, script, classify: true));
            static string State(CacheBench bench) =>
                string.Join(' ', bench.Stalls) + string.Concat(bench.Hierarchy.Caches.Select(
                cache => Runs.Json(cache.Counters.Report(0)) + string.Concat(CacheReport.Contents(cache))));

            Assert.That(full.Hierarchy.Caches.Select(cache => cache.HasHooks), Is.All.True);
            Assert.That(State(plain), Is.EqualTo(State(full)), machine.Name);
            plainCaches += plain.Hierarchy.Caches.Count(cache => !cache.HasHooks);
        });
        Assert.That(plainCaches, Is.GreaterThan(100));
    }

    [Test]
    public void WayOrderAgreesWithAList([Values(1, 2, 3, 15, 16, 17, 40)] int ways) => Seeds.ForEach(3, random =>
    {
        var order = new Spear2Emu.Caches.Replacement.WayOrder(sets: 2, ways);
        List<int> oldestFirst = [.. Enumerable.Range(0, ways)];
        for (int step = 0; step < 200; step++)
        {
            Assert.That(order.OldestFirst(1), Is.EqualTo(oldestFirst));
            int way = random.Next(ways);
            order.MakeNewest(1, way);
            oldestFirst = [.. oldestFirst.Where(other => other != way), way];
        }
    });

    [Test]
    public void NoMechanismChangesWhatAProgramDoesUnlessItReadsTime() => Seeds.ForEach(150, random =>
    {
        ProgramImage program = new RandomPrograms(random, 32, readsTime: false).Create();
        string settings = $"{new RandomMachines(random).Create()} memory.data-size={RandomPrograms.DataBytes}";
        string Behaviour(MachineDescription machine)
        {
            var console = new BufferConsole();
            using var simulation =
                new Simulation(machine, program, new RunOptions { Console = console, MaxCycles = 1_000_000_000 });
            RunResult result = simulation.Run();
            return string.Join(
                ' ', result.Stop, result.Instructions, string.Join(',', result.State!.Registers),
                string.Join(',', console.Output),
                Convert.ToHexString(simulation.Machine.Data.Bytes));
        }

        Assert.That(Behaviour(Runs.BareMachine(settings)),
            Is.EqualTo(Behaviour(Runs.Machine("spear2-internal", "memory.data-size=4KiB"))), settings);
    });

    [Test]
    public void RandomMachinesUseEveryMechanism()
    {
        HashSet<string> used = [];
        Seeds.ForEach(400, random => used.UnionWith(
            Runs.BareMachine(new RandomMachines(random).Create()).Hierarchy.Caches.SelectMany(cache => cache.Mechanisms)
                .Select(choice => choice.Mechanism.Name)));

        // The accounting cache runs on one engine only, and has these properties among its own tests.
        Assert.That(used, Is.EquivalentTo(
            new MachineLoader().Catalog.All.Select(mechanism => mechanism.Name).Except(["accounting"])));
    }

    /// <summary>Reads and writes in 512 bytes, with some locality and a few PCs.</summary>
    private static string Script(SeededRandom random)
    {
        int address = 0;
        return string.Join(' ', Enumerable.Range(0, 400).Select(_ =>
        {
            address = (random.Next(3) == 0 ? 4 * random.Next(128) : address + (4 * random.Next(6))) % 512;
            return $"{(random.Next(4) == 0 ? 'W' : 'R')}{address:x}@{0x1000 + (2 * random.Next(3)):x}";
        }));
    }
}
