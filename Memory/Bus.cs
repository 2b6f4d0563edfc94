using System.Runtime.CompilerServices;

namespace Spear2Emu.Memory;

/// <summary>
/// The way into a shared level. It carries one request at a time, so background work delays later ones.
/// </summary>
internal sealed class Bus(IMemoryPort target) : IMemoryPort
{
    public IMemoryPort Target => target;

    /// <summary>The cycle in which the last background request ends.</summary>
    public ulong BusyUntil { get; private set; }

    /// <summary>Whether its target is serving a background request just now.</summary>
    public bool CarriesBackground { get; private set; }

    /// <summary>Cycles from <paramref name="now"/> until <paramref name="ready"/>; 0 if that has passed.</summary>
    public static int Wait(ulong now, ulong ready) => ready > now ? (int)Math.Min(ready - now, int.MaxValue / 4) : 0;

    public int Serve(in Access access) => WouldQueue(access) ? Queue(access) : target.Serve(access);

    /// <summary>Whether a request has to wait, or makes others wait. If not, the bus does nothing to it.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public bool WouldQueue(in Access access) => BusyUntil > access.Cycle || access.Has(AccessTraits.Background);

    public long WorstCaseCycles(int sizeBytes) => target.WorstCaseCycles(sizeBytes);

    private int Queue(in Access access)
    {
        int wait = Wait(access.Cycle, BusyUntil);
        CarriesBackground = access.Has(AccessTraits.Background);
        int cycles = wait + target.Serve(access.After(wait).KeepingTraits(~AccessTraits.Background));
        CarriesBackground = false;
        if (access.Has(AccessTraits.Background))
        {
            BusyUntil = access.Cycle + (ulong)cycles;
        }

        return cycles;
    }
}
