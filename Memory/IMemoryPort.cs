namespace Spear2Emu.Memory;

/// <summary>What every level of the hierarchy offers the level above.</summary>
internal interface IMemoryPort
{
    /// <returns>The cycles until the request is complete.</returns>
    int Serve(in Access access);

    /// <summary>
    /// A bound on the time that one aligned request can add here and below, background work included. The fast
    /// engine uses it to run ahead of the caches without passing an interrupt or a cycle limit.
    /// </summary>
    long WorstCaseCycles(int sizeBytes);
}
