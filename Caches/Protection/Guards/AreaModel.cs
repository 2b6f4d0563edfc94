namespace Spear2Emu.Caches.Protection.Guards;

/// <summary>Kim and Somani's equations 1 to 3, after Mulder et al. Areas are in register-bit equivalents.</summary>
internal static class AreaModel
{
    private const double StaticCell = 0.6;
    private const int Control = 130;

    // The width of a driver, a sense amplifier or a comparator.
    private const int Periphery = 6;

    /// <summary>An array with a row of check bits for each line.</summary>
    public static double Uniform(double bits, double lines) => StaticCell * (bits + Periphery) * (lines + Periphery);

    /// <summary>A cache of check bits. Each entry also has a tag, LRU bits, a valid bit and parity.</summary>
    public static double Cached(int bits, int lines, int entries, int ways)
    {
        double sets = (double)entries / ways;
        double tagAndStatus = Math.Log2(lines / sets) + Math.Log2(ways) + 2;
        return Uniform((double)bits * ways, sets) + Uniform(tagAndStatus * ways, sets + Periphery) + Control;
    }
}
