using Spear2Emu.Caches.Replacement;

namespace Spear2Emu.Caches;

/// <summary>The one registration that makes a mechanism usable in machine files, sweeps, listings and reports.</summary>
internal static class BuiltInMechanisms
{
    public static IReadOnlyList<Type> Types =>
    [
        typeof(Lru),
        typeof(Fifo),
        typeof(RandomReplacement),
    ];
}
