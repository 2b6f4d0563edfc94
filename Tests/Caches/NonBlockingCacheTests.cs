using Spear2Emu.Caches;
using Spear2Emu.Caches.Controllers;
using Spear2Emu.Caches.Core;
using Spear2Emu.Caches.Levels;
using Spear2Emu.Caches.Reporting;
using Spear2Emu.Common;
using Spear2Emu.Memory;
using Spear2Emu.Tests.Support;

namespace Spear2Emu.Tests.Caches;

internal sealed class NonBlockingCacheTests
{
    private const string OneMshr = "l1d.controller.mshrs=1";

    // Without an L2, the next level replies 20 cycles after a read.
    [TestCase("", "", "0", "24", 1)]
    [TestCase("", "W400", "0", "26", 1)]
    [TestCase("", "", "0 20", "24 27", 2)]
    [TestCase(OneMshr, "", "0 20", "24 48", 2)]
    [TestCase("", "", "0 A0", "24 2", 1)]
    [TestCase(OneMshr, "", "0 A0", "24 25", 1)]
    [TestCase($"{OneMshr} l1d.controller.stall-when-full=false", "", "0 A0", "24 2", 1)]
    [TestCase("", "", "0 4 A0", "24 25 26", 1)]
    [TestCase("", "", "0 400", "24 48", 2)]
    [TestCase("l1d.controller.same-line-entries=2", "", "0 4 A0", "24 25 3", 1)]
    public void LoadsOfferedBackToBackAreUsableInTheseCycles(
        string settings, string before, string loads, string usable, int reads)
    {
        var bench = new Bench($"l2=off {settings}", $"RA0 {before}");
        ulong bytesBefore = bench.Hierarchy.L1D!.Counters.BytesIn.Value;
        Assert.That(bench.Load(loads), Is.EqualTo(usable));
        Assert.That(bench.Hierarchy.L1D.Counters.BytesIn.Value - bytesBefore, Is.EqualTo(32 * reads));
    }

    [Test]
    public void AReplyPausesTheSequenceThatIsBeingSent()
    {
        // With replies after 2 cycles, the first comes in cycle 5, between the second miss's pick and its victim.
        Assert.That(new Bench("l2=off memory.latency=2").Load("0 20"), Is.EqualTo("6 10"));
    }

    // From cycle 1, the L1 sends in cycle 4. The L2 takes that in 6, and has a hit's data in 8; the FIFO takes 1, and
    // the fill 1. After a miss the L2 sends in 12, fills in 32 and has the data in 34.
    [TestCase("R0 R400", "9")]
    [TestCase("", "35")]
    public void TheL2WorksInItsOwnClock(string before, string usable) => Assert.That(
        new Bench("l2.controller.reply-jitter=0 l2.replacement=lru", before).Load("0"), Is.EqualTo(usable));

    [TestCase(101, 1)]
    [TestCase(102, 0)]
    public void TheL2sVictimIsItsClockModuloItsWaysEvenIfAWayIsEmpty(int secondClock, int evictions)
    {
        Hierarchy hierarchy = new Bench("").Hierarchy;
        NonBlockingCache l2 = hierarchy.L2!.Mechanisms.OfRole<NonBlockingCache>()[0];
        for (ulong clock = 1; clock < 200; clock++)
        {
            l2.Tick(2 * clock);
            if (clock == 1 || clock == (ulong)secondClock)
            {
                l2.Offer(new Request(new Access(AccessKind.Read, clock << 11, 32, 0, 0), null), 2 * clock);
            }
        }

        Assert.That(hierarchy.L2.Counters.Evictions.Value, Is.EqualTo(evictions));
        Assert.That(CacheReport.Contents(hierarchy.L2).Count(), Is.EqualTo(2 - evictions));
    }

    [Test]
    public void RepliesOvertakeEachOther()
    {
        int overtaken = 0;
        Seeds.ForEach(20, random =>
        {
            string[] usable = new Bench($"seed={random.Next(1000)}").Load("0 20").Split(' ');
            overtaken += int.Parse(usable[1]) < int.Parse(usable[0]) ? 1 : 0;
        });
        Assert.That(overtaken, Is.Positive);
    }

    [TestCase(5UL, 3UL, 1UL)]
    [TestCase(3UL, 5UL, 0UL)]
    [TestCase(3UL, 3UL, 0UL)]
    public void OfTwoRepliesThatHaveComeTheEarlierIsFilledFirst(ulong older, ulong newer, ulong line)
    {
        var mshrs = new MshrFile(2);
        foreach ((int number, ulong arrival) in ((ulong[])[older, newer]).Index())
        {
            mshrs.Add(default, (ulong)number, set: number, way: 0);
            Mshr miss = mshrs.OldestUnsent()!;
            miss.IsSent = true;
            miss.Reply.Expect();
            miss.Reply.Arrive(arrival);
        }

        Assert.That(mshrs.FirstAnswered(cycle: 9)!.Line, Is.EqualTo(line));
    }

    [Test]
    public void InAnyReplyOrderEachLoadSeesTheLatestStoreAndFlushedMemoryIsRight() => Seeds.ForEach(150, random =>
    {
        int ways = 1 << random.Next(3);
        var bench = new Bench(
            $"l2=off l1d.size=128 l1d.ways={ways} l1d.replacement={(random.Next(2) == 0 ? "lru" : "counter")} "
            + $"l1d.controller.mshrs={1 + random.Next(4)} l1d.controller.same-line-entries={1 + random.Next(3)} "
            + $"l1d.controller.stall-when-full={random.Next(2) == 0}");
        var carried = new CarriedValues(bench.Hierarchy.L1D!, random);
        bench.Caches.Data.Next = carried;
        (Dictionary<ulong, ulong> stored, Dictionary<ulong, ulong> expected) = ([], []);
        for (ulong serial = 1; serial <= 300; serial++)
        {
            (ulong address, bool isStore) = (32 * (ulong)random.Next(10), random.Next(3) == 0);
            bench.Offer(new Access(isStore ? AccessKind.Write : AccessKind.Read, address, 4, serial, 0), data: null);
            if (isStore)
            {
                stored[address] = serial;
            }
            else
            {
                expected[serial] = stored.GetValueOrDefault(address);
            }
        }

        bench.Drain();
        Assert.That(carried.Loaded.OrderBy(load => load.Key), Is.EqualTo(expected.OrderBy(load => load.Key)));
        Assert.That(carried.Flush(), Is.EquivalentTo(stored));
    });

    private sealed class Bench
    {
        private ulong _cycle;

        /// <param name="before">Leaves lines in the caches, as a script of <see cref="CacheBench"/>.</param>
        public Bench(string settings, string before = "")
        {
            Hierarchy = new CacheBench(Runs.Machine("nonblocking-2l", settings), before).Hierarchy;
            Caches = new NonBlockingHierarchy(Hierarchy);
        }

        public Hierarchy Hierarchy { get; }

        public NonBlockingHierarchy Caches { get; }

        /// <returns>When each load's data is usable, counting the first load's cycle as 0.</returns>
        public string Load(string addresses)
        {
            List<AwaitedData> loads = [];
            foreach (string address in addresses.Split(' '))
            {
                loads.Add(new AwaitedData());
                Offer(new Access(AccessKind.Read, Convert.ToUInt64(address, 16), 4, 0, 0), loads[^1]);
            }

            Drain();
            return string.Join(' ', loads.Select(load => load.ReadyAt - 1));
        }

        public void Offer(Access access, AwaitedData? data)
        {
            do
            {
                Caches.AdvanceTo(++_cycle);
            }
            while (Caches.Data.OfferLines(ref access, data, _cycle) != Refusal.None);
        }

        public void Drain() => Caches.AdvanceTo(_cycle += 10_000);
    }

    /// <summary>
    /// Moves a value with each line, as hardware would, where the product keeps only tags. A store writes its PC.
    /// </summary>
    private sealed class CarriedValues : ICacheObserver, INextLevel
    {
        private readonly Cache _cache;
        private readonly SeededRandom _random;
        private readonly Dictionary<ulong, ulong> _memory = [];
        private readonly Dictionary<ulong, ulong> _arriving = [];
        private readonly Dictionary<ulong, ulong> _cached = [];
        private ulong _leaving;

        public CarriedValues(Cache cache, SeededRandom random)
        {
            (_cache, _random) = (cache, random);
            cache.Mechanisms.WatchEveryAccess(this);
        }

        public Dictionary<ulong, ulong> Loaded { get; } = [];

        public bool IsStalling => _random.Next(4) == 0;

        public void Send(in Request request, ulong cycle)
        {
            ulong address = request.Access.Address;
            if (request.Access.IsWrite)
            {
                _memory[address] = _leaving;
                return;
            }

            _arriving.Add(address, _memory.GetValueOrDefault(address));
            request.Reply(cycle + 1 + (ulong)_random.Next(30));
        }

        public void OnLookup(int setIndex, int way, bool isHit, in Access access)
        {
            if (isHit && access.IsWrite)
            {
                _cached[access.Address] = access.Pc;
            }
            else if (isHit)
            {
                Loaded.Add(access.Pc, _cached[access.Address]);
            }
        }

        public void OnEvict(int setIndex, int way, ulong lineAddress, bool isDirty) =>
            _cached.Remove(lineAddress, out _leaving);

        public void OnAllocate(int setIndex, int way, in Access access)
        {
            _arriving.Remove(access.Address, out ulong value);
            _cached.Add(access.Address, value);
            OnLookup(setIndex, way, isHit: true, access);
        }

        public Dictionary<ulong, ulong> Flush()
        {
            foreach (ResidentLine line in CacheReport.Contents(_cache).Where(line => line.IsDirty))
            {
                _memory[line.Address] = _cached[line.Address];
            }

            return _memory;
        }
    }
}
