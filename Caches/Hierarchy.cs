using Spear2Emu.Caches.Adaptive;
using Spear2Emu.Caches.Adaptive.Accounting;
using Spear2Emu.Caches.Controllers;
using Spear2Emu.Caches.Description;
using Spear2Emu.Caches.Energy;
using Spear2Emu.Caches.FailureRates;
using Spear2Emu.Caches.Organisation;
using Spear2Emu.Caches.Variation;
using Spear2Emu.Caches.Vulnerability;
using Spear2Emu.Common.Metrics;
using Spear2Emu.Memory;

namespace Spear2Emu.Caches;

/// <summary>The caches and the memory of one machine, wired together.</summary>
internal sealed class Hierarchy
{
    private readonly Bus _memoryBus;
    private readonly Bus _sharedBus;

    /// <param name="classify">Whether to sort every cache's misses into compulsory, capacity and conflict.</param>
    /// <param name="foresight">From <see cref="Foresight.Rehearse"/>, if the description needs a rehearsal.</param>
    /// <param name="interval">The instructions in each row of a time series, which needs energy; 0 for none.</param>
    public Hierarchy(
        HierarchyDescription description, ulong seed, CounterBank counters, bool classify = false,
        Foresight? foresight = null, ProgramFlow? program = null, ulong interval = 0)
    {
        Memory = new MainMemory(description.Memory);
        var surroundings = new CacheSurroundings(
            seed, counters, Clock, Memory, description.L2 is not null, foresight, program, description.Energy);
        Exposure = surroundings.Exposure;
        TransferCounter? transfers = description.Energy is null ? null : new TransferCounter(Memory);
        _memoryBus = new Bus((IMemoryPort?)transfers ?? Memory);
        L2 = description.L2 is null ? null : new Cache(description.L2, _memoryBus, surroundings);
        _sharedBus = L2 is null ? _memoryBus : new Bus(L2);
        L1I = description.L1I is null ? null : new Cache(description.L1I, _sharedBus, surroundings);
        L1D = description.L1D is null ? null : new Cache(description.L1D, _sharedBus, surroundings);
        Caches = [.. new[] { L1I, L1D, L2 }.OfType<Cache>()];
        ApplyInclusion(counters);
        BlockingController.Connect(L1I, L1D);
        AccountingCache.Connect(this, description);
        foreach (Cache cache in classify ? Caches : [])
        {
            cache.Mechanisms.Classify(new MissClassifier(cache, counters));
        }

        Commits = ExposureTracker.Attach(Caches);
        bool ignoresTime = Caches.All(cache => cache.Mechanisms.IgnoreTime);
        Energy = transfers is null ? null : new EnergyMeter(description.Energy!, this, transfers, counters);
        Ticks = IntervalTicks.For(this, interval);

        // Both short ways to memory would go round the count of its transfers.
        if (transfers is null)
        {
            UsePlainPaths(ignoresTime);
        }

        int? uncachedCycles = L2 is null && ignoresTime && transfers is null ? Memory.SingleAccessCycles : null;
        Instructions = new CorePort(L1I, _sharedBus, ignoresTime, uncachedCycles);
        Data = new CorePort(L1D, _sharedBus, ignoresTime, uncachedCycles);
    }

    public Clock Clock { get; } = new();

    public ExposureClock Exposure { get; }

    public MainMemory Memory { get; }

    public Cache? L1I { get; }

    public Cache? L1D { get; }

    public Cache? L2 { get; }

    /// <summary>Those that are present, from the core outwards.</summary>
    public IReadOnlyList<Cache> Caches { get; }

    public CorePort Instructions { get; }

    public CorePort Data { get; }

    /// <summary>Set if a failure model has to be told which fetches commit.</summary>
    public FetchCommits? Commits { get; }

    public EnergyMeter? Energy { get; }

    /// <summary>Set if something acts at intervals, and so has to be told of every cycle.</summary>
    public IntervalTicks? Ticks { get; }

    /// <summary>The cycle in which the last background transfer ends.</summary>
    public ulong BusyUntil => Math.Max(_memoryBus.BusyUntil, _sharedBus.BusyUntil);

    public IEnumerable<string> Warnings =>
        Caches.SelectMany(cache => cache.Mechanisms.OfRole<IWarns>()).Select(mechanism => mechanism.Warning)
            .Append(Ticks?.Series?.Warning).Prepend(Departure).OfType<string>();

    /// <summary>How the machine departs from the SPEAR2, if it has a timing model of its own.</summary>
    public string? Departure { get; set; }

    public bool HasInvalidatedCode { get; private set; }

    /// <summary>For <see cref="MemorySystem.InvalidateCode"/>.</summary>
    public void InvalidateCode(ulong address)
    {
        HasInvalidatedCode = true;

        // With lines of one byte, an instruction lies in two.
        for (ulong offset = 0; offset < AddressSpace.InstructionBytes; offset++)
        {
            L1I?.Discard(address | offset);
            L2?.Discard(address | offset);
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

    /// <param name="ignoresTime">If not, some cache may keep the shared level busy, which only the full path
    /// notices.</param>
    private void UsePlainPaths(bool ignoresTime)
    {
        if (L2 is not null && (!PlainPath.Suits(L2)
            || L2.Description.Settings.Inclusion is Inclusion.Inclusive or Inclusion.Exclusive))
        {
            return;
        }

        L2?.UsePlainPath(next: null, Memory);
        foreach (Cache cache in Caches.Where(cache => ignoresTime && cache != L2 && PlainPath.Suits(cache)))
        {
            if (L2 is null || cache.Geometry.LineBytes <= L2.Geometry.LineBytes)
            {
                cache.UsePlainPath(L2?.Plain, Memory);
            }
        }
    }

    private void ApplyInclusion(CounterBank counters)
    {
        Cache[] above = [.. Caches.Where(cache => cache != L2)];
        switch (L2?.Description.Settings.Inclusion)
        {
            case Inclusion.Inclusive:
                L2.Mechanisms.BackInvalidation = new BackInvalidation(above, L2.Geometry.LineBytes, counters);

                // The line that an L1 used last may be taken from it at any time.
                Array.ForEach(above, cache => cache.Mechanisms.IgnoreRepeatedHits = false);
                break;
            case Inclusion.Exclusive:
                Array.ForEach(above, cache => cache.Mechanisms.VictimStore = L2);
                break;
        }
    }
}
