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
internal sealed record HierarchyDescription(
    CacheDescription? L1I, CacheDescription? L1D, CacheDescription? L2, MemorySettings Memory)
{
    public const string L2Name = "l2";

    public static IReadOnlyList<string> TableNames { get; } =
        ["l1i", "l1d", L2Name, "memory", EnergySettings.TableName];

    /// <summary>Null unless time and energy are measured.</summary>
    public EnergySettings? Energy { get; init; }

    public IEnumerable<CacheDescription> Caches => new[] { L1I, L1D, L2 }.OfType<CacheDescription>();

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
        CacheDescription? ReadCache(string name) =>
            machine.FindTable(name) is { } table ? new CacheReader(table, catalog).Read() : null;

        var hierarchy = new HierarchyDescription(
            ReadCache("l1i"),
            ReadCache("l1d"),
            ReadCache(L2Name),
            SettingsBinder.BindWhole<MemorySettings>(machine.FindTable("memory")));
        hierarchy = hierarchy with { Energy = hierarchy.ReadEnergy(machine) };
        if (hierarchy.KeyOf<AdaptiveCache>() is { } key && AdaptiveCache.UnmetNeed(hierarchy) is { } unmet)
        {
            throw machine.Error(key, $"needs {unmet}.");
        }

        ControllerRules.Check(hierarchy);
        return hierarchy.UnmetNeedOfInclusion() is { } need
            ? throw machine.FindTable(L2Name)!.Error("inclusion", $"needs {need}.")
            : hierarchy;
    }

    /// <summary>
    /// The same hierarchy, with vulnerability measured in one cache, or in none, and without failure models.
    /// Timing is unchanged.
    /// </summary>
    public HierarchyDescription WithAvfOnlyOn(string? name)
    {
        CacheDescription? Adjust(CacheDescription? cache)
        {
            List<MechanismChoice> mechanisms =
                [.. cache?.Mechanisms.Where(choice => !choice.Mechanism.Is<Avf>()) ?? []];
            mechanisms.RemoveAll(choice => choice.Mechanism.Is<FailureModel>());
            if (cache?.Name == name)
            {
                List<Type> order = [.. BuiltInMechanisms.Types];
                int place = mechanisms.FindLastIndex(
                    choice => (uint)order.IndexOf(choice.Mechanism.Type) < order.IndexOf(typeof(Avf)));
                mechanisms.Insert(
                    place + 1, new MechanismChoice(new MechanismType(typeof(Avf)), null, "fault injection"));
            }

            return cache is null ? null : cache with { Mechanisms = mechanisms };
        }

        return this with { L1I = Adjust(L1I), L1D = Adjust(L1D), L2 = Adjust(L2) };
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

    private string? UnmetNeedOfInclusion()
    {
        List<CacheDescription> above = [.. Caches.Where(cache => cache.IsFirstLevel)];
        return L2?.Settings.Inclusion switch
        {
            null or Inclusion.None => null,
            _ when above.Count == 0 => "an l1i or l1d",
            _ when L2.TracksPartsOfLines || L2.WriteMiss == WriteMissPolicy.Invalidate =>
                "an l2 without sub-line, and with write-miss = \"fetch\" or \"around\"",
            Inclusion.Inclusive => above.Exists(cache => cache.Geometry.LineBytes > L2.Geometry.LineBytes)
                ? "l2 lines that are at least as long as those of the L1s"
                : null,
            _ when above.Exists(
                cache => cache.Geometry.LineBytes != L2.Geometry.LineBytes || cache.TracksPartsOfLines) =>
                "whole lines of one size in all caches, since lines move between them",
            _ when Caches.Any(cache =>
                !cache.HoldsOnlyCode && (cache.Settings.Write != WritePolicy.Back || !cache.AllocatesOnWrite)) =>
                "write-back with allocation in l1d and l2, since dirty lines move between them",
            _ => above.SelectMany(cache => cache.Mechanisms)
                .FirstOrDefault(choice => choice.Mechanism.Is<IMemoryPort>()) is { } between
                ? $"nothing between the L1s and l2, so no {between.Mechanism.Name}"
                : null,
        };
    }
}
