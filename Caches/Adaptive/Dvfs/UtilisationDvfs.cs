using System.Numerics;
using Spear2Emu.Caches.Core;
using Spear2Emu.Caches.Energy;
using Spear2Emu.Caches.Levels;
using Spear2Emu.Common;
using Spear2Emu.Common.Metrics;
using Spear2Emu.Common.Settings;
using Spear2Emu.Memory;

namespace Spear2Emu.Caches.Adaptive.Dvfs;

/// <summary>
/// Chen, Tang, Liu, Wu and Hwang, "A Novel Cache-Utilization Based Dynamic Voltage Frequency Scaling (DVFS) Mechanism
/// for Reliability Enhancements". A merged cache keeps each bit in two cells, and so half as many lines in each set.
/// The tags of the lines that the whole cache would hold are kept beside it, in every mode.
/// </summary>
[Mechanism("dvfs", "Trades half of the L1D for faster hits, or for a safe low voltage, while it is little used.")]
internal sealed class UtilisationDvfs
    : AdaptiveCache, IScalesPower, IScalesVoltage, IAccessGate, ICacheObserver, IFrameTiming, IWarns
{
    private const double NsPerDay = 86_400e9;

    private static readonly string[] Names = ["normal", "high-speed", "low-power"];

    private readonly DvfsSettings _settings;
    private readonly Clock _clock;
    private readonly MainMemory _memory;
    private readonly double _nominalMhz;
    private readonly double _lowFrequency;
    private readonly int _half;
    private readonly LineStacks _tags;
    private readonly ModeChoice _choice;
    private readonly Utilisation _utilisation;
    private readonly TimeShares _modes;
    private readonly Counter _switchCycles;
    private readonly Counter _deltaMisses;
    private Totals _windowStart;
    private ulong _missCycles;
    private int _wait;
    private int _owedForVoltage;
    private bool _mustMerge;

    public UtilisationDvfs(CacheContext cache, DvfsSettings settings)
        : base(cache)
    {
        (_settings, _clock, _memory) = (settings, cache.Surroundings.Clock, cache.Surroundings.Memory);
        _nominalMhz = cache.Surroundings.Energy!.ClockMhz;
        (_lowFrequency, _half) = (settings.LowHz / cache.Surroundings.Energy.ClockHz ?? 0.5, cache.Ways / 2);
        cache.Require(_lowFrequency <= 1, "a low-hz of at most energy.clock-hz");
        cache.Require(settings.LowSupply <= settings.Volts, "a low-volts of at most volts");
        if (settings.Policy == DvfsPolicy.Cub)
        {
            cache.Require(cache.Ways % 2 == 0, "an even number of ways, to merge them in pairs");
            cache.Require(
                Cache.Description.Settings.HitLatency > settings.SavedCycles,
                $"a hit-latency of at least {settings.SavedCycles + 1}, for the high-speed mode to be faster");
        }

        (_tags, _choice) = (new LineStacks(cache.Sets, cache.Ways), new ModeChoice(settings));
        _utilisation = new Utilisation(cache.Geometry.Frames, cache.Surroundings.Counters.Create("useful_cycles"));
        _modes = new TimeShares(cache, Names.Length, (int)DvfsMode.Normal);
        _switchCycles = cache.CreateCounter("switch_cycles");
        _deltaMisses = cache.CreateCounter("delta_misses");
    }

    public override string Configuration => Names[_modes.Current];

    public string? Warning => _settings.LowPowerErrorsPerDay is null
        ? $"l1d.dvfs: the paper has no error rate for {_settings.LowSupply} V under this policy, so no bit errors are "
            + "reported; set l1d.dvfs.errors-per-day"
        : null;

    public double RelativeFrequency => FrequencyOf(Mode);

    public double RelativeVoltage => Mode == DvfsMode.LowPower ? _settings.LowSupply / _settings.Volts : 1;

    // Every cell stays powered.
    public PowerState Power => IsMerged
        ? new(Cache.Geometry.SizeBytes / 2, _half)
        : new(Cache.Geometry.SizeBytes, Cache.Geometry.Ways);

    public long WorstCaseWait => VoltageSwitchCycles(DvfsMode.Normal)
        + (Cache.Geometry.Sets * (_settings.CopyCycles + (_half * Cache.WorstCaseWriteBack)));

    public long WorstCaseSettle => 0;

    private DvfsMode Mode => (DvfsMode)_modes.Current;

    private bool IsMerged => _settings.Policy == DvfsPolicy.Cub && Mode != DvfsMode.Normal;

    public override bool IsDue(IntervalTicks run) =>
        run.Instructions - _windowStart.Instructions == (ulong)_settings.Interval;

    public override void EndInterval(IntervalTicks run)
    {
        Hierarchy hierarchy = run.Hierarchy;
        ulong lastLevelMisses = hierarchy.L2 is not null
            ? hierarchy.Caches[^1].Counters.Misses
            : Cache.Counters.Misses + (hierarchy.L1I?.Counters.Misses ?? 0);
        (Totals start, Totals end) = (_windowStart, new(
            run.Instructions, _clock.Now, Cache.Counters.Accesses, Cache.Counters.Misses, _missCycles,
            _deltaMisses.Value, lastLevelMisses));
        double missCycles = end.MissCycles - start.MissCycles;
        var window = new WindowFigures(
            end.Accesses - start.Accesses,
            end.DeltaMisses - start.DeltaMisses,
            end.Misses > start.Misses
                ? missCycles / (end.Misses - start.Misses)
                : hierarchy.L2?.HitCycles ?? _memory.TransferCycles(Cache.Geometry.LineBytes),
            1000.0 * (end.LastLevelMisses - start.LastLevelMisses) / _settings.Interval,
            1 - (missCycles / (end.Cycles - start.Cycles)));
        _windowStart = end;
        Enter(_choice.Next(window));
        Log.Add(new Table
        {
            ["instruction"] = run.Instructions,
            ["accesses"] = window.Accesses,
            ["delta_misses"] = window.DeltaMisses,
            ["miss_cycles"] = window.MissCycles,
            ["overhead"] = _choice.Overhead(window),
            ["mpki"] = window.Mpki,
            ["mu"] = window.Mu,
            ["utilization"] = _utilisation.EndWindow(_clock.Now),
            ["next"] = Configuration,
        });
    }

    public void Enter(DvfsMode mode)
    {
        (bool wasMerged, bool wasLow) = (IsMerged, Mode == DvfsMode.LowPower);
        if (_modes.Enter((int)mode))
        {
            _mustMerge = IsMerged && (_mustMerge || !wasMerged);
            _owedForVoltage = wasLow == (mode == DvfsMode.LowPower) ? _owedForVoltage : VoltageSwitchCycles(mode);
            _memory.CoreSpeed = RelativeFrequency;
        }
    }

    public int Admit(in Access access)
    {
        int stall = _owedForVoltage + (_mustMerge ? Merge(access.After(_owedForVoltage)) : 0);
        (_owedForVoltage, _mustMerge) = (0, false);
        _switchCycles.Add((ulong)stall);
        return _wait = stall - (Mode == DvfsMode.HighSpeed ? _settings.SavedCycles : 0);
    }

    public void OnLookup(int setIndex, int way, bool isHit, in Access access)
    {
        _deltaMisses.Add(_tags.Use(access.Address >> Cache.Geometry.LineShift) >= _half ? 1UL : 0);
        if (isHit)
        {
            _utilisation.OnHit(Cache.Geometry.FrameOf(setIndex, way), _clock.Cycle);
        }
    }

    public void OnAllocate(int setIndex, int way, in Access access) =>
        _utilisation.OnFill(Cache.Geometry.FrameOf(setIndex, way), _clock.Cycle);

    public int Settle(ref int frame, bool isHit, in Access access, int cycles)
    {
        _missCycles += isHit ? 0 : (ulong)(cycles - Cache.HitCycles - _wait);
        return 0;
    }

    public override void Report(Table metrics)
    {
        ulong[] cycles = _modes.Cycles();
        double[] times = [.. cycles.Select((spent, mode) => 1000 * (spent / MhzOf((DvfsMode)mode)))];
        Table byMode = [];
        foreach ((string name, double time) in Names.Zip(times))
        {
            byMode[name] = time;
        }

        metrics["mode_time_ns"] = byMode;
        metrics["utilization"] = _utilisation.Over(cycles.Sum(spent => (double)spent));
        if (_settings.LowPowerErrorsPerDay is { } rate)
        {
            double errors = times[(int)DvfsMode.LowPower] / NsPerDay * rate;
            metrics["expected_bit_errors"] = errors;
            metrics["errors_per_day"] = Numbers.Ratio(errors * NsPerDay, times.Sum());
            metrics["illustrative"] = _settings.ErrorsPerDay is null;
        }

        Log.Report(metrics);
    }

    protected override uint FillableWays(int set, ulong address)
    {
        uint held = HeldWays(set);
        return IsMerged && BitOperations.PopCount(held) >= _half ? held : uint.MaxValue;
    }

    private double FrequencyOf(DvfsMode mode) => mode == DvfsMode.LowPower ? _lowFrequency : 1;

    private double MhzOf(DvfsMode mode) => _nominalMhz * _memory.Settings.RelativeFrequency * FrequencyOf(mode);

    private int VoltageSwitchCycles(DvfsMode next) => (int)Math.Round(_settings.VoltageSwitchNs * MhzOf(next) / 1000);

    private uint HeldWays(int set)
    {
        uint held = 0;
        for (int way = 0; way < Cache.Geometry.Ways; way++)
        {
            held |= Cache.Tags[set, way] == TagStore.Empty ? 0 : 1u << way;
        }

        return held;
    }

    /// <summary>Gives up the older half of each set.</summary>
    private int Merge(in Access cause)
    {
        int cycles = Cache.Geometry.Sets * _settings.CopyCycles;
        for (int set = 0; set < Cache.Geometry.Sets; set++)
        {
            while (BitOperations.PopCount(HeldWays(set)) > _half)
            {
                cycles += Evict(set, VictimOf(set, cause.Address), cause.After(cycles));
            }
        }

        return cycles;
    }

    private readonly record struct Totals(
        ulong Instructions, ulong Cycles, ulong Accesses, ulong Misses, ulong MissCycles, ulong DeltaMisses,
        ulong LastLevelMisses);
}
