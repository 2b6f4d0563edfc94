using Spear2Emu.Caches.Adaptive;
using Spear2Emu.Caches.Combinations;
using Spear2Emu.Caches.Core;
using Spear2Emu.Caches.Description;
using Spear2Emu.Caches.Energy;
using Spear2Emu.Caches.FailureRates;
using Spear2Emu.Caches.Organisation;
using Spear2Emu.Caches.Rehearsals;
using Spear2Emu.Caches.Reporting;
using Spear2Emu.Caches.Variation;
using Spear2Emu.Caches.Vulnerability;
using Spear2Emu.Common.Metrics;
using Spear2Emu.Memory;

namespace Spear2Emu.Caches.Levels;

/// <summary>The caches and the memory of one machine, wired together.</summary>
internal sealed class Hierarchy
{
    // The ways into memory and into each level below the first.
    private readonly List<Bus> _buses = [];

    /// <param name="classify">Whether to sort every cache's misses into compulsory, capacity and conflict.</param>
    /// <param name="rehearsalLog">From <see cref="RehearsalLog.Rehearse"/>, if the description needs one.</param>
    /// <param name="interval">The instructions in each row of a time series, which needs energy; 0 for none.</param>
    public Hierarchy(
        HierarchyDescription description, ulong seed, CounterBank counters, bool classify = false,
        RehearsalLog? rehearsalLog = null, ProgramFlow? program = null, ulong interval = 0)
    {
        // Studies add mechanisms to a description after it has been read.
        CombinationChecker.Check(description);
        Memory = new MainMemory(description.Memory);
        var surroundings = new CacheSurroundings(
            seed, counters, Clock, Memory, description.LastLevel, rehearsalLog, program, description.Energy);
        Exposure = surroundings.Exposure;
        TransferCounter? transfers = description.Energy is null ? null : new TransferCounter(Memory);
        AllMisses = surroundings.AllMisses;
        Caches = Build(description, (IMemoryPort?)transfers ?? Memory, surroundings);
        L1I = Find("l1i");
        L1D = Find("l1d");
        L2 = Find(HierarchyDescription.L2Name);
        Cache? unified = Find(HierarchyDescription.UnifiedName);

        // A fetch can displace the line that data used last, and the other way round.
        unified?.Mechanisms.IgnoreRepeatedHits = false;
        ApplyInclusion(counters);
        foreach (Cache cache in classify ? Caches : [])
        {
            cache.Mechanisms.Classify(new MissClassifier(cache, counters));
        }

        foreach (Cache cache in Caches)
        {
            Array.ForEach(cache.Mechanisms.OfRole<IJoinsHierarchy>(), mechanism => mechanism.Join(this, description));
        }

        bool ignoresTime = Caches.All(cache => cache.Mechanisms.IgnoreTime);
        Energy = transfers is null ? null : new EnergyMeter(description.Energy!, this, transfers, counters);
        Ticks = IntervalTicks.For(this, interval);

        // Merely counting the accesses to memory would go round the count of its transfers.
        int? uncachedCycles = L2 is null && ignoresTime && transfers is null ? Memory.SingleAccessCycles : null;
        Instructions = new CorePort(unified ?? L1I, _buses[^1], ignoresTime, uncachedCycles);
        Data = new CorePort(unified ?? L1D, _buses[^1], ignoresTime, uncachedCycles);
    }

    public Clock Clock { get; } = new();

    public ExposureClock Exposure { get; }

    public MainMemory Memory { get; }

    /// <summary>The demand misses of all caches since reset.</summary>
    public Counter AllMisses { get; }

    public Cache? L1I { get; }

    public Cache? L1D { get; }

    public Cache? L2 { get; }

    /// <summary>Those that are present, from the core outwards.</summary>
    public IReadOnlyList<Cache> Caches { get; }

    public CorePort Instructions { get; }

    public CorePort Data { get; }

    /// <summary>Set if a failure model has to be told which fetches commit.</summary>
    public FetchCommits? Commits { get; set; }

    public EnergyMeter? Energy { get; }

    /// <summary>Set if something acts at intervals, and so has to be told of every cycle.</summary>
    public IntervalTicks? Ticks { get; }

    /// <summary>The cycle in which the last background transfer ends.</summary>
    public ulong BusyUntil
    {
        get
        {
            ulong latest = 0;
            foreach (Bus bus in _buses)
            {
                latest = Math.Max(latest, bus.BusyUntil);
            }

            return latest;
        }
    }

    /// <summary>Whether the request that is being served is one that the core does not wait for.</summary>
    public bool WorksInBackground => _buses.Exists(bus => bus.CarriesBackground);

    public IEnumerable<string> Warnings =>
        Caches.SelectMany(cache => cache.Mechanisms.OfRole<IWarns>()).Select(mechanism => mechanism.Warning)
            .Append(Ticks?.Series?.Warning).Prepend(Departure).OfType<string>();

    /// <summary>How the machine departs from the SPEAR2, if it has a timing model of its own.</summary>
    public string? Departure { get; set; }

    public bool HasInvalidatedCode { get; private set; }

    public Cache? Find(string name) => Caches.FirstOrDefault(cache => cache.Name == name);

    /// <summary>For <see cref="MemorySystem.InvalidateCode"/>.</summary>
    public void InvalidateCode(ulong address)
    {
        HasInvalidatedCode = true;

        // With lines of one byte, an instruction lies in two.
        for (ulong offset = 0; offset < AddressSpace.InstructionBytes; offset++)
        {
            foreach (Cache cache in Caches.Where(cache => cache != L1D))
            {
                cache.Discard(address | offset);
            }
        }
    }

    public Table Report(ulong instructions)
    {
        Table caches = [];
        foreach (Cache cache in Caches)
        {
            caches[cache.Name] = CacheReport.Metrics(cache, instructions);
        }

        return caches;
    }

    /// <summary>Builds the caches from memory upwards, since each needs the one below it.</summary>
    private List<Cache> Build(HierarchyDescription description, IMemoryPort memory, CacheSurroundings surroundings)
    {
        List<Cache> shared = [];
        _buses.Add(new Bus(memory));
        for (int i = description.Caches.Count - 1; i >= 0 && !description.Caches[i].IsFirstLevel; i--)
        {
            shared.Insert(0, new Cache(description.Caches[i], _buses[^1], surroundings));
            _buses.Add(new Bus(shared[0]));
        }

        IEnumerable<CacheDescription> first = description.Caches.Where(cache => cache.IsFirstLevel);
        return [.. first.Select(cache => new Cache(cache, _buses[^1], surroundings)), .. shared];
    }

    private void ApplyInclusion(CounterBank counters)
    {
        foreach (Cache cache in Caches)
        {
            int level = cache.Description.Level;
            if (cache.Description.Settings.Inclusion == Inclusion.Inclusive)
            {
                Cache[] above = [.. Caches.Where(other => other.Description.Level < level)];
                cache.Mechanisms.Include(new BackInvalidation(above, cache.Geometry.LineBytes, counters));

                // The line that an L1 used last may be taken from it at any time.
                Array.ForEach(above, other => other.Mechanisms.IgnoreRepeatedHits = false);
            }
            else if (cache.Description.Settings.Inclusion == Inclusion.Exclusive)
            {
                foreach (Cache above in Caches.Where(other => other.Description.Level == level - 1))
                {
                    above.Mechanisms.HandVictimsTo(cache);
                }
            }
        }
    }
}
