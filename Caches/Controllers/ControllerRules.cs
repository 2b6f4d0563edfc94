using Spear2Emu.Caches.Description;
using Spear2Emu.Common;
using Spear2Emu.Common.Metrics;
using Spear2Emu.Common.Settings;
using Spear2Emu.Memory;

namespace Spear2Emu.Caches.Controllers;

/// <summary>Refuses the machines that the published controllers do not describe.</summary>
internal static class ControllerRules
{
    public static void Check(HierarchyDescription hierarchy)
    {
        foreach (CacheDescription cache in hierarchy.Caches)
        {
            if (cache.SettingsOf<ControllerSettings>() is { } settings)
            {
                Check(hierarchy, cache, settings);
            }
        }
    }

    private static void Check(HierarchyDescription hierarchy, CacheDescription cache, ControllerSettings settings)
    {
        bool blocks = settings.Kind == ControllerKind.Blocking;
        string kind = blocks ? "blocking" : "non-blocking";
        string? need = hierarchy.L1I is null || hierarchy.L1D is null ? "both an l1i and an l1d"
            : blocks && hierarchy.L2 is not null ? "memory right below the L1s; set l2=off"
            : hierarchy.Caches.FirstOrDefault(other => other.SettingsOf<ControllerSettings>()?.Kind != settings.Kind)
                is { } odd ? $"the same controller in every cache; set {odd.Name}.controller.kind={kind}"
            : blocks ? UnmetNeedOfBlocking(cache)
            : UnmetNeedOfNonBlocking(hierarchy, cache);
        string origin = cache.Mechanisms.First(choice => choice.Settings is ControllerSettings).Origin;
        if (need is not null)
        {
            throw new InputException($"{origin}: {cache.Name}.controller, which is {kind}, needs {need}.");
        }

        (Table given, Table defaults) =
            (SettingsBinder.Describe(settings), SettingsBinder.Describe(new ControllerSettings()));
        foreach ((string key, object value) in given)
        {
            if (!value.Equals(defaults[key]) && !HasEffect(key, blocks, cache, hierarchy.L2 is not null))
            {
                throw new InputException(
                    $"{origin}: {cache.Name}.controller.{key} has no effect on this {kind} {cache.Name}; remove it.");
            }
        }

        if (!blocks)
        {
            OwnTiming.RefuseMechanisms(hierarchy, "a non-blocking controller", typeof(CacheController));
        }
    }

    private static bool HasEffect(string key, bool blocks, CacheDescription cache, bool hasL2) => key switch
    {
        "kind" => true,
        "reset-flush" => blocks,
        "update-cycles" => blocks && !cache.HoldsOnlyCode,
        _ when blocks => false,
        "fifo-depth" => cache.IsFirstLevel && hasL2,
        "clock-divider" => !cache.IsFirstLevel,
        "reply-jitter" => !cache.IsFirstLevel || !hasL2,
        "on-miss" or "use-distance" => cache.IsFirstLevel && !cache.HoldsOnlyCode,
        _ => true,
    };

    private static string? UnmetNeedOfBlocking(CacheDescription cache) =>
        cache.TracksPartsOfLines || cache.WriteMiss == WriteMissPolicy.Invalidate
            ? "whole lines, and write-miss = \"fetch\" or \"around\""
        : cache.Settings.Write == WritePolicy.Back && !cache.AllocatesOnWrite
            ? "write-allocate = true with write = \"back\", since it has no states for the other pair"
        : cache.Mechanisms.FirstOrDefault(choice => choice.Settings is not ControllerSettings
            && (choice.Mechanism.Is<IMemoryPort>() || choice.Mechanism.Is<IPrefetcher>()
                || choice.Mechanism.Is<IPrefetchBuffer>())) is { } other
            ? $"the bus to itself; remove {cache.Name}.{other.Mechanism.Name}"
        : null;

    private static string? UnmetNeedOfNonBlocking(HierarchyDescription hierarchy, CacheDescription cache) =>
        !cache.HoldsOnlyCode && (cache.Settings.Write != WritePolicy.Back || !cache.AllocatesOnWrite)
            ? "write = \"back\" with write-allocate = true"
        : cache.Geometry.LineBytes > hierarchy.L2?.Geometry.LineBytes ? "lines no longer than those of l2"
        : null;
}
