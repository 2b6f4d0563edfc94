using Spear2Emu.Caches;
using Spear2Emu.Caches.Core;
using Spear2Emu.Caches.Defects;
using Spear2Emu.Caches.Description;
using Spear2Emu.Common;
using Spear2Emu.Common.Metrics;
using Spear2Emu.Common.Settings;
using Spear2Emu.Emulator.Description;
using Spear2Emu.Emulator.Timing;
using Spear2Emu.Memory;

namespace Spear2Emu.Studies.Models.Defects;

// Mechanisms that the models add to a machine to measure it. They change no timing, and users cannot name them.

internal static class Probes
{
    /// <summary>Refuses what would refuse a probe, so that no message names one.</summary>
    public static void RequireRoom(MachineDescription machine, CacheDescription cache)
    {
        TimingModels.Refuse(machine, "A model of permanent faults");
        if (cache.NameOfFirst(mechanism => mechanism.Is<IPlacesLines>()) is { } name)
        {
            throw new InputException(
                $"{machine.Name}: the model needs a cache whose ways stay the same, which {cache.Name}.{name} "
                + $"changes; add --set {cache.Name}.{name}=off.");
        }
    }

    /// <summary>They change no timing, and cannot follow an L1 in which the model disables frames.</summary>
    public static MachineDescription WithoutFailureModels(this MachineDescription machine) =>
        machine.With(
            HierarchyDescription.L2Name, all => all.Where(choice => !choice.Mechanism.Is<ITracksExposure>()));
}

/// <summary>Feeds the references that reach a cache, at any level, to LRU stacks for each set.</summary>
[Mechanism(Name, "")]
internal sealed class DepthProbe : ICacheObserver, IFollowsLines, IReportsMetrics
{
    public const string Name = "depths";

    /// <summary>The largest of Pour and Hill's caches, which are profiled along with the machine's own.</summary>
    public const int SurveyedBytes = 32 << 10;
    public const int SurveyedWays = 8;

    private readonly Cache _cache;
    private readonly LruStacks _stacks;

    public DepthProbe(CacheContext cache)
    {
        long size = Math.Max(
            SurveyedBytes, (long)System.Numerics.BitOperations.RoundUpToPowerOf2((ulong)cache.Geometry.SizeBytes));
        var settings = new StackSettings(cache.LineBytes, size, Math.Max(SurveyedWays, cache.Ways));
        (_cache, _stacks) = (cache.Cache, new LruStacks(settings, cache.Surroundings.Counters, bySet: true));
    }

    public SetDepths Depths => _stacks.BySet!;

    public int BitsPerBlock => CellFailures.BitsPerBlockOf(_cache);

    public void OnLookup(int setIndex, int way, bool isHit, in Access access)
    {
        if (!access.IsPrefetch)
        {
            _stacks.Access(access.Address, access.SizeBytes);
        }
    }

    public void OnExchange(int frame, int other)
    {
        // Nothing here is kept by frame.
    }

    public void Report(Table metrics) => metrics[Name] = this;
}

/// <summary>Marks what the L1I asks of the L2.</summary>
[Mechanism("code-requests", "")]
internal sealed class CodeRequestProbe(CacheContext cache) : IMemoryPort, IIgnoresRepeatedHits
{
    private readonly IMemoryPort _next = cache.Next;

    public int Serve(in Access access) => _next.Serve(access with { Traits = access.Traits | AccessTraits.Code });

    public long WorstCaseCycles(int sizeBytes) => _next.WorstCaseCycles(sizeBytes);
}

/// <summary>Counts the L2's read misses that the L1I caused; the others are the L1D's.</summary>
[Mechanism(Name, "")]
internal sealed class CodeMissProbe(CacheContext cache) : ICacheObserver, IFollowsLines, IIgnoresRepeatedHits
{
    public const string Name = "code-misses";

    private readonly Counter _misses = cache.CreateCounter(Name);

    public void OnLookup(int setIndex, int way, bool isHit, in Access access) =>
        _misses.Add(!isHit && !access.IsWrite && !access.IsPrefetch && access.Has(AccessTraits.Code) ? 1UL : 0);

    public void OnExchange(int frame, int other)
    {
        // Nothing here is kept by frame.
    }
}
