using Spear2Emu.Common;
using Spear2Emu.Common.Metrics;

namespace Spear2Emu.Caches.Adaptive.Dvfs;

/// <summary>The paper's equation 1: a line is useful from its fill to its last access.</summary>
internal sealed class Utilisation(int frames, Counter usefulCycles)
{
    private readonly ulong[] _usedLast = new ulong[frames];
    private ulong _windowStart;
    private ulong _usefulInWindow;

    public void OnFill(int frame, ulong cycle) => _usedLast[frame] = cycle;

    public void OnHit(int frame, ulong cycle)
    {
        usefulCycles.Add(cycle - _usedLast[frame]);
        _usefulInWindow += cycle - Math.Max(_usedLast[frame], _windowStart);
        _usedLast[frame] = cycle;
    }

    /// <returns>The window's utilisation.</returns>
    public double EndWindow(ulong cycle)
    {
        double share = Numbers.Ratio(_usefulInWindow, (double)frames * (cycle - _windowStart));
        (_windowStart, _usefulInWindow) = (cycle, 0);
        return share;
    }

    public double Over(double measuredCycles) => Numbers.Ratio(usefulCycles.Value, frames * measuredCycles);
}
