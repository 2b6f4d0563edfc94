namespace Spear2Emu.Caches;

/// <summary>
/// Keeps lines from being victims. The replacement policy chooses among the ways that every filter lets go. If there
/// is none, the miss passes the cache by.
/// </summary>
public interface IVictimFilter
{
    /// <summary>Called for each way of a set when a miss needs a victim there.</summary>
    bool MayEvict(int setIndex, int way);
}
