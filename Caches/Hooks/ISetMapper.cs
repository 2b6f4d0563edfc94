namespace Spear2Emu.Caches;

/// <summary>Decides in which set a line belongs, in place of its low address bits. A cache has at most one.</summary>
public interface ISetMapper
{
    /// <summary>
    /// Called whenever a line is looked for, which is more often than it is accessed. The answer must stay the same
    /// for as long as the line is in the cache.
    /// </summary>
    /// <param name="line">An address divided by the cache's line size.</param>
    /// <returns>From 0 to one less than the number of sets.</returns>
    int SetOf(ulong line);
}
