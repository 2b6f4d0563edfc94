using Spear2Emu.Common.Metrics;
using Spear2Emu.Common.Settings;
using Spear2Emu.Memory;

namespace Spear2Emu.Caches;

/// <summary>Creates one cache's mechanisms and sorts them by role, so that a hook without users costs a null check.</summary>
internal sealed class CacheMechanisms(IMemoryPort next)
{
    private readonly List<(string Name, object Instance, CacheContext Context)> _all = [];
    private MissClassifier? _classifier;

    /// <summary>The next level, behind whatever mechanisms have put themselves in between.</summary>
    public IMemoryPort Next { get; private set; } = next;

    public IReplacementPolicy Replacement { get; private set; } = null!;

    public ICacheObserver[] Observers { get; private set; } = [];

    /// <summary>Whether a further hit on the line used last in its set changes nothing but a count.</summary>
    public bool IgnoreRepeatedHits { get; private set; } = true;

    /// <summary>Whether nothing here depends on when an access arrives.</summary>
    public bool IgnoreTime { get; private set; } = true;

    public long StorageBits => _all.Sum(mechanism => (mechanism.Instance as IStorageCost)?.StorageBits ?? 0);

    public void Create(Cache cache, CacheSurroundings surroundings)
    {
        foreach (MechanismChoice choice in cache.Description.Mechanisms)
        {
            var context = new CacheContext(cache, choice, surroundings);
            object mechanism = choice.Create(context);
            _all.Add((choice.Mechanism.Name, mechanism, context));
            Replacement = mechanism as IReplacementPolicy ?? Replacement;
            Next = mechanism as IMemoryPort ?? Next;
            IgnoreTime &= mechanism is IIgnoresRepeatedHits;
            IgnoreRepeatedHits &= mechanism is IIgnoresRepeatedHits;
            if (mechanism is ICacheObserver observer)
            {
                Observers = [.. Observers, observer];
            }
        }
    }

    public void Classify(MissClassifier classifier)
    {
        _classifier = classifier;
        Observers = [.. Observers, classifier];

        // The shadow cache has one set, so a repeated hit in one of ours still reorders it.
        IgnoreRepeatedHits = false;
    }

    public void Report(Table cacheMetrics)
    {
        _classifier?.Report(cacheMetrics);
        foreach ((string name, object instance, CacheContext context) in _all)
        {
            Table metrics = context.ReportCounters();
            (instance as IReportsMetrics)?.Report(metrics);
            if (metrics.Count > 0)
            {
                cacheMetrics[name] = metrics;
            }
        }
    }
}
