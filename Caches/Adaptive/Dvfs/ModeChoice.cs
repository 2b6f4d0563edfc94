namespace Spear2Emu.Caches.Adaptive.Dvfs;

/// <summary>What the controller knows about a window.</summary>
/// <param name="DeltaMisses">Accesses that hit in the whole cache and miss in half of it.</param>
/// <param name="MissCycles">The mean time that a miss of the L1D has taken.</param>
/// <param name="Mu">The share of the cycles that were not spent on those misses.</param>
internal readonly record struct WindowFigures(
    ulong Accesses, ulong DeltaMisses, double MissCycles, double Mpki, double Mu);

/// <summary>Picks the next window's mode.</summary>
internal sealed class ModeChoice(DvfsSettings settings)
{
    // The paper only sketches its online baseline; this rule and its constants are our reconstruction.
    private const double LearningRate = 0.25;
    private const double NormalMu = 0.75;
    private const double LowPowerMu = 0.25;

    // The logarithm of the normal mode's weight over the low-power mode's, since the weights themselves underflow.
    private double _lead;

    /// <summary>The paper's equation 2: the cycles that half the cache would cost, less those it would save.</summary>
    public double Overhead(WindowFigures window) =>
        (window.DeltaMisses * window.MissCycles) - ((double)window.Accesses * settings.SavedCycles);

    public DvfsMode Next(WindowFigures window)
    {
        if (settings.Policy == DvfsPolicy.Online)
        {
            _lead += Math.Log(1 - (LearningRate * Math.Abs(window.Mu - NormalMu)))
                - Math.Log(1 - (LearningRate * Math.Abs(window.Mu - LowPowerMu)));
            return _lead < 0 ? DvfsMode.LowPower : DvfsMode.Normal;
        }

        return settings.Policy == DvfsPolicy.Fixed ? DvfsMode.Normal
            : window.Mpki > settings.MpkiThreshold ? DvfsMode.LowPower
            : Overhead(window) < 0 ? DvfsMode.HighSpeed
            : DvfsMode.Normal;
    }
}
