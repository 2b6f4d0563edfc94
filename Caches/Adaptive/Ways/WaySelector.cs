namespace Spear2Emu.Caches.Adaptive.Ways;

/// <summary>The paper's algorithm 2. A stable phase tries one way fewer once its allowance of noise is spent.</summary>
internal sealed class WaySelector(WaySettings settings, int allWays)
{
    public void Step(Phase phase, ulong misses, double missRate)
    {
        bool wasStable = phase.IsStable;
        if (wasStable)
        {
            // The rise is signed, and is compared at the scale of the paper's interval.
            long rise = (long)(misses - phase.Misses);
            phase.IsStable = (Int128)rise * WaySettings.PaperInterval < (Int128)phase.Noise * settings.Interval;
            phase.Noise -= phase.IsStable ? settings.NoiseStep : 0;
            phase.Ways -= phase.IsStable || phase.Ways == 1 ? 0 : 1;
        }

        if (!phase.IsStable && (!wasStable || settings.FallThrough))
        {
            phase.IsStable = missRate <= settings.MissThreshold || phase.Ways == allWays;
            phase.Noise = phase.IsStable ? settings.BaseNoise : phase.Noise;
            phase.Ways += phase.IsStable ? 0 : 1;
        }

        phase.Misses = misses;
    }
}
