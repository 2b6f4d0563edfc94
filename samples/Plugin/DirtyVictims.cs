using Spear2Emu.Caches;
using Spear2Emu.Common.Settings;

namespace SamplePlugin;

[Mechanism("dirty-victims", "A victim cache of two lines, taken in turn, that keeps only dirty victims.")]
public sealed class DirtyVictims : IVictimCache
{
    private int _latest;

    public int Entries => 2;

    public int HitCycles => 1;

    public int ChooseEntry(ulong lineAddress, bool isDirty)
    {
        if (!isDirty)
        {
            return -1;
        }

        _latest = (_latest + 1) % Entries;
        return _latest;
    }
}
