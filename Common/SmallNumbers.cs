namespace Spear2Emu.Common;

/// <summary>
/// For probabilities near 1e-25, where 1 - p rounds to 1. The runtime's own <c>ExpM1</c> and <c>LogP1</c> just add
/// or subtract 1, and so give 0 there.
/// </summary>
internal static class SmallNumbers
{
    // Below this, three terms of a series are exact to a double; above it, the plain formula loses under 1e-11.
    private const double Small = 1e-5;

    /// <summary>e^x - 1.</summary>
    public static double ExpM1(double x) => Math.Abs(x) < Small ? x * (1 + (x * (0.5 + (x / 6)))) : Math.Exp(x) - 1;

    /// <summary>ln(1 + x).</summary>
    public static double LogP1(double x) => Math.Abs(x) < Small ? x * (1 - (x * (0.5 - (x / 3)))) : Math.Log(1 + x);
}
