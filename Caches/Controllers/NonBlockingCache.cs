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
    private readonly ulong _clockCycles;
    private readonly ulong _hitCycles;

    // The same-line buffer: each request with the miss that it waits for, or with null once that is filled.
    private readonly List<(Request Request, Mshr? Blocker)> _waiting = [];
    private readonly Counter _hitsUnderMiss;
    private readonly Counter _missesUnderMiss;
    private readonly Counter _sameLineWaits;
    private readonly Counter _mshrCycles;

    // The miss that is being sent, the clocks since it was picked, and its victim if that is dirty.
    private Mshr? _sending;
    private int _step;
    private ulong? _dirtyVictim;

    // The cycle in which a fill or a replay has taken the port that requests use.
    private (ulong Cycle, Refusal By) _portUse;

    public NonBlockingCache(CacheContext cache, ControllerSettings settings)
    {
        (_cache, Settings) = (cache.Cache, settings);
        Next = new PipelinedMemory(cache.Next, cache.Random, settings.ReplyJitter);
        _mshrs = new MshrFile(settings.Mshrs);
        _clockCycles = (ulong)settings.ClockDivider;
        _hitCycles = _clockCycles * (ulong)_cache.Description.Settings.HitLatency;
        _hitsUnderMiss = cache.CreateCounter("hits_under_miss");
        _missesUnderMiss = cache.CreateCounter("misses_under_miss");
        _sameLineWaits = cache.CreateCounter("same_line_waits");
        CounterBank bank = cache.Surroundings.Counters;
        (_mshrCycles, Cycles) = (bank.Create("mshr_cycles"), bank.Create("cycles"));
    }

    public ControllerSettings Settings { get; }

    /// <summary>Memory, unless the hierarchy puts an L2 in between.</summary>
    public INextLevel Next { get; set; }

    /// <summary>All that have passed, including those in which it was idle and not ticked.</summary>
    public Counter Cycles { get; }

    /// <summary>What the core has lost at this cache, by cause; the core keeps them.</summary>
    public Counter[] CoreStalls { get; set; } = [];

    public bool IsIdle => _mshrs.Taken == 0 && _waiting.Count == 0;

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

        AdvanceSequence(cycle);
        if (_waiting.FindIndex(static entry => entry.Blocker is null) is >= 0 and int index)
        {
            Replay(index, cycle);
        }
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
        Refusal refusal = _portUse.Cycle == cycle && _portUse.By != Refusal.None ? _portUse.By
            : _waiting.Count == Settings.SameLineEntries ? Refusal.SameLine
            : _mshrs.IsFull && Settings.StallWhenFull ? Refusal.Full
            : Refusal.None;
        if (refusal != Refusal.None || TryServe(request, cycle, _waiting.Count, out Mshr? blocker))
        {
            return refusal;
        }

        if (blocker is null)
        {
            return Refusal.Full;
        }

        _waiting.Add((request, blocker));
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

    /// <summary>Serves a hit, or gives a miss an MSHR. Only then does it count as an access.</summary>
    /// <param name="older">How many of the waiting requests came before it.</param>
    /// <param name="blocker">The miss that it has to wait for; null if it lacks only an MSHR.</param>
    private bool TryServe(in Request request, ulong cycle, int older, out Mshr? blocker)
    {
        // Replacement by a counter goes by this cache's own clock.
        Access access = request.Access with { Cycle = _clockCycles == 1 ? cycle : cycle / _clockCycles };
        (int set, int way) = _cache.Locate(access.Address);
        ulong underMiss = _mshrs.Taken > 0 ? 1UL : 0;
        blocker = null;
        if (way >= 0)
        {
            _cache.ServeLine(access, out _, out _);
            _hitsUnderMiss.Add(underMiss);
            request.Reply(cycle + _hitCycles);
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
        Request request = _waiting[index].Request;
        if (TryServe(request, cycle, index, out Mshr? blocker))
        {
            _waiting.RemoveAt(index);
        }
        else
        {
            _waiting[index] = (request, blocker ?? _mshrs.Oldest);
        }
    }

    /// <summary>Pick the oldest miss; read its victim; send that if it is dirty, and wait; send the read.</summary>
    private void AdvanceSequence(ulong cycle)
    {
        if (_sending is not { } miss)
        {
            (_sending, _step) = (Next.IsStalling ? null : _mshrs.OldestUnsent(), 0);
        }
        else if (++_step == 1)
        {
            // The victim leaves as it is read, or a store that hit it before the fill would be lost.
            _dirtyVictim = _cache.Evict(miss.Set, miss.Way) is { IsDirty: true } evicted ? evicted.Line : null;
        }
        else if (_step == 2 && _dirtyVictim is { } victim)
        {
            _cache.Counters.Writebacks.Add();
            _cache.Counters.BytesOut.Add((ulong)_cache.Geometry.LineBytes);
            Next.Send(new Request(TransferOf(miss, AccessKind.Write, victim, AccessTraits.Victim), null), cycle);
        }
        else if (_dirtyVictim is null || _step == 2 + Settings.SyncCycles)
        {
            (miss.IsSent, _sending) = (true, null);
            miss.Reply.Expect();
            _cache.Counters.BytesIn.Add((ulong)_cache.Geometry.LineBytes);
            Next.Send(new Request(TransferOf(miss, AccessKind.Read, miss.Line, AccessTraits.Fill), miss.Reply), cycle);
        }
    }

    private Access TransferOf(Mshr miss, AccessKind kind, ulong line, AccessTraits traits) =>
        miss.Request.Access.Transfer(kind, line << _cache.Geometry.LineShift, _cache.Geometry.LineBytes, traits);

    private void Fill(Mshr miss, ulong cycle)
    {
        Access access = miss.Request.Access;
        _cache.Install(miss.Set, miss.Way, access);

        if (access.IsWrite)
        {
            _cache.MarkDirty(_cache.Geometry.FrameOf(miss.Set, miss.Way));
        }

        miss.Request.Reply(cycle + _clockCycles);
        _mshrs.Remove(miss);
        _portUse = (cycle, Refusal.Fill);
        for (int i = 0; i < _waiting.Count; i++)
        {
            _waiting[i] = _waiting[i].Blocker == miss ? (_waiting[i].Request, null) : _waiting[i];
        }
    }
}
