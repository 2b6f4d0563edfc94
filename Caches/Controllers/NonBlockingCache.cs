using Spear2Emu.Caches.Core;
using Spear2Emu.Common;
using Spear2Emu.Common.Metrics;
using Spear2Emu.Memory;

namespace Spear2Emu.Caches.Controllers;

/// <summary>
/// The controller of Hassan and Kani, "CS7290 Final Report: Cache System", a clock at a time. It works on the tags
/// and counters of an ordinary <see cref="Cache"/>, which serves its hits. All times are core cycles.
/// </summary>
internal sealed class NonBlockingCache : IReportsMetrics
{
    private readonly Cache _cache;
    private readonly MshrFile _mshrs;
    private readonly MissSequencer _sequencer;
    private readonly PrefetchQueue? _prefetches;
    private readonly ulong _clockCycles;

    // The same-line buffer.
    private readonly List<WaitingRequest> _waiting = [];
    private readonly Counter _hitsUnderMiss;
    private readonly Counter _missesUnderMiss;
    private readonly Counter _sameLineWaits;
    private readonly Counter _mshrCycles;

    // The cycle in which a fill or a replay has taken the port that requests use.
    private (ulong Cycle, Refusal By) _portUse;

    public NonBlockingCache(CacheContext cache, ControllerSettings settings)
    {
        _cache = cache.Cache;
        Settings = settings;
        Next = new PipelinedMemory(cache.Next, cache.Random, settings.ReplyJitter);
        Outbox = new Outbox(cache.Next);
        _mshrs = new MshrFile(settings.Mshrs);
        _sequencer = new MissSequencer(_cache, _mshrs, Outbox, settings);
        _clockCycles = (ulong)settings.ClockDivider;
        _hitsUnderMiss = cache.CreateCounter("hits_under_miss");
        _missesUnderMiss = cache.CreateCounter("misses_under_miss");
        _sameLineWaits = cache.CreateCounter("same_line_waits");
        _mshrCycles = cache.Surroundings.Counters.Create("mshr_cycles");
        Cycles = cache.Surroundings.Counters.Create("cycles");
        if (_cache.Description.NameOfFirst(mechanism => mechanism.Is<IPrefetcher>()) is not null)
        {
            _prefetches = new PrefetchQueue(_cache, _mshrs, cache.CreateCounter("prefetches_dropped"));
        }
    }

    public Outbox Outbox { get; }

    public ControllerSettings Settings { get; }

    /// <summary>Memory, unless the hierarchy puts another cache in between.</summary>
    public INextLevel Next { get; set; }

    /// <summary>All that have passed, including those in which it was idle and not ticked.</summary>
    public Counter Cycles { get; }

    /// <summary>What the core has lost at this cache, by cause; the core keeps them.</summary>
    public Counter[] CoreStalls { get; set; } = [];

    public bool IsIdle => _mshrs.Taken == 0 && _waiting.Count == 0 && _prefetches?.IsEmpty != false;

    /// <summary>Whether it owes anything but prefetches.</summary>
    public bool HasDemandMiss => _waiting.Count > 0 || _mshrs.HasDemandMiss;

    /// <summary>What its mechanisms add to every access.</summary>
    private int ExtraClocks =>
        _cache.HitCycles - _cache.Description.Settings.HitLatency + (_cache.Description.IsFirstLevel ? 1 : 0);

    /// <summary>Runs one of its own clocks. Call it before that clock's <see cref="Offer"/>.</summary>
    public void Tick(ulong cycle)
    {
        if (IsIdle)
        {
            return;
        }

        _mshrCycles.Add((ulong)_mshrs.Taken * _clockCycles);
        if (_mshrs.FirstAnswered(cycle) is { } answered)
        {
            Fill(answered, cycle);
            return;
        }

        _sequencer.Step(Next, cycle);
        if (_waiting.FindIndex(static entry => entry.Blocker is null) is >= 0 and int index)
        {
            Replay(index, cycle);
        }

        StartPrefetches(cycle);
    }

    /// <summary>Offers an access line by line, and leaves in it what was refused.</summary>
    /// <param name="data">Where a read's reply goes.</param>
    public Refusal OfferLines(ref Access access, AwaitedData? data, ulong cycle)
    {
        int lineBytes = _cache.Geometry.LineBytes;
        while (true)
        {
            int size = Math.Min(access.SizeBytes, lineBytes - ((int)access.Address & (lineBytes - 1)));
            if (Offer(new Request(access with { SizeBytes = size }, data), cycle) is not Refusal.None and var refusal)
            {
                return refusal;
            }

            data?.Expect();
            if (size == access.SizeBytes)
            {
                return Refusal.None;
            }

            access = access with { Address = access.Address + (ulong)size, SizeBytes = access.SizeBytes - size };
        }
    }

    public Refusal Offer(in Request request, ulong cycle)
    {
        if (_portUse.Cycle == cycle && _portUse.By != Refusal.None)
        {
            return _portUse.By;
        }

        if (_waiting.Count == Settings.SameLineEntries)
        {
            return Refusal.SameLine;
        }

        if (_mshrs.IsFull && Settings.StallWhenFull)
        {
            return Refusal.Full;
        }

        if (TryServe(request, cycle, cycle, _waiting.Count, out Mshr? blocker))
        {
            StartPrefetches(cycle);
            return Refusal.None;
        }

        if (blocker is null)
        {
            return Refusal.Full;
        }

        _waiting.Add(new WaitingRequest(request, cycle, blocker));
        _sameLineWaits.Add();
        return Refusal.None;
    }

    public void Report(Table metrics)
    {
        metrics["mshr_occupancy"] = Numbers.Ratio(_mshrCycles.Value, Cycles.Value);
        if (CoreStalls.Length > 0)
        {
            Table stalls = [];
            stalls.Include(CoreStalls);
            metrics["stall_cycles"] = stalls;
        }
    }

    /// <summary>Replacement by a counter goes by this cache's own clock, so that is what its mechanisms see.</summary>
    private ulong OwnClock(ulong cycle) => _clockCycles == 1 ? cycle : cycle / _clockCycles;

    /// <summary>Serves a hit, or gives a miss an MSHR. Only then does it count as an access.</summary>
    /// <param name="arrival">The cycle in which the cache took it.</param>
    /// <param name="older">How many of the waiting requests came before it.</param>
    /// <param name="blocker">The miss that it has to wait for; null if it lacks only an MSHR.</param>
    private bool TryServe(in Request request, ulong arrival, ulong cycle, int older, out Mshr? blocker)
    {
        Access access = request.Access with { Cycle = OwnClock(cycle) };
        (int set, int way) = _cache.Locate(access.Address);
        ulong underMiss = _mshrs.Taken > 0 ? 1UL : 0;
        blocker = null;
        if (way >= 0)
        {
            // A blocking L1 leaves out the cycle that belongs to the pipeline's stage. Here the core allows for it.
            int clocks = _cache.ServeLine(access, out _, out _) + (_cache.Description.IsFirstLevel ? 1 : 0);
            _hitsUnderMiss.Add(underMiss);
            request.Reply(cycle + ((ulong)clocks * _clockCycles));
            Outbox.Send(Next, cycle);
            _prefetches?.Ask(access, _cache.Mechanisms.Prefetching!.EndHit(waitCycles: cycle - arrival));
            return true;
        }

        way = _cache.ChooseWay(set, access);
        ulong line = access.Address >> _cache.Geometry.LineShift;
        blocker = BlockerOfOlderRequest(line, older) ?? _mshrs.FindConflict(line, set, way);
        if (blocker is not null || _mshrs.IsFull)
        {
            return false;
        }

        _cache.NoteMiss(set, access);
        _missesUnderMiss.Add(underMiss);
        _mshrs.Add(request, line, set, way);
        if (_cache.Mechanisms.Prefetching?.Prefetcher is not IWaitsForFills)
        {
            _prefetches?.Ask(access, AccessOutcome.Miss);
        }

        return true;
    }

    /// <summary>Requests to one line keep their order, even if a later one would find a free frame.</summary>
    private Mshr? BlockerOfOlderRequest(ulong line, int older)
    {
        for (int i = older - 1; i >= 0; i--)
        {
            if (_waiting[i].Request.Access.Address >> _cache.Geometry.LineShift == line)
            {
                return _waiting[i].Blocker;
            }
        }

        return null;
    }

    private void Replay(int index, ulong cycle)
    {
        _portUse = (cycle, Refusal.SameLine);
        WaitingRequest entry = _waiting[index];
        if (TryServe(entry.Request, entry.Arrival, cycle, index, out Mshr? blocker))
        {
            _waiting.RemoveAt(index);
        }
        else
        {
            _waiting[index] = entry with { Blocker = blocker ?? _mshrs.Oldest };
        }
    }

    private void StartPrefetches(ulong cycle)
    {
        // A waiting request has the first claim on an MSHR, and on the line that it has waited for.
        if (_prefetches is not null && _waiting.Count == 0)
        {
            _prefetches.Start(OwnClock(cycle));
            Outbox.Send(Next, cycle);
        }
    }

    private void Fill(Mshr miss, ulong cycle)
    {
        Access access = miss.Request.Access with { Cycle = OwnClock(cycle) };
        int frame = miss.Way < 0 ? -1 : Install(miss, access);
        int clocks = 1 + ExtraClocks;
        foreach (IAccessFinisher finisher in _cache.Mechanisms.Finishers)
        {
            clocks += finisher.Finish(frame, access);
        }

        miss.Request.Reply(cycle + ((ulong)clocks * _clockCycles));
        Outbox.Send(Next, cycle);
        _mshrs.Remove(miss);
        _portUse = (cycle, Refusal.Fill);
        for (int i = 0; i < _waiting.Count; i++)
        {
            _waiting[i] = _waiting[i].Blocker == miss ? _waiting[i] with { Blocker = null } : _waiting[i];
        }

        if (!access.IsPrefetch && _cache.Mechanisms.Prefetching?.Prefetcher is IWaitsForFills)
        {
            _prefetches!.Ask(access, AccessOutcome.Miss);
        }
    }

    /// <summary>Puts the line in its frame, and performs the store that may have missed.</summary>
    /// <returns>The frame.</returns>
    private int Install(Mshr miss, in Access access)
    {
        _cache.Install(miss.Set, miss.Way, access);
        int frame = _cache.Geometry.FrameOf(miss.Set, miss.Way);
        bool writesThrough =
            access.IsWrite && _cache.Mechanisms.WriteThroughRule?.WritesThrough(access.Address) == true;
        if (miss.ArrivesDirty || (access.IsWrite && !writesThrough))
        {
            _cache.MarkDirty(frame);
        }

        if (writesThrough)
        {
            _sequencer.Link.PassOn(access);
        }

        return frame;
    }

    /// <param name="Arrival">The cycle in which the cache took it.</param>
    /// <param name="Blocker">The miss that it waits for; null once that is filled.</param>
    private readonly record struct WaitingRequest(Request Request, ulong Arrival, Mshr? Blocker);
}
