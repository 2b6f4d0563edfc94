namespace Spear2Emu.Caches.Core;

/// <summary>
/// Says which hooks a copy of a cache's access path calls. The path is written once, and compiled for each of the
/// three structs below. These properties are constants in each copy, so it has none of the code that it cannot need.
/// </summary>
internal interface IHookUse
{
    static abstract bool AreUsed { get; }

    /// <summary>Real bits, sub-lines, inclusion, and whatever redirects a lookup or a victim.</summary>
    static abstract bool AreRareOnesUsed { get; }
}

internal readonly struct WithoutHooks : IHookUse
{
    public static bool AreUsed => false;

    public static bool AreRareOnesUsed => false;
}

internal readonly struct WithCommonHooks : IHookUse
{
    public static bool AreUsed => true;

    public static bool AreRareOnesUsed => false;
}

internal readonly struct WithAllHooks : IHookUse
{
    public static bool AreUsed => true;

    public static bool AreRareOnesUsed => true;
}
