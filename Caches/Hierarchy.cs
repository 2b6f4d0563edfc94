using Spear2Emu.Caches.Description;
using Spear2Emu.Common.Metrics;
using Spear2Emu.Memory;

namespace Spear2Emu.Caches;

/// <summary>The caches and the memory of one machine, wired together.</summary>
internal sealed class Hierarchy
{
    private readonly Bus _memoryBus;
    private readonly Bus _sharedBus;

    /// <param name="classify">Whether to sort every cache's misses into compulsory, capacity and conflict.</param>
    public Hierarchy(HierarchyDescription description, ulong seed, CounterBank counters, bool classify = false)
    {
        Memory = new MainMemory(description.Memory);
        var surroundings = new CacheSurroundings(seed, counters, Memory);
        _memoryBus = new Bus(Memory);
        L2 = description.L2 is null ? null : new Cache(description.L2, _memoryBus, surroundings);
        _sharedBus = L2 is null ? _memoryBus : new Bus(L2);
        L1I = description.L1I is null ? null : new Cache(description.L1I, _sharedBus, surroundings);
        L1D = description.L1D is null ? null : new Cache(description.L1D, _sharedBus, surroundings);
        Caches = [.. new[] { L1I, L1D, L2 }.OfType<Cache>()];
        foreach (Cache cache in classify ? Caches : [])
        {
            cache.Mechanisms.Classify(new MissClassifier(cache, counters));
        }

        bool ignoresTime = Caches.All(cache => cache.Mechanisms.IgnoreTime);
        int? uncachedCycles = L2 is null && ignoresTime ? Memory.SingleAccessCycles : null;
        Instructions = new CorePort(L1I, _sharedBus, ignoresTime, uncachedCycles);
        Data = new CorePort(L1D, _sharedBus, ignoresTime, uncachedCycles);
    }

    public MainMemory Memory { get; }

    public Cache? L1I { get; }

    public Cache? L1D { get; }

    public Cache? L2 { get; }

    /// <summary>Those that are present, from the core outwards.</summary>
    public IReadOnlyList<Cache> Caches { get; }

    public CorePort Instructions { get; }

    public CorePort Data { get; }

    /// <summary>The cycle in which the last background transfer ends.</summary>
    public ulong BusyUntil => Math.Max(_memoryBus.BusyUntil, _sharedBus.BusyUntil);

    /// <summary>Drops every cached copy of an instruction that was overwritten.</summary>
    public void InvalidateCode(ulong address)
    {
        L1I?.Invalidate(address);
        L2?.Invalidate(address);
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
}
