using Spear2Emu.Caches.Adaptive;
using Spear2Emu.Caches.Adaptive.Resizing;
using Spear2Emu.Caches.Controllers;
using Spear2Emu.Caches.Energy;
using Spear2Emu.Caches.FailureRates;
using Spear2Emu.Caches.Vulnerability;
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

    public CacheDescription? L2 => Find(L2Name);

    /// <summary>The number of the level above memory; 0 without caches.</summary>
    public int LastLevel => Caches.Count == 0 ? 0 : Caches[^1].Level;

    /// <summary>Null unless time and energy are measured.</summary>
    public EnergySettings? Energy { get; init; }

    public bool NeedsRehearsal => Caches.Any(cache => cache.NeedsRehearsal);

    /// <summary>Whether the program sets up its cache through a module, which no stream of references shows.</summary>
    public bool IsSteeredByProgram => L1D?.SettingsOf<ResizeSettings>()?.Policy == ResizePolicy.Software;

    public bool NeedsProgram =>
        Caches.Any(cache => cache.Mechanisms.Any(choice => choice.Settings is IStatesNeeds { NeedsProgram: true }));

    /// <summary>The key of a mechanism that cannot work on a trace without PCs, if there is one.</summary>
    public string? NeedsPcs => Caches
        .SelectMany(cache => cache.Mechanisms
            .Where(choice => choice.Mechanism.Is<INeedsPcs>() || choice.Settings is IStatesNeeds { NeedsPcs: true })
            .Select(choice => $"{cache.Name}.{choice.Mechanism.Name}"))
        .FirstOrDefault();

    public static HierarchyDescription Read(SettingTable machine, MechanismCatalog catalog)
    {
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
        if (hierarchy.KeyOf<AdaptiveCache>() is { } key && AdaptiveCache.UnmetNeed(hierarchy) is { } unmet)
        {
            throw machine.Error(key, $"needs {unmet}.");
        }

        ControllerRules.Check(hierarchy);
        foreach (CacheDescription cache in caches)
        {
            if (hierarchy.UnmetNeedOfInclusion(cache) is { } need)
            {
                throw machine.FindTable(cache.Name)!.Error("inclusion", $"needs {need}.");
            }
        }

        return hierarchy;
    }

    public CacheDescription? Find(string name) => Caches.FirstOrDefault(cache => cache.Name == name);

    /// <summary>
    /// The same hierarchy, with vulnerability measured in one cache, or in none, and without failure models.
    /// Timing is unchanged.
    /// </summary>
    public HierarchyDescription WithAvfOnlyOn(string? name)
    {
        CacheDescription Adjust(CacheDescription cache)
        {
            List<MechanismChoice> mechanisms = [.. cache.Mechanisms.Where(choice => !choice.Mechanism.Is<Avf>())];
            mechanisms.RemoveAll(choice => choice.Mechanism.Is<FailureModel>());
            if (cache.Name == name)
            {
                List<Type> order = [.. BuiltInMechanisms.Types];
                int place = mechanisms.FindLastIndex(
                    choice => (uint)order.IndexOf(choice.Mechanism.Type) < order.IndexOf(typeof(Avf)));
                mechanisms.Insert(
                    place + 1, new MechanismChoice(new MechanismType(typeof(Avf)), null, "fault injection"));
            }

            return cache with { Mechanisms = mechanisms };
        }

        return this with { Caches = [.. Caches.Select(Adjust)] };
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

    /// <summary>The key of the first mechanism that has a role, if there is one.</summary>
    public string? KeyOf<TRole>() => Caches
        .SelectMany(cache => cache.Mechanisms.Where(choice => choice.Mechanism.Is<TRole>())
            .Select(choice => $"{cache.Name}.{choice.Mechanism.Name}"))
        .FirstOrDefault();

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
            return "an l1i or l1d";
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

        string? between = above.Select(other => other.NameOfFirst(each => each.Is<IMemoryPort>())).Max();
        return between is null ? null : $"nothing between {thoseAbove} and {cache.Name}, so no {between}";
    }
}
