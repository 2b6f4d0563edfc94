using Spear2Emu.Caches.Core;

namespace Spear2Emu.Caches.Energy;

/// <summary>Prices what one cache has done since it was last settled.</summary>
internal sealed class CacheMeter(Cache cache, EnergySettings prices)
{
    private const double NjPerPj = 1e-3;
    private const double NjPerFj = 1e-6;

    private readonly IScalesPower? _scaler = cache.Mechanisms.HolderOf<IScalesPower>();
    private Activity _settled;

    public Cache Cache => cache;

    private PowerState Power => _scaler?.Power ?? new PowerState(cache.Geometry.SizeBytes, cache.Geometry.Ways);

    private Activity SoFar => new(
        cache.Counters.Accesses,
        cache.Counters.BytesIn.Value,
        cache.Counters.Writebacks.Value + (_scaler?.ExtraAccesses ?? 0),
        _scaler?.Wakeups ?? 0);

    /// <summary>At the nominal voltage.</summary>
    public double DynamicNj()
    {
        (Activity now, PowerState power) = (SoFar, Power);
        double lookups = now.Lookups - _settled.Lookups;
        double fills = (double)(now.BytesIn - _settled.BytesIn) / cache.Description.SubLineBytes;
        double accesses = lookups + fills + (now.Others - _settled.Others);
        return (1 + power.Overhead) * ((accesses * prices.PriceOfAccess(power.ActiveBytes, power.ProbedWays))
            + (lookups * prices.TagNj) + ((now.Wakeups - _settled.Wakeups) * prices.WakePj * NjPerPj));
    }

    /// <summary>At the nominal voltage.</summary>
    public double LeakageNj(double nominalCycles)
    {
        PowerState power = Power;
        long awakeBytes = cache.Geometry.SizeBytes - power.DrowsyBytes - power.GatedBytes;
        double fjPerCycle = 8 * ((awakeBytes * prices.LeakFj) + (power.DrowsyBytes * prices.DrowsyFj)
            + (power.GatedBytes * prices.GatedFj));
        return (1 + power.Overhead) * nominalCycles * fjPerCycle * NjPerFj;
    }

    public void Settle() => _settled = SoFar;

    private readonly record struct Activity(ulong Lookups, ulong BytesIn, ulong Others, ulong Wakeups);
}
