using Spear2Emu.Caches.Core;
using Spear2Emu.Caches.Description;
using Spear2Emu.Caches.Energy;
using Spear2Emu.Caches.Faults;
using Spear2Emu.Common;
using Spear2Emu.Common.Metrics;
using Spear2Emu.Common.Settings;
using Spear2Emu.Memory;

namespace Spear2Emu.Caches.Adaptive.Ways;

/// <summary>
/// Banerjee, Surendra and Nandy, "Program Phase Directed Dynamic Cache Way Reconfiguration for Power Efficiency". The
/// lowest ways are the enabled ones. A disabled way takes no fills and costs no dynamic energy, but still leaks.
/// </summary>
[Mechanism("way-reconfig", "Tells phases apart by their conflict misses, and disables the ways that each can spare.")]
internal sealed class WayReconfiguration
    : AdaptiveCache, IScalesPower, IAccessGate, ILineFinder, ICacheObserver, ILineHolder, IHoldsData, IStorageCost
{
    private readonly WaySettings _settings;
    private readonly ConflictDetector _detector;
    private readonly PhaseTable _table;
    private readonly WaySelector _selector;
    private readonly TransferBuffer? _buffer;
    private readonly TimeShares _ways;
    private readonly Counter _phases;
    private readonly Counter _disabledWayHits;
    private readonly Counter _victimHits;
    private Phase? _phase;
    private (ulong Instructions, ulong Accesses, ulong Misses) _start;
    private int _unflushedWays;
    private bool _hasTransferred;
    private bool _isMissing;

    public WayReconfiguration(CacheContext cache, WaySettings settings)
        : base(cache)
    {
        bool hasBuffer = settings.Disabled == DisabledWays.VictimBuffer;
        cache.Require(
            !hasBuffer || Cache.Description.Settings.Write == WritePolicy.Back,
            "write = \"back\" for its victim buffer; or set disabled to flush or fill-buffer");
        cache.Require(
            settings.TransferCycles >= Cache.Description.Settings.HitLatency,
            "transfer-cycles of at least the hit-latency, which they include");
        (_settings, _unflushedWays) = (settings, cache.Ways);
        _phases = cache.CreateCounter("phases");
        _ways = new TimeShares(cache, cache.Ways + 1, cache.Ways);
        _detector = new ConflictDetector(cache.Geometry, settings.TagBits, cache.CreateCounter("conflict_misses"));
        _disabledWayHits = cache.CreateCounter("disabled_way_hits");
        _victimHits = cache.CreateCounter("victim_hits");
        _table = new PhaseTable(settings.Phases, settings.Distance);
        _selector = new WaySelector(settings, cache.Ways);
        _buffer = hasBuffer ? new TransferBuffer(cache, settings.VictimEntries) : null;
    }

    public override string Configuration => $"{Enabled}-way";

    public PowerState Power => new(
        Cache.Geometry.SizeBytes / Cache.Geometry.Ways * Enabled, Enabled, Overhead: _settings.EnergyOverhead);

    public ulong ExtraAccesses => _disabledWayHits.Value;

    public long StorageBits =>
        _detector.StorageBits + (4L * Cache.Geometry.Sets * _settings.Phases) + (_buffer?.StorageBits ?? 0);

    public long WorstCaseWait => _settings.Disabled == DisabledWays.Flush
        ? Cache.Geometry.Frames * Cache.WorstCaseWriteBack
        : _settings.TransferCycles + Cache.WorstCaseWriteBack;

    private int Enabled => _ways.Current;

    public override bool IsDue(IntervalTicks run) =>
        run.Instructions - _start.Instructions == (ulong)_settings.Interval;

    public override void EndInterval(IntervalTicks run)
    {
        CacheCounters counts = Cache.Counters;
        (ulong accesses, ulong misses) = (counts.Accesses - _start.Accesses, counts.Misses - _start.Misses);
        _start = (run.Instructions, counts.Accesses, counts.Misses);
        Phase phase = _table.Classify(_detector.Counts, out double distance, out bool isNew);
        phase.Ways = isNew ? Enabled : phase.Ways;
        _phases.Add(isNew ? 1UL : 0);

        // On a return to a known phase, the interval ran with another phase's ways and says nothing about its own.
        if (isNew || phase == _phase)
        {
            _selector.Step(phase, misses, Numbers.Ratio(misses, accesses));
        }

        _phase = phase;
        Enable(phase.Ways);
        Log.Add(new Table
        {
            ["instruction"] = run.Instructions,
            ["accesses"] = accesses,
            ["misses"] = misses,
            ["conflict_misses"] = (ulong)_detector.Counts.Sum(count => (long)count),
            ["distance"] = distance,
            ["phase"] = (ulong)phase.Number,
            ["stable"] = phase.IsStable,
            ["noise"] = phase.Noise,
            ["next"] = Configuration,
        });
        Array.Clear(_detector.Counts);
    }

    public void Enable(int ways) => _ways.Enter(ways);

    public int Admit(in Access access)
    {
        (_isMissing, _hasTransferred) = (false, false);
        if (_settings.Disabled == DisabledWays.Flush)
        {
            return FlushDisabledWays(access);
        }

        (int set, int way) = Cache.Locate(access.Address);
        return way < Enabled ? 0 : Transfer(set, way, access);
    }

    public int Find(int set, ulong line, in Access access)
    {
        int way = Cache.Tags.Find(set, line);
        if (way >= 0 || _buffer?.TryServe(line << Cache.Geometry.LineShift, access) != true)
        {
            return way;
        }

        _victimHits.Add(_hasTransferred ? 0 : 1UL);
        return ILineFinder.Beside;
    }

    public void OnLookup(int setIndex, int way, bool isHit, in Access access)
    {
        _isMissing = !isHit;
        if (_isMissing)
        {
            _detector.OnMiss(setIndex, access.Address);
        }
    }

    public void OnEvict(int setIndex, int way, ulong lineAddress, bool isDirty)
    {
        if (_isMissing)
        {
            _detector.OnVictim(setIndex, lineAddress);
        }
    }

    public bool Discard(ulong lineAddress) => _buffer?.Lines.Discard(lineAddress) == true;

    public void DiscardAll() => _buffer?.Lines.DiscardAll();

    public void CopyBack(ulong lineAddress, in Access cause) => _buffer?.CopyBack(lineAddress, cause);

    public void Flush(in Access cause) => _buffer?.Flush(cause);

    public CopyingStage? HoldBytes(DataStage below, FaultLog log) =>
        _buffer?.Lines.HoldBytes(below, log, isInPath: false);

    public void ReleaseBytes() => _buffer?.Lines.ReleaseBytes();

    public override void Report(Table metrics)
    {
        metrics["mean_ways"] = _ways.Mean(ways => ways);
        metrics["storage_bits"] = (ulong)StorageBits;
        Log.Report(metrics);
    }

    protected override uint FillableWays(int set, ulong address) => (uint)((1UL << Enabled) - 1);

    private int FlushDisabledWays(in Access cause)
    {
        int cycles = 0;
        for (int way = Enabled; way < _unflushedWays; way++)
        {
            for (int set = 0; set < Cache.Geometry.Sets; set++)
            {
                cycles += Evict(set, way, cause.After(cycles));
            }
        }

        _unflushedWays = Enabled;
        return cycles;
    }

    /// <summary>Moves a line out of a disabled way, to where the lookup will then hit it.</summary>
    private int Transfer(int set, int way, in Access access)
    {
        _disabledWayHits.Add();
        _hasTransferred = true;
        int cycles = _settings.TransferCycles - Cache.Description.Settings.HitLatency;
        if (_buffer is not null)
        {
            return cycles + _buffer.Take(set, way, access.After(cycles));
        }

        int target = VictimOf(set, access.Address);
        cycles += Evict(set, target, access.After(cycles));
        Cache.Exchange(Cache.Geometry.FrameOf(set, way), Cache.Geometry.FrameOf(set, target));
        return cycles;
    }
}
