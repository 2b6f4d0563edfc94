namespace Spear2Emu.Caches.Core;

/// <summary>
/// The machine's time, for mechanisms that measure intervals. All that an unfrozen cycle causes, down to its last
/// write-back, counts as happening in that cycle; a flip at cycle t lands after it.
/// </summary>
internal sealed class Clock
{
    /// <summary>The unfrozen cycle that was started last.</summary>
    public ulong Cycle { get; set; }

    /// <summary>Cycles since reset, including the whole freeze that the latest cycle has caused.</summary>
    public ulong Now { get; set; }
}
