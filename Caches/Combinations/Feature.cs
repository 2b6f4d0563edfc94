using System.Reflection;
using Spear2Emu.Caches.Adapters;
using Spear2Emu.Caches.Description;
using Spear2Emu.Common.Settings;

namespace Spear2Emu.Caches.Combinations;

/// <summary>
/// Something that may not combine with everything else: a mechanism, a key of a cache, or a way to run a machine.
/// </summary>
/// <param name="Name">What messages call it, such as "l1d.lock" or "--thread".</param>
/// <param name="Types">It has every trait and role that one of these has.</param>
internal sealed record Feature(string Name, params Type[] Types)
{
    /// <summary>The file and line or the option that asked for it, if that is not its name.</summary>
    public string? Origin { get; init; }

    /// <summary>Null if it belongs to the whole machine.</summary>
    public CacheDescription? Cache { get; init; }

    /// <summary>The mechanisms of a cache, and then those of its keys that have traits.</summary>
    public static List<Feature> Of(CacheDescription cache)
    {
        List<Feature> features = [];
        foreach (MechanismChoice choice in cache.Mechanisms)
        {
            features.Add(Of(choice, cache));
        }

        if (cache.TracksPartsOfLines)
        {
            string key = cache.SubLineBytes < cache.Geometry.LineBytes ? "sub-line" : "write-miss = \"validate\"";
            features.Add(OfKey(cache, key, typeof(ISplitsLines)));
        }

        if (cache.Settings.Inclusion == Inclusion.Inclusive)
        {
            features.Add(OfKey(cache, "inclusion = \"inclusive\"", typeof(IIncludesLevelsAbove)));
        }
        else if (cache.Settings.Inclusion == Inclusion.Exclusive)
        {
            features.Add(OfKey(cache, "inclusion = \"exclusive\"", typeof(IExcludesLevelAbove)));
        }

        return features;
    }

    public bool Has<TTrait>() => Has(typeof(TTrait));

    public bool Has(Type trait)
    {
        foreach (Type type in Types)
        {
            if (type.IsAssignableTo(trait))
            {
                return true;
            }
        }

        return false;
    }

    private static Feature OfKey(CacheDescription cache, string key, Type trait) =>
        new($"{cache.Name}.{key}", trait) { Cache = cache };

    private static Feature Of(MechanismChoice choice, CacheDescription cache)
    {
        MechanismType mechanism = choice.Mechanism;
        List<Type> types = [mechanism.Type];
        if (mechanism.Is<ICacheObserver>() || mechanism.Is<IVictimFilter>() || mechanism.Is<IAccessFinisher>()
            || mechanism.Is<ILatencyModel>())
        {
            types.Add(typeof(IKeepsFrameState));
        }

        if (mechanism.Is<IVictimCache>())
        {
            types.Add(typeof(VictimCacheAdapter));
        }

        if (mechanism.Type.IsAssignableTo(typeof(IDeclaresTraits)))
        {
            const BindingFlags Static = BindingFlags.Public | BindingFlags.Static | BindingFlags.FlattenHierarchy;
            MethodInfo declaration = mechanism.Type.GetMethod(nameof(IDeclaresTraits.TraitsIn), Static)!;
            types.AddRange((Type[])declaration.Invoke(null, [cache])!);
        }

        // Every cache has such a controller if one has, so naming one cache's would mislead.
        string name = types.Contains(typeof(IOverlapsMisses))
            ? "a non-blocking controller"
            : $"{cache.Name}.{mechanism.Name}";
        return new Feature(name, [.. types]) { Origin = choice.Origin, Cache = cache };
    }
}
