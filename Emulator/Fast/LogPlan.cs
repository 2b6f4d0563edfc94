using System.Runtime.CompilerServices;
using Spear2Emu.Caches.Description;
using Spear2Emu.Caches.Levels;

namespace Spear2Emu.Emulator.Fast;

/// <summary>
/// Which accesses of one side, instructions or data, blocks log. Under <see cref="Shortcut.RepeatedHits"/> they
/// keep a filter with a slot for each set (or group of sets) that holds the line accessed there last, and log only
/// accesses to other lines. Under <see cref="Shortcut.None"/> they log every data access, and for fetches each jump.
/// </summary>
/// <param name="LineShift">Turns an instruction index, or a data address, into its line.</param>
/// <param name="FiltersWrites">Whether a write leaves its line resident and dirty, so that a second changes
/// nothing.</param>
internal readonly record struct LogPlan(Shortcut Shortcut, int LineShift = 0, int Slots = 0, bool FiltersWrites = false)
{
    public bool Filters => Shortcut == Shortcut.RepeatedHits;

    public uint SlotMask => (uint)Slots - 1;

    /// <param name="unitShift">1 if addresses count instructions, 0 if bytes.</param>
    /// <param name="logsAll">Whether something has to see even the accesses that change nothing.</param>
    public static LogPlan For(CorePort port, int unitShift, bool logsAll)
    {
        Shortcut shortcut = logsAll ? Shortcut.None : port.Shortcut;
        return shortcut == Shortcut.RepeatedHits ? Filtering(port, unitShift) : new LogPlan(shortcut);
    }

    /// <summary>The plan that leaves out repeated hits in a port's cache.</summary>
    public static LogPlan Filtering(CorePort port, int unitShift)
    {
        CacheDescription cache = port.Cache!.Description;
        return new LogPlan(
            Shortcut.RepeatedHits, cache.Geometry.LineShift - unitShift,
            Math.Min(port.IndependentSets, LineFilter.MaxSlots),
            FiltersWrites: cache.Settings.Write == WritePolicy.Back && cache.AllocatesOnWrite);
    }

    /// <summary>Whether the fetch in a block's cycle has to be checked against the filter.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public bool ChecksFetch(Block block, int cycle) =>
        Filters && (cycle == 0 || (block.FetchPcOf(cycle) & ((1u << LineShift) - 1)) == 0);
}
