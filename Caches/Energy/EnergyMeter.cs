using Spear2Emu.Caches.Core;
using Spear2Emu.Caches.Levels;
using Spear2Emu.Common.Metrics;

namespace Spear2Emu.Caches.Energy;

/// <summary>
/// Turns a hierarchy's counts into time and energy. It sees no access: whenever a price is about to change, it charges
/// what was counted since the last change.
/// </summary>
internal sealed class EnergyMeter : IAccrues
{
    private const double JouleSecondsPerNjNs = 1e-18;

    private readonly EnergySettings _prices;
    private readonly Clock _clock;
    private readonly CounterBank _bank;
    private readonly TransferCounter _memory;
    private readonly CacheMeter[] _caches;
    private readonly IScalesVoltage? _supply;
    private readonly double _chipFrequency;
    private ulong _settledCycles;
    private ulong _settledTransfers;
    private EnergyUse _whole;
    private EnergyUse _measured;

    public EnergyMeter(EnergySettings prices, Hierarchy hierarchy, TransferCounter memory, CounterBank bank)
    {
        (_prices, _clock, _memory, _bank) = (prices, hierarchy.Clock, memory, bank);
        _caches = [.. hierarchy.Caches.Select(cache => new CacheMeter(cache, prices))];
        _supply = hierarchy.Caches.SelectMany(cache => cache.Mechanisms.OfRole<IScalesVoltage>()).FirstOrDefault();
        _chipFrequency = hierarchy.Memory.Settings.RelativeFrequency;
        _whole = _measured = EnergyUse.None(_caches.Length);
        bank.Add(this);
    }

    /// <summary>Since reset, measured or not. Reading it settles nothing, and so moves no rounding.</summary>
    public EnergyUse SoFar => _whole.Plus(Unsettled());

    public void Settle()
    {
        EnergyUse use = Unsettled();
        (_whole, _measured) = (_whole.Plus(use), _bank.IsMeasuring ? _measured.Plus(use) : _measured);
        (_settledCycles, _settledTransfers) = (_clock.Now, _memory.Transfers);
        Array.ForEach(_caches, cache => cache.Settle());
    }

    public void Forget() => _measured = EnergyUse.None(_caches.Length);

    /// <summary>The measured part of the run. The bank must be closed.</summary>
    public Table Report()
    {
        Table energy = new()
        {
            ["illustrative"] = _prices.IsIllustrative,
            ["time_ns"] = _measured.TimeNs,
            ["dynamic_nj"] = _measured.Total.DynamicNj,
            ["leakage_nj"] = _measured.Total.LeakageNj,
            ["total_nj"] = _measured.TotalNj,
            ["edp"] = _measured.TotalNj * _measured.TimeNs * JouleSecondsPerNjNs,
        };
        string[] names = [.. _caches.Select(meter => meter.Cache.Name), "memory", "core"];
        foreach ((string name, PartEnergy part) in names.Zip(_measured.Parts))
        {
            energy[name] = part.Describe();
        }

        return energy;
    }

    private EnergyUse Unsettled()
    {
        // Negative if a cycle limit has cut short a freeze that was settled already.
        double cycles = (long)(_clock.Now - _settledCycles);
        double nominalCycles = cycles / (_chipFrequency * (_supply?.RelativeFrequency ?? 1));
        double supply = _supply?.RelativeVoltage ?? 1;
        var parts = new PartEnergy[_caches.Length + 2];
        foreach ((int i, CacheMeter meter) in _caches.Index())
        {
            double voltage = meter.Cache.Description.IsFirstLevel ? supply : 1;
            parts[i] = new PartEnergy(meter.DynamicNj() * voltage * voltage, meter.LeakageNj(nominalCycles) * voltage);
        }

        parts[^2] = new PartEnergy((_memory.Transfers - _settledTransfers) * _prices.MemoryNj);
        parts[^1] = new PartEnergy(cycles * _prices.CoreNj * supply * supply);
        return new EnergyUse(nominalCycles * 1000 / _prices.ClockMhz, parts);
    }
}
