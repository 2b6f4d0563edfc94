using Spear2Emu.Caches.Description;
using Spear2Emu.Common;
using Spear2Emu.Common.Metrics;
using Spear2Emu.Common.Settings;

namespace Spear2Emu.Caches.Controllers;

/// <summary>Refuses the shapes of hierarchy and the keys that the published controllers do not describe.</summary>
internal static class ControllerRules
{
    public static void Check(HierarchyDescription hierarchy, CacheDescription cache, ControllerSettings settings)
    {
        bool blocks = settings.Kind == ControllerKind.Blocking;
        string kind = blocks ? "blocking" : "non-blocking";
        string? need = blocks ? UnmetNeedOfBlocking(hierarchy, cache) : UnmetNeedOfNonBlocking(hierarchy, cache);
        CacheDescription? odd =
            hierarchy.Caches.FirstOrDefault(other => other.SettingsOf<ControllerSettings>()?.Kind != settings.Kind);
        if (need is null && odd is not null)
        {
            need = $"the same controller in every cache; set {odd.Name}.controller.kind={kind}";
        }

        string origin = cache.Mechanisms.First(choice => choice.Settings is ControllerSettings).Origin;
        if (need is not null)
        {
            throw new InputException($"{origin}: {cache.Name}.controller, which is {kind}, needs {need}.");
        }

        Table defaults = SettingsBinder.Describe(new ControllerSettings());
        foreach ((string key, object value) in SettingsBinder.Describe(settings))
        {
            if (!value.Equals(defaults[key]) && !HasEffect(key, blocks, cache, cache.Level == hierarchy.LastLevel))
            {
                throw new InputException(
                    $"{origin}: {cache.Name}.controller.{key} has no effect on this {kind} {cache.Name}; remove it.");
            }
        }
    }

    private static bool HasEffect(string key, bool blocks, CacheDescription cache, bool isLastLevel) => key switch
    {
        "kind" => true,
        "reset-flush" => blocks,
        "update-cycles" => blocks && !cache.HoldsOnlyCode,
        _ when blocks => false,
        "fifo-depth" => !isLastLevel,
        "clock-divider" => !cache.IsFirstLevel,
        "reply-jitter" => isLastLevel,
        "on-miss" or "use-distance" => cache.IsFirstLevel && !cache.HoldsOnlyCode,
        _ => true,
    };

    private static string? UnmetNeedOfBlocking(HierarchyDescription hierarchy, CacheDescription cache)
    {
        if (hierarchy.L1I is null || hierarchy.L1D is null)
        {
            return "both an l1i and an l1d, between which it arbitrates";
        }

        if (hierarchy.L2 is not null)
        {
            return "memory right below the L1s; set l2=off";
        }

        if (cache.WriteMiss == WriteMissPolicy.Invalidate)
        {
            return "write-miss = \"fetch\" or \"around\"";
        }

        return cache.Settings.Write == WritePolicy.Back && !cache.AllocatesOnWrite
            ? "write-allocate = true with write = \"back\", since it has no states for the other pair"
            : null;
    }

    private static string? UnmetNeedOfNonBlocking(HierarchyDescription hierarchy, CacheDescription cache)
    {
        bool isUnified = hierarchy.Find(HierarchyDescription.UnifiedName) is not null;
        if (!isUnified && (hierarchy.L1I is null || hierarchy.L1D is null))
        {
            return "both an l1i and an l1d, or a unified l1";
        }

        if (!cache.HoldsOnlyCode && (cache.Settings.Write != WritePolicy.Back || !cache.AllocatesOnWrite))
        {
            return "write = \"back\" with write-allocate = true";
        }

        CacheDescription? below = hierarchy.Caches.FirstOrDefault(other => other.Level > cache.Level);
        return cache.Geometry.LineBytes > below?.Geometry.LineBytes
            ? $"lines no longer than those of {below.Name}"
            : null;
    }
}
