using Spear2Emu.Caches.Core;
using Spear2Emu.Caches.Description;
using Spear2Emu.Caches.Levels;
using Spear2Emu.Common;
using Spear2Emu.Common.Metrics;
using Spear2Emu.Common.Settings;
using Spear2Emu.Memory;

namespace Spear2Emu.Caches.Adaptive.Accounting;

/// <summary>
/// Lopez et al., "Adaptive Cache Memories for SMT Processors". It times the accesses that the multithreaded core
/// makes, and chooses for each interval the configuration that would have been best in the one before.
/// </summary>
[Mechanism("accounting", "Splits the L1D and the L2 into a fast and a slow part, as suits the threads that run.")]
internal sealed class AccountingCache
    : IActsAtIntervals, IReportsMetrics, IWarns, ITimesThreads, ISplitsByRecency, IJoinsHierarchy
{
    private const int MaxWays = 64;
    private const int MaxConfigs = 16;

    // Sums in another order must not turn a tie into a change.
    private const double Tie = 1e-9;

    private readonly CacheContext _context;
    private readonly AccountingSettings _settings;
    private readonly Partitioning[] _configs;
    private readonly ThreadAccount[] _accounts;
    private readonly TimeShares _shares;
    private readonly DecisionLog _log;
    private PartitionedLevel[] _levels = [];
    private Hierarchy _hierarchy = null!;
    private double _coreGhz;
    private ulong _intervalEnd;
    private (int Config, ulong Cycle)? _pending;

    // Of the access that is being served: whose it is, unless it is a fetch, and what it has met so far.
    private ThreadAccount? _charged;
    private int _domainCycles;
    private int _l2Lookups;

    public AccountingCache(CacheContext cache, AccountingSettings settings)
    {
        cache.Require(cache.Cache.Name == "l1d", "to be on l1d, from where it governs l2 as well");
        cache.Require(cache.Surroundings.LastLevel == 2, "an l2, and memory right below it");
        cache.Require(cache.Ways <= MaxWays, $"at most {MaxWays} ways");
        cache.Require(settings.LockSpreadUs <= settings.LockUs, "a lock-spread-us of at most lock-us");
        _configs =
            [.. settings.Configs.Select((row, i) => Partitioning.Read(row, i, cache.Ways)).OfType<Partitioning>()];
        cache.Require(
            _configs.Length == settings.Configs.Length && _configs.Length is > 0 and <= MaxConfigs,
            $"1 to {MaxConfigs} configs such as [2, 1.0, 2, 5, 12, 27], with whole numbers but for the GHz, and with "
            + $"no more A ways than the cache's {cache.Ways}");
        int first = Array.FindIndex(
            _configs, config => config.Name.Equals(settings.Start, StringComparison.OrdinalIgnoreCase));
        cache.Require(first >= 0, $"a start from d0 to {_configs[^1].Name}");
        (_context, _settings, _intervalEnd) = (cache, settings, (ulong)settings.Interval);
        _accounts = [.. Enumerable.Range(0, AddressSpace.MaxThreads).Select(_ => new ThreadAccount(cache.Ways))];
        (_shares, _log) = (new TimeShares(cache, _configs.Length, first), new DecisionLog(cache.Key));
    }

    public Partitioning Current => _configs[_shares.Current];

    public string? Warning => _log.Warning;

    private ulong Now => _context.Surroundings.Clock.Now;

    public void Join(Hierarchy hierarchy, HierarchyDescription description)
    {
        _hierarchy = hierarchy;
        _coreGhz = (description.Energy ?? new()).ClockMhz / 1000;
        Watch([hierarchy.L1D!, hierarchy.L2!]);
    }

    public double Serve(int thread, CorePort port, in Access access)
    {
        bool isData = access.Kind != AccessKind.Fetch;
        (_charged, _domainCycles, _l2Lookups) = (isData ? _accounts[thread] : null, 0, 0);

        // The configuration gives the time of each L2 lookup, in place of that cache's hit latency of one cycle.
        int elsewhere = port.Serve(access.Kind, access.Address, access.SizeBytes, access.Pc, access.Cycle) - _l2Lookups;
        if (_domainCycles == 0)
        {
            return elsewhere;
        }

        double period = _coreGhz / Current.Ghz;
        double time = (_domainCycles * period) + elsewhere;
        time = _settings.Crossing == ClockCrossing.Edge ? ClockDomains.RoundTrip(access.Cycle - 1, period, time) : time;

        // The first cycle of an L1 access is the pipeline stage's own.
        return Math.Max(0, time - (isData ? 1 : 0));
    }

    public void Charge(int level, int depth)
    {
        // No thread waits for a prefetch or a buffered write, so none is charged for it.
        if (_hierarchy.WorksInBackground)
        {
            return;
        }

        _charged?.Count(level, depth);
        _domainCycles += Current.CyclesAt(level, depth);
        _l2Lookups += level == ThreadAccount.L2 ? 1 : 0;
    }

    public bool IsDue(IntervalTicks run) => run.Instructions >= _intervalEnd || _pending?.Cycle <= Now;

    public void EndInterval(IntervalTicks run)
    {
        if (_pending is { } change && change.Cycle <= Now)
        {
            _shares.Enter(change.Config);
            _pending = null;
        }

        if (run.Instructions >= _intervalEnd)
        {
            Decide(run.Instructions);
            _intervalEnd += (ulong)_settings.Interval;
            Array.ForEach(_accounts, account => account.Clear());
        }
    }

    public void Report(Table metrics)
    {
        Table l2 = [];
        _levels[ThreadAccount.L1D].Report(metrics);
        _levels[ThreadAccount.L2].Report(l2);
        metrics["l2"] = l2;
        metrics["config_cycles"] = _shares.CyclesByName(_configs.Select(config => config.Name));
        metrics["mean_a_ways"] = _shares.Mean(config => _configs[config].AWays);
        _log.Report(metrics);
    }

    private void Watch(Cache[] caches)
    {
        foreach ((int level, Cache cache) in caches.Index())
        {
            CacheSettings settings = cache.Description.Settings;
            _context.Require(cache.Geometry.Ways == _context.Ways, "as many ways in l2 as in l1d");
            _context.Require(
                settings.HitLatency == 1, $"{cache.Name}.hit-latency to stay 1, since its configs give the times");
            PartitionedLevel part =
                cache.Mechanisms.Share(() => new PartitionedLevel(this, level, cache, _context.Surroundings.Counters));
            cache.Mechanisms.WatchEveryAccess(part);
            _levels = [.. _levels, part];
        }
    }

    private void Decide(ulong instructions)
    {
        ThreadAccount[] active = Array.FindAll(_accounts, account => account.References > 0);
        double memoryNs = _context.Surroundings.Memory.SingleAccessCycles / _coreGhz;
        Partitioning[] judged = active.Length > 0 ? _configs : [];
        double[] amat = Array.ConvertAll(judged, config => ThreadAccount.Amat(active, config, memoryNs));
        double[] hamat = Array.ConvertAll(judged, config => ThreadAccount.Hamat(active, config, memoryNs));
        double[] costs = _settings.Policy switch
        {
            AccountingPolicy.Amat => amat,
            AccountingPolicy.Hamat => hamat,
            _ => [],
        };
        int best = _shares.Current;
        for (int config = 0; config < costs.Length; config++)
        {
            best = costs[config] < costs[best] * (1 - Tie) ? config : best;
        }

        _log.Add(new Table
        {
            ["instruction"] = instructions,
            ["cycle"] = Now,
            ["config"] = Current.Name,
            ["threads"] = Array.ConvertAll(active, account => account.Describe(Array.IndexOf(_accounts, account))),
            ["amat_ns"] = amat,
            ["hamat_ns"] = hamat,
            ["next"] = _configs[best].Name,
            ["dropped"] = _pending is not null,
        });
        if (_pending is null && best != _shares.Current)
        {
            double lockCycles = Math.Round(DrawLockUs() * 1000 * _coreGhz);
            _pending = (best, Now + (ulong)_settings.DecisionCycles + (ulong)lockCycles);
        }
    }

    /// <summary>Box and Muller's normal draw, cut off at three standard deviations.</summary>
    private double DrawLockUs()
    {
        SeededRandom random = _context.Random;
        double normal = Math.Sqrt(-2 * Math.Log(1 - random.NextDouble())) * Math.Cos(Math.Tau * random.NextDouble());
        return _settings.LockUs + (_settings.LockSpreadUs * Math.Clamp(normal / 3, -1, 1));
    }
}
