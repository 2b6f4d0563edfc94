using Spear2Emu.Common.Settings;
using Spear2Emu.Memory;

namespace Spear2Emu.Caches.Replacement;

/// <summary>
/// The cheap stand-in for a random choice in the thesis' section 2.3.1: a counter that steps with the clock.
/// </summary>
[Mechanism("counter", "Evicts way (cycle mod ways), even while another way is empty.")]
internal sealed class ModuloCounter : IReplacementPolicy, IIgnoresEmptyWays, IIgnoresRepeatedHits, IReadsCycles
{
    public void OnHit(int setIndex, int way, in Access access)
    {
    }

    public void OnFill(int setIndex, int way, in Access access)
    {
    }

    public int ChooseVictim(int setIndex, ReadOnlySpan<int> candidates, in Access access) =>
        candidates[(int)(access.Cycle % (ulong)candidates.Length)];
}
