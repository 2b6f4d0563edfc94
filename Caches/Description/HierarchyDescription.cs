using Spear2Emu.Caches.Combinations;
using Spear2Emu.Caches.Energy;
using Spear2Emu.Common.Metrics;
using Spear2Emu.Common.Settings;
using Spear2Emu.Memory;

namespace Spear2Emu.Caches.Description;

/// <summary>The memory layer as a machine describes it. Requests skip a cache that is absent.</summary>
/// <param name="Caches">From the core outwards, in the order of <see cref="CacheNames"/>.</param>
internal sealed record HierarchyDescription(IReadOnlyList<CacheDescription> Caches, MemorySettings Memory)
{
    public const string UnifiedName = "l1";
    public const string L2Name = "l2";

    public static IReadOnlyList<string> CacheNames { get; } = [UnifiedName, "l1i", "l1d", L2Name, "l3"];

    public static IReadOnlyList<string> TableNames { get; } = [.. CacheNames, "memory", EnergySettings.TableName];

    public CacheDescription? L1I => Find("l1i");

    public CacheDescription? L1D => Find("l1d");

    /// <summary>The L1I, or the unified L1.</summary>
    public CacheDescription? L1ForCode => L1I ?? Find(UnifiedName);

    /// <summary>The L1D, or the unified L1.</summary>
    public CacheDescription? L1ForData => L1D ?? Find(UnifiedName);

    public CacheDescription? L2 => Find(L2Name);

    /// <summary>The number of the level above memory; 0 without caches.</summary>
    public int LastLevel => Caches.Count == 0 ? 0 : Caches[^1].Level;

    /// <summary>Null unless time and energy are measured.</summary>
    public EnergySettings? Energy { get; init; }

    public bool NeedsRehearsal => Caches.Any(cache => cache.NeedsRehearsal);

    /// <summary>Whether the program sets up its cache through a module, which no stream of references shows.</summary>
    public bool IsSteeredByProgram => KeyOf<ISteeredByProgram>() is not null;

    public bool NeedsProgram => KeyOf<INeedsProgram>() is not null;

    /// <summary>The key of a mechanism that cannot work on a trace without PCs, if there is one.</summary>
    public string? NeedsPcs => KeyOf<INeedsPcs>();

    public static HierarchyDescription Read(SettingTable machine, MechanismCatalog catalog)
    {
        ReplaceInheritedL1s(machine);
        List<CacheDescription> caches = [];
        foreach (string name in CacheNames)
        {
            if (machine.FindTable(name) is { } table)
            {
                caches.Add(new CacheReader(table, catalog).Read());
            }
        }

        var hierarchy =
            new HierarchyDescription(caches, SettingsBinder.BindWhole<MemorySettings>(machine.FindTable("memory")));
        hierarchy.CheckLevels(machine);
        hierarchy = hierarchy with { Energy = hierarchy.ReadEnergy(machine) };
        foreach (CacheDescription cache in caches)
        {
            foreach (MechanismChoice choice in cache.Mechanisms)
            {
                (choice.Settings as IChecksHierarchy)?.Check(hierarchy, cache);
            }

            if (hierarchy.UnmetNeedOfInclusion(cache) is { } need)
            {
                throw machine.FindTable(cache.Name)!.Error("inclusion", $"needs {need}.");
            }
        }

        CombinationChecker.Check(hierarchy);
        return hierarchy;
    }

    public CacheDescription? Find(string name) => Caches.FirstOrDefault(cache => cache.Name == name);

    /// <summary>The mechanisms of all caches, and those of their keys that have traits.</summary>
    public List<Feature> Features()
    {
        List<Feature> features = [];
        foreach (CacheDescription cache in Caches)
        {
            features.AddRange(Feature.Of(cache));
        }

        return features;
    }

    public void Describe(Table machine)
    {
        foreach (CacheDescription cache in Caches)
        {
            machine[cache.Name] = cache.Describe();
        }

        machine["memory"] = SettingsBinder.Describe(Memory);
        if (Energy is not null)
        {
            machine[EnergySettings.TableName] = SettingsBinder.Describe(Energy);
        }
    }

    /// <summary>The key of the first mechanism that has a role or trait, if there is one.</summary>
    public string? KeyOf<TRole>() => Features().Find(feature => feature.Has<TRole>())?.Name;

    /// <summary>A unified L1 takes the place of a preset's two, but of none that the user has described.</summary>
    private static void ReplaceInheritedL1s(SettingTable machine)
    {
        if (machine.FindTable(UnifiedName) is not { HasUsersKeys: true } unified)
        {
            return;
        }

        foreach (string name in (string[])["l1i", "l1d"])
        {
            if (machine.FindTable(name) is { HasUsersKeys: false })
            {
                machine.Set(name, "off", unified.Origin);
            }
        }
    }

    private EnergySettings? ReadEnergy(SettingTable machine) =>
        machine.FindTable(EnergySettings.TableName) is { } table ? EnergySettings.Read(table)
        : KeyOf<INeedsEnergy>() is not { } key ? null
        : machine[EnergySettings.TableName] is null ? new EnergySettings()
        : throw machine.Error(EnergySettings.TableName, $"cannot be off while {key} is on, which needs it.");

    private void CheckLevels(SettingTable machine)
    {
        if (Find(UnifiedName) is not null && (L1I ?? L1D) is { } split)
        {
            throw machine.Error(
                UnifiedName,
                $"is a unified cache, which stands in place of {split.Name}; set l1i=off and l1d=off, or remove it.");
        }

        if (LastLevel == 3 && L2 is null)
        {
            throw machine.Error("l3", "needs an l2 above it; add one, or call this cache l2.");
        }
    }

    private string? UnmetNeedOfInclusion(CacheDescription cache)
    {
        if (cache.Settings.Inclusion is null or Inclusion.None)
        {
            return null;
        }

        // An inclusive cache holds all that is above it; an exclusive one holds the victims of the level before it.
        bool isInclusive = cache.Settings.Inclusion == Inclusion.Inclusive;
        List<CacheDescription> above =
            [.. Caches.Where(other => isInclusive ? other.Level < cache.Level : other.Level == cache.Level - 1)];
        string thoseAbove = cache.Level == 2 ? "the L1s" : "the caches above it";
        if (above.Count == 0)
        {
            return "an l1, l1i or l1d";
        }

        if (cache.TracksPartsOfLines || cache.WriteMiss == WriteMissPolicy.Invalidate)
        {
            return $"an {cache.Name} without sub-line, and with write-miss = \"fetch\" or \"around\"";
        }

        if (isInclusive)
        {
            bool hasShorterLines = above.Exists(other => other.Geometry.LineBytes > cache.Geometry.LineBytes);
            return hasShorterLines ? $"{cache.Name} lines that are at least as long as those of {thoseAbove}" : null;
        }

        if (above.Exists(other => other.Geometry.LineBytes != cache.Geometry.LineBytes || other.TracksPartsOfLines))
        {
            return "whole lines of one size in all caches, since lines move between them";
        }

        if (above.Append(cache).Any(other =>
            !other.HoldsOnlyCode && (other.Settings.Write != WritePolicy.Back || !other.AllocatesOnWrite)))
        {
            return $"write-back with allocation in {above[^1].Name} and {cache.Name}, "
                + "since dirty lines move between them";
        }

        if (above.Exists(other => other.Settings.Inclusion == Inclusion.Exclusive))
        {
            return "an l2 that is not exclusive, since that passes on its misses without keeping a line";
        }

        return null;
    }
}
