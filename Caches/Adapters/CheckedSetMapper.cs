using Spear2Emu.Common;

namespace Spear2Emu.Caches.Adapters;

/// <summary>Stops the run with a clear error if a set mapper answers with a set that does not exist.</summary>
internal sealed class CheckedSetMapper(ISetMapper mapper, string key, int sets) : ISetMapper
{
    public int SetOf(ulong line)
    {
        int set = mapper.SetOf(line);
        if ((uint)set >= (uint)sets)
        {
            throw new InputException($"{key} chose set {set}; SetOf must return one from 0 to {sets - 1}.");
        }

        return set;
    }
}
