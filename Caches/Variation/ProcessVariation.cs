using Spear2Emu.Caches.Description;
using Spear2Emu.Common.Metrics;
using Spear2Emu.Common.Settings;

namespace Spear2Emu.Caches.Variation;

/// <summary>Gives a cache a chip's latencies, and puts together the parts that its settings call for.</summary>
[Mechanism(Name, "Process variation: slow frames, their rearrangement, and ways to time a hit or a fetch.")]
internal sealed class ProcessVariation : IHasParts, IReportsMetrics, IDeclaresTraits, IHasLatencyMap
{
    public const string Name = "variation";

    public ProcessVariation(CacheContext cache, VariationSettings settings)
    {
        Map = new LatencyMap(cache, settings);
        if (settings.Scheme is not { } scheme)
        {
            cache.Require(!settings.Pipelined, "a scheme for pipelined to have an effect");
            Parts = [new HitTiming(cache, settings, Map)];
            return;
        }

        cache.Require(cache.HoldsOnlyCode, "timing in place of scheme, which is for l1i");
        cache.Require(settings.Timing is null or TimingKind.PerSet, "no timing, since its scheme decides that");
        InstructionTlb? tlb = cache.Cache.Mechanisms.OfRole<InstructionTlb>().FirstOrDefault();
        var timing = new FetchTiming(cache, settings, Map, tlb);
        Parts = scheme == FetchScheme.Padded ? [timing, new PaddedRows(cache, settings, Map)] : [timing];
    }

    public LatencyMap Map { get; }

    public object[] Parts { get; }

    public static Type[] TraitsIn(CacheDescription cache)
    {
        VariationSettings settings = cache.SettingsOf<VariationSettings>()!;
        List<Type> traits = [typeof(IFrameTiming)];
        if (settings.Scheme is not null)
        {
            traits.Add(typeof(ITimesFetches));
        }

        if (settings.Scheme == FetchScheme.Padded)
        {
            traits.Add(typeof(IMovesLinesBetweenSets));
        }

        if (settings.NeedsPcs)
        {
            traits.Add(typeof(INeedsPcs));
        }

        if (settings.NeedsProgram)
        {
            traits.Add(typeof(INeedsProgram));
        }

        return [.. traits];
    }

    public void Report(Table metrics)
    {
        foreach (IReportsMetrics part in Parts.OfType<IReportsMetrics>())
        {
            part.Report(metrics);
        }

        metrics["slow_sets"] = (ulong)Map.SlowSets;
        metrics["slow_ways_per_set"] = Map.SlowWaysPerSet.Select(ways => (ulong)ways).ToArray();
    }
}
