using System.Numerics;
using Spear2Emu.Caches.Core;
using Spear2Emu.Caches.Description;
using Spear2Emu.Caches.Energy;
using Spear2Emu.Caches.Faults;
using Spear2Emu.Caches.Rehearsals;
using Spear2Emu.Common.Metrics;
using Spear2Emu.Common.Settings;
using Spear2Emu.Memory;
using Spear2Emu.Memory.Modules;

namespace Spear2Emu.Caches.Adaptive.Resizing;

/// <summary>
/// Pokam and Bodin, "Energy-efficiency potential of a phase-based cache resizing scheme for embedded systems". A
/// change flushes nothing, so a line may come to lie in several banks; the tags never sleep, and a store invalidates
/// the copies that it does not write.
/// </summary>
[Mechanism("resize", "Gives each phase its own size and associativity, and lets the spare banks drowse.")]
internal sealed class PhaseResizing
    : AdaptiveCache, IScalesPower, IAccessGate, ILineFinder, IProbesSomeWays, IHasRegisters, IDeclaresTraits
{
    private readonly ResizeSettings _settings;
    private readonly ResizeSchedule _schedule;
    private readonly TimeShares _configs;
    private readonly Counter _wakeups;
    private readonly Counter _aliasInvalidations;

    // Set while this run is the rehearsal.
    private readonly ResizeProfile? _recording;
    private int _nextStep = 1;
    private BankLayout _layout;
    private uint _awake;

    public PhaseResizing(CacheContext cache, ResizeSettings settings)
        : base(cache)
    {
        cache.Require(
            cache.Ways == BankLayout.AllBanks && cache.Geometry.SizeBytes == cache.Ways * BankLayout.BankBytes,
            "the paper's four banks: size = \"32KiB\" and ways = 4");
        cache.Require(
            Cache.Description.Settings.Write == WritePolicy.Through,
            "write = \"through\", since a change leaves lines in banks that are no longer probed");
        cache.Require(settings.UnmetNeed is null, settings.UnmetNeed!);
        _settings = settings;
        RehearsalLog? rehearsalLog = settings.NeedsRehearsal ? cache.Surroundings.RehearsalLog : null;
        _recording = rehearsalLog?.RecordingOf(Cache.Name) is null
            ? null
            : rehearsalLog.ResizeProfile = new ResizeProfile(cache.LineBytes);
        _schedule = _recording is null && rehearsalLog?.ResizeProfile is { } profile
            ? new ResizeSchedule(settings, profile, cache.Surroundings.Energy!, Log)
            : new ResizeSchedule(settings);
        BankConfig first = _schedule.Steps[0].Config;
        Register = settings.Policy == ResizePolicy.Software ? new ResizeRegister(first) : null;
        (_configs, _layout) = (new TimeShares(cache, BankLayout.Configs.Length, (int)first), BankLayout.Of(first));
        _awake = AwakeAtRest;
        _wakeups = cache.CreateCounter("wakeups");
        _aliasInvalidations = cache.CreateCounter("alias_invalidations");
    }

    /// <summary>For the machine to attach, if the program is to choose.</summary>
    public ResizeRegister? Register { get; }

    IExtensionModule? IHasRegisters.Registers => Register;

    public override string Configuration => _layout.Name;

    public PowerState Power => _settings.Policy == ResizePolicy.BestStatic
        ? new(_layout.SizeBytes, _layout.Ways, GatedBytes: Cache.Geometry.SizeBytes - _layout.SizeBytes)
        : new(_layout.SizeBytes, _layout.Ways, DrowsyBytes: Cache.Geometry.SizeBytes - _layout.SizeBytes);

    public ulong Wakeups => _wakeups.Value;

    public long WorstCaseWait => _settings.WakeCycles;

    private bool Floats => _settings.Banks == BankChoice.Floating && _layout.Banks < BankLayout.AllBanks;

    private uint AwakeAtRest => Floats ? FloatingBanks(address: 0) : _layout.Used;

    public static Type[] TraitsIn(CacheDescription cache) =>
        cache.SettingsOf<ResizeSettings>()!.Policy == ResizePolicy.Software ? [typeof(ISteeredByProgram)] : [];

    public override bool IsDue(IntervalTicks run) =>
        _recording is not null ? run.UnfrozenCycles == (ulong)(_recording.Intervals.Count * _settings.IntervalCycles)
        : Register is not null ? (int)Register.Wanted != _configs.Current
        : _nextStep < _schedule.Steps.Count && run.Instructions >= _schedule.Steps[_nextStep].Start;

    public override void EndInterval(IntervalTicks run)
    {
        if (_recording is not null)
        {
            _recording.Intervals.Add(new ProfiledInterval(run.Instructions));
            return;
        }

        BankConfig next = Register?.Wanted ?? _schedule.Steps[_nextStep++].Config;
        if (_configs.Enter((int)next))
        {
            // A bank that is no longer needed drowses at once; one that is needed again waits for its first access.
            _layout = BankLayout.Of(next);
            _awake &= AwakeAtRest;
        }

        if (!_settings.NeedsRehearsal)
        {
            Log.Add(new Table { ["instruction"] = run.Instructions, ["next"] = Configuration });
        }
    }

    public int Admit(in Access access)
    {
        uint needed = Floats ? FloatingBanks(access.Address) : _layout.Probed(access.Address);
        int woken = BitOperations.PopCount(needed & ~_awake);
        _awake = Floats ? needed : _awake | needed;
        _wakeups.Add((ulong)woken);
        return woken > 0 ? _settings.WakeCycles : 0;
    }

    public int Find(int set, ulong line, in Access access)
    {
        _recording?.Note(line, access.IsWrite);
        (uint probed, int found) = (FillableWays(set, access.Address), -1);
        for (int bank = 0; bank < BankLayout.AllBanks; bank++)
        {
            if (Cache.Tags[set, bank] != line)
            {
                continue;
            }

            if (found < 0 && ((probed >> bank) & 1) != 0)
            {
                found = bank;
            }
            else if (access.IsWrite)
            {
                Cache.Drop(set, bank);
                _aliasInvalidations.Add();
            }
        }

        return found;
    }

    public uint ProbedWays(int set, ulong address) => FillableWays(set, address);

    public override void Report(Table metrics)
    {
        metrics["config_cycles"] = _configs.CyclesByName(BankLayout.Configs.Select(each => BankLayout.Of(each).Name));
        _schedule.Report(metrics);
        Log.Report(metrics);
    }

    protected override uint FillableWays(int set, ulong address) =>
        (Floats ? _layout with { Banks = BankLayout.AllBanks } : _layout).Probed(address);

    /// <summary>The addressed bank, or the addressed pair.</summary>
    private uint FloatingBanks(ulong address) => new BankLayout(BankLayout.AllBanks, _layout.Banks).Probed(address);
}
