namespace Spear2Emu.Caches.Core;

/// <summary>Lets a line go only if each of several filters does.</summary>
internal sealed class JointVictimFilter(IVictimFilter[] filters) : IVictimFilter
{
    public static IVictimFilter? Of(IVictimFilter[] filters) => filters switch
    {
        [] => null,
        [IVictimFilter only] => only,
        _ => new JointVictimFilter(filters),
    };

    public bool MayEvict(int setIndex, int way)
    {
        foreach (IVictimFilter filter in filters)
        {
            if (!filter.MayEvict(setIndex, way))
            {
                return false;
            }
        }

        return true;
    }
}
