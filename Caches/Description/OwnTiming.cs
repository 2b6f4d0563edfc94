using Spear2Emu.Caches.Replacement;
using Spear2Emu.Common;
using Spear2Emu.Common.Settings;

namespace Spear2Emu.Caches.Description;

/// <summary>
/// What the timing models have in common in which a miss does not freeze the core. Most mechanisms rest on that
/// freeze: they take one access at a time, in the order of the clock.
/// </summary>
internal static class OwnTiming
{
    private static readonly Type[] Policies =
    [
        typeof(Lru), typeof(Fifo), typeof(RandomReplacement), typeof(Lfu), typeof(TreePlru), typeof(Nmru),
        typeof(ModuloCounter),
    ];

    /// <param name="model">What the message calls the timing model.</param>
    /// <param name="own">The mechanism that belongs to it.</param>
    public static void RefuseMechanisms(HierarchyDescription hierarchy, string model, Type own)
    {
        foreach (CacheDescription cache in hierarchy.Caches)
        {
            // The last, since a mechanism that the user named comes after any that it implies.
            MechanismChoice? other = cache.Mechanisms.LastOrDefault(
                choice => choice.Mechanism.Type != own && !Policies.Contains(choice.Mechanism.Type));
            string? obstacle = other is not null ? other.Mechanism.Name
                : cache.SubLineBytes < cache.Geometry.LineBytes ? "sub-line"
                : cache.Settings.WriteMiss is not null ? "write-miss"
                : cache.Settings.Inclusion is Inclusion.Inclusive or Inclusion.Exclusive ? "inclusion"
                : null;
            if (obstacle is not null)
            {
                throw Conflict(model, $"{cache.Name}.{obstacle}");
            }
        }
    }

    public static InputException Conflict(string model, string other) =>
        new($"{other} cannot be combined with {model}, under which a miss does not freeze the core; "
            + "leave out one of them.");
}
