using Spear2Emu.Caches;
using Spear2Emu.Caches.Combinations;
using Spear2Emu.Caches.Core;
using Spear2Emu.Common;
using Spear2Emu.Common.Metrics;
using Spear2Emu.Emulator.Description;
using Spear2Emu.Emulator.Results;
using Spear2Emu.Emulator.Running;
using Spear2Emu.Emulator.Threads;
using Spear2Emu.Emulator.Timing;
using Spear2Emu.Loader;
using Spear2Emu.Memory;
using Spear2Emu.Tests.Support;

namespace Spear2Emu.Tests.Caches;

/// <summary>Whatever the checker lets pass runs, computes the same, and keeps its books.</summary>
internal sealed class CombinationTests
{
    private static readonly string Memory = $"memory.data-size={RandomPrograms.DataBytes}";
    private static readonly string[] CacheNames = ["l1i", "l1d", "l1d", "l2"];

    private static IEnumerable<string> ForEveryCore => new MachineLoader().Catalog.All
        .Where(each => each.Is<IReplacementPolicy>() || each.Is<IPrefetcher>() || each.Is<IPrefetchBuffer>())
        .Select(each => each.Name == "sub-line" ? "prefetch = \"sub-line\"" : each.Name)
        .Except(["belady"])
        .Concat(["tag-protection", "data-protection", "avf", "trb", "smartag", "last-store", "parity-cache"])
        .Concat(["victim-cache", "lock", "faults", "registered"]);

    [Test]
    public void EveryMechanismHasASample()
    {
        IEnumerable<string> sampled = MechanismSamples.All
            .SelectMany(sample => MachineWith(sample.In(sample.Home)).Hierarchy.Caches)
            .SelectMany(cache => cache.Mechanisms).Select(choice => choice.Mechanism.Name).Distinct();
        Assert.That(sampled, Is.EquivalentTo(new MachineLoader().Catalog.All.Select(mechanism => mechanism.Name)));
    }

    [Test]
    public void RandomPairsAndTriplesAreRefusedByTheCheckerOrRun()
    {
        int drawn = 0;
        int ran = 0;
        Seeds.ForEach(400, random =>
        {
            MechanismSample[] samples =
                [.. Enumerable.Range(0, 2 + random.Next(2)).Select(_ => Pick(random, MechanismSamples.All))];
            if (random.Next(5) == 0)
            {
                samples = [.. samples, new MechanismSample("", MechanismSamples.NonBlocking) { ShapesMachine = true }];
            }

            // Mechanisms meet mostly within one cache.
            string cache = Pick(random, CacheNames);
            string settings = string.Join(
                ' ', samples.Select(sample => sample.In(random.Next(4) == 0 ? Pick(random, CacheNames) : cache)));
            drawn++;
            try
            {
                CheckRun(random, settings, hasThread: random.Next(5) == 0);
                ran++;
            }
            catch (InputException refusal) when (IsExpected(refusal, samples))
            {
                // The other outcome that is allowed.
            }
        });
        Assert.That(ran, Is.InRange(drawn / 2, drawn - (drawn / 10)));
    }

    [Test]
    public void ItRunsUnderNonBlockingCachesAndUnderThreads([ValueSource(nameof(ForEveryCore))] string name)
    {
        MechanismSample sample = MechanismSamples.All.Single(each => each.Name == name);
        string everywhere = string.Join(' ', sample.Caches.Split(' ').Select(sample.In));
        Seeds.ForEach(2, random =>
        {
            string controller = $"l1d.controller.mshrs={1 + random.Next(4)} l2.controller.reply-jitter=9";
            CheckRun(random, $"{everywhere} {MechanismSamples.NonBlocking} {controller}", hasThread: false);
            CheckRun(random, everywhere, hasThread: true);
        });
    }

    [Test]
    public void ARefusalNamesBothTheirPlaceAndTheReason() => Assert.That(
        () => MachineWith("l1d.trb=on l1d.smartag=on"),
        Throws.TypeOf<InputException>().With.Message.EqualTo(
            "--set l1d.trb=on: l1d.trb cannot be combined with l1d.smartag, since both repair damaged tags. "
            + "Leave out one of them."));

    [Test]
    public void ALockAndDisabledFramesBothKeepTheirWays()
    {
        // Of three ways one is off and one holds A for good, so B and C take turns in the last.
        var bench = CacheBench.PlayLetters(3, "l1d.lock.ranges=[[0,16]] l1d.faults.map=[[0,1]]", "ABCBA");
        Assert.That((bench.Outcomes, bench.Letters()), Is.EqualTo(("mmmmh", "AB")));
    }

    private static T Pick<T>(SeededRandom random, IReadOnlyList<T> choices) => choices[random.Next(choices.Count)];

    private static MachineDescription MachineWith(string settings) =>
        Runs.BareMachine($"{MechanismSamples.Machine} {Memory} {settings}");

    private static bool IsExpected(InputException refusal, MechanismSample[] samples) =>
        refusal.Message.Contains(CombinationChecker.Refusal) || samples.Any(sample => sample.ShapesMachine);

    private static void CheckRun(SeededRandom random, string settings, bool hasThread)
    {
        MachineDescription machine = MachineWith(settings);
        ProgramImage program = new RandomPrograms(random, 32, readsTime: false).Create();
        var options =
            new RunOptions { TranslateAtOnce = true, MaxCycles = 1_000_000_000, Classify = random.Next(4) == 0 };
        if (hasThread)
        {
            ProgramImage other = new RandomPrograms(random, 32, readsTime: false).Create();
            options = options with { Threads = [new ProgramSource("other", [], _ => other)] };
            settings += " with a thread";
        }

        Outcome reference = Run(machine, program, options with { Engine = Engine.Pipeline });
        Outcome uncached = Run(Runs.Machine("spear2-internal", Memory), program, options);
        CheckBooks(reference, settings);
        if (hasThread && reference.Result.Stop != StopReason.Halt)
        {
            // A fault stops all threads, each wherever its timing has brought it.
            Assert.That(uncached.Result.Stop, Is.EqualTo(reference.Result.Stop), settings);
            return;
        }

        Assert.That(reference.Computed, Is.EqualTo(uncached.Computed), settings);
        if (TimingModels.NameOf(machine, options.Threads) is null)
        {
            Outcome fast = Run(machine, program, options with { Engine = Engine.Fast });
            Assert.That(
                Runs.Json(fast.Result.Describe()), Is.EqualTo(Runs.Json(reference.Result.Describe())), settings);
        }
    }

    private static Outcome Run(MachineDescription machine, ProgramImage program, RunOptions options)
    {
        var console = new BufferConsole();
        using var simulation = new Simulation(machine, program, options with { Console = console });
        RunResult result = simulation.Run();

        // How much of another thread falls within the first one's marks depends on the timing.
        ulong instructions = options.Threads.Count > 0 && result.TotalCycles is not null ? 0 : result.Instructions;
        string computed = string.Join(
            ' ', result.Stop, instructions, string.Join(',', result.State!.Registers),
            string.Join(',', console.Output), Convert.ToHexString(simulation.Machine.Data.Bytes));
        return new Outcome(result, computed, simulation.Machine.Memory.Hierarchy.Caches);
    }

    private static void CheckBooks(Outcome run, string settings)
    {
        foreach (Cache cache in run.Caches)
        {
            var metrics = (Table)run.Result.Caches[cache.Name];
            string where = $"{cache.Name} of {settings}";
            ulong Sum(params string[] names) => names.Aggregate(0UL, (sum, name) => sum + metrics.Count(name));
            Assert.That(cache.Counters.Misses, Is.LessThanOrEqualTo(cache.Counters.Accesses), where);
            if (metrics.Contains("compulsory"))
            {
                Assert.That(Sum("compulsory", "capacity", "conflict"), Is.EqualTo(cache.Counters.Misses), where);
            }

            // A prefetch and its use may lie on different sides of a mark.
            if (metrics.Contains("prefetch_fills") && run.Result.TotalCycles is null)
            {
                Assert.That(
                    Sum("prefetches_useful", "prefetches_evicted_unused", "prefetches_still_unused"),
                    Is.EqualTo(Sum("prefetch_fills")), where);
                Assert.That(Sum("prefetch_fills"), Is.LessThanOrEqualTo(Sum("prefetches")), where);
                Assert.That(Sum("prefetches_late"), Is.LessThanOrEqualTo(Sum("prefetches_useful")), where);
            }

            if (metrics.Contains("avf"))
            {
                IEnumerable<object> shares = ((Table)metrics["avf"]).Concat((Table)metrics.At("avf.tag_phases"))
                    .Select(metric => metric.Value).Where(value => value is double);
                Assert.That(shares, Is.All.InRange(0.0, 1.0), where);
            }
        }

        CheckTraffic(run, settings);
    }

    /// <summary>With whole lines and nothing in between, each line that an L1 reads is one read of the L2.</summary>
    private static void CheckTraffic(Outcome run, string settings)
    {
        bool isDirect = run.Result is { Stop: StopReason.Halt, TotalCycles: null } && run.Caches.Count == 3
            && run.Result.Machine.Hierarchy.KeyOf<ILineHolder>() is null
            && run.Result.Machine.Hierarchy.KeyOf<IPostsWrites>() is null
            && run.Result.Machine.Hierarchy.KeyOf<ISplitsLines>() is null
            && !settings.Contains(".lock") && !settings.Contains("padded");
        if (isDirect)
        {
            ulong bytesUp = run.Caches[0].Counters.BytesIn.Value + run.Caches[1].Counters.BytesIn.Value;
            Assert.That(run.Caches[2].Counters.Reads.Value * 16, Is.EqualTo(bytesUp), settings);
        }
    }

    private sealed record Outcome(RunResult Result, string Computed, IReadOnlyList<Cache> Caches);
}
