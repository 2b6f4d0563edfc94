using Spear2Emu.Caches.Core;
using Spear2Emu.Common.Metrics;
using Spear2Emu.Memory;

namespace Spear2Emu.Caches.Variation;

/// <summary>
/// Kadayif, Turkcan, Kiziltepe and Ozturk, "Hardware/Software Approaches for Reducing the Process Variation Impact on
/// Instruction Fetches". A buffer of one line serves fetches at once; any other reads the array and is translated.
/// </summary>
internal sealed class FetchTiming : IFrameTiming, IReportsMetrics, IStorageCost, IWarns
{
    private readonly FetchScheme _scheme;
    private readonly LatencyMap _map;
    private readonly InstructionTlb? _tlb;
    private readonly ProgramFlow _program;
    private readonly CacheGeometry _geometry;
    private readonly int _lineShift;
    private readonly bool _usesHints;
    private readonly bool _isPipelined;
    private readonly Counter _arrayReads;
    private readonly Counter _slowReads;
    private readonly Counter _overestimates;
    private ulong _bufferedLine = TagStore.Empty;
    private ulong _previous;
    private ulong _previousEnd = ulong.MaxValue;

    public FetchTiming(CacheContext cache, VariationSettings settings, LatencyMap map, InstructionTlb? tlb)
    {
        (_scheme, _map, _tlb, _geometry) = (settings.Scheme!.Value, map, tlb, cache.Geometry);
        (_lineShift, _usesHints, _isPipelined) = (_geometry.LineShift, settings.NeedsProgram, settings.Pipelined);
        cache.Require(
            cache.Cache.Description.Settings.HitLatency == 1,
            "hit-latency = 1 for its fetch buffer; give the array's time in l1i.variation.latencies");
        cache.Require(
            !_usesHints || cache.Surroundings.Program is not null,
            $"a program, not a trace, to take the hints of scheme = \"{$"{_scheme}".ToLowerInvariant()}\" from");
        _program = cache.Surroundings.Program ?? ProgramFlow.None;
        (_arrayReads, _slowReads) = (cache.CreateCounter("array_reads"), cache.CreateCounter("slow_reads"));
        _overestimates = cache.CreateCounter("overestimated_hints");
    }

    public long WorstCaseSettle => _map.Slowest + (_tlb?.WorstCaseCycles ?? 0);

    public long StorageBits => 8 * _geometry.LineBytes;

    public string? Warning => _scheme == FetchScheme.Crbe && _program.Chip != _map.Fingerprint
        ? "l1i.variation: the program was not relocated for this chip, so crbe is only lce; "
            + "build it with 'spear2 place' on this machine"
        : null;

    public int Settle(ref int frame, bool isHit, in Access access, int cycles)
    {
        if (access.IsPrefetch)
        {
            return 0;
        }

        int stall = isHit && access.Address >> _lineShift == _bufferedLine ? 0 : ReadArray(access.Address);
        (_previous, _previousEnd) = (access.Address, access.Address + (ulong)access.SizeBytes);
        return stall;
    }

    public void Report(Table metrics)
    {
        if (_usesHints)
        {
            ulong carriers = _program.CountCarriers((ulong)_geometry.LineBytes);
            metrics["hint_bits"] = carriers * (ulong)CacheGeometry.BitsFor(_map.Latencies.Length);
        }

        if (_scheme == FetchScheme.Crbe)
        {
            metrics["code_growth"] = _program.Growth;
        }
    }

    private int ReadArray(ulong address)
    {
        _bufferedLine = address >> _lineShift;
        var read = ArrayRead.After(_previous, address, address == _previousEnd, _program);
        int actual = _scheme is FetchScheme.Perfect or FetchScheme.Padded ? _map.Fastest : _map.OfAddress(address);
        int allowed = _usesHints ? read.Hint(_map, analysesJumps: _scheme != FetchScheme.Ce)
            : _scheme == FetchScheme.Delayed ? _map.Slowest
            : actual;
        _arrayReads.Add();
        _slowReads.Add(allowed > _map.Fastest ? 1UL : 0);
        _overestimates.Add(_usesHints && allowed > actual ? 1UL : 0);

        (int translation, int missCycles) = _tlb?.Translate(read) ?? (1, 0);
        return Math.Max(allowed, translation) - (_isPipelined && read.IsSequential ? _map.Fastest : 1) + missCycles;
    }
}
