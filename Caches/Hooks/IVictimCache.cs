namespace Spear2Emu.Caches;

/// <summary>
/// Decides what a small store below its cache does with victims. The emulator keeps the lines and their dirty bits,
/// searches all entries on a miss, and counts <c>hits</c>, <c>misses</c> and <c>writebacks</c>.
/// </summary>
public interface IVictimCache
{
    /// <summary>The lines that it can hold, from 1 to 65536. It is read once.</summary>
    int Entries { get; }

    /// <summary>What a miss costs if its line is found here. It is read once.</summary>
    int HitCycles { get; }

    /// <summary>Called for each victim of the cache, clean or dirty.</summary>
    /// <param name="lineAddress">The address of its first byte.</param>
    /// <returns>The entry that it takes, whose own line then leaves; or -1 if it is not to be kept.</returns>
    int ChooseEntry(ulong lineAddress, bool isDirty);

    /// <summary>Called when an entry becomes empty: its line has gone back to the cache, or was invalidated.</summary>
    void OnEmptied(int entry)
    {
    }
}
