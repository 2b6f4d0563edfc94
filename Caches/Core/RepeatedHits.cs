using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using Spear2Emu.Caches.Prefetching;
using Spear2Emu.Memory;

namespace Spear2Emu.Caches.Core;

/// <summary>
/// The one short cut round a cache's access path. After an access it remembers the line of that set, and further hits
/// on that line form a run. Such a hit needs no search and changes no tag, so only the mechanisms that ask for it are
/// told at once; those that count are told when the run ends. Anything else that happens in the set ends the run.
/// </summary>
/// <remarks>
/// The pipeline never starts it, so the tests that hold the engines equal also hold it equal to the full path.
/// </remarks>
[SkipLocalsInit]
internal sealed class RepeatedHits
{
    /// <summary>What <see cref="TryServe"/> returns if the access has to take the full path.</summary>
    public const int Refused = -1;

    // Sets beyond this share slots, which keeps the table in the host's cache.
    private const int MostSlots = 1024;

    private readonly Cache _cache;
    private readonly Clock _clock;
    private readonly int _lineShift;
    private readonly int _slotMask;
    private readonly Run[] _runs;

    // The slots that may hold a run, so that stopping need not visit the others.
    private readonly List<int> _slotsInUse = [];

    private readonly ICountsRepeatedHits[] _counters;
    private readonly IGuardsRepeatedHits[] _guards;
    private readonly IWatchesRepeatedHits[] _watchers;
    private readonly IOrdersRepeatedHits[] _orderers;
    private readonly HitOrder? _order;

    // The mechanisms that declare nothing, and so get their ordinary hooks.
    private readonly ICacheObserver[] _observers;
    private readonly IReplacementPolicy? _policy;
    private readonly PrefetchUnit? _prefetching;

    private readonly bool _prefetchesMayRepeat;
    private readonly bool _tellsAtOnce;

    // Not 0 if every read prefetches the line this far ahead.
    private readonly ulong _linesAhead;
    private bool _isStarted;

    private RepeatedHits(Cache cache, Clock clock)
    {
        CacheMechanisms mechanisms = cache.Mechanisms;
        _cache = cache;
        _clock = clock;
        _lineShift = cache.Geometry.LineShift;
        _runs = new Run[Math.Min(cache.Geometry.Sets, MostSlots)];
        _slotMask = _runs.Length - 1;
        _runs.AsSpan().Fill(new Run { Line = TagStore.Empty, ReadLine = TagStore.Empty, WriteLine = TagStore.Empty });

        object[] told = mechanisms.ToldOfHits;
        _counters = [.. told.OfType<ICountsRepeatedHits>()];
        _guards = [.. told.OfType<IGuardsRepeatedHits>()];
        _watchers = [.. told.OfType<IWatchesRepeatedHits>()];
        _orderers = [.. told.OfType<IOrdersRepeatedHits>()];
        _order = _orderers.Length > 0 ? new HitOrder(_runs.Length) : null;
        _observers = Array.FindAll(mechanisms.Observers, observer => !Declares(observer));
        _policy = Declares(mechanisms.Replacement) ? null : mechanisms.Replacement;

        // Only a policy takes a prefetch's hit for a hit like any other.
        _prefetchesMayRepeat = _observers.Length + _guards.Length + _watchers.Length + _orderers.Length == 0
            && _policy is null
            && Array.TrueForAll(_counters, counter => counter == mechanisms.Replacement);
        IPrefetcher? prefetcher = mechanisms.Prefetching?.Prefetcher;
        if (prefetcher is IPrefetchesOnEveryRead everyRead && _prefetchesMayRepeat)
        {
            _linesAhead = (ulong)everyRead.LinesAhead;
        }
        else if (prefetcher is not (null or IIgnoresRepeatedHits))
        {
            _prefetching = mechanisms.Prefetching;
        }

        CallsHooks = _observers.Length > 0 || _policy is not null || _prefetching is not null;
        _tellsAtOnce = CallsHooks || _watchers.Length > 0;
    }

    /// <summary>A mechanism that makes its cache busy sets this. Hits before that cycle take the full path.</summary>
    public ulong PausedUntil { get; set; }

    /// <summary>Whether a repeated hit can cost time, or cause a miss further down.</summary>
    public bool MayCost => _prefetching is not null || _cache.Mechanisms.Timing is not null || _cache.HitCycles > 0;

    private bool CallsHooks { get; }

    /// <returns>Null if a mechanism that declares nothing may steer or delay a hit.</returns>
    public static RepeatedHits? For(Cache cache, Clock clock)
    {
        bool isSteered = Array.Exists(
            cache.Mechanisms.ToldOfHits,
            mechanism => mechanism is ISetMapper or ILineFinder
                || (mechanism is IAccessGate or IAccessFinisher or IFrameTiming or IWriteThroughRule
                    && !Declares(mechanism)));
        return isSteered ? null : new RepeatedHits(cache, clock);
    }

    public void Start() => _isStarted = true;

    /// <summary>Ends every run, so that all mechanisms are up to date, and begins none until the next start.</summary>
    public void Stop()
    {
        _isStarted = false;
        foreach (int slot in _slotsInUse)
        {
            EndRun(slot);
            _runs[slot].IsListed = false;
        }

        _slotsInUse.Clear();
    }

    /// <summary>Call it when an access has taken the full path.</summary>
    /// <param name="frame">Where its line is now, or -1.</param>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void BeginRun(int set, int frame, in Access access)
    {
        // A level below may have taken the line away again during the access.
        ulong line = access.Address >> _lineShift;
        if (!_isStarted || frame < 0 || _cache.Tags[frame] != line)
        {
            return;
        }

        int stall = _cache.HitCycles;
        foreach (IGuardsRepeatedHits guard in _guards)
        {
            int cycles = guard.CyclesOfRepeat(frame);
            if (cycles == IGuardsRepeatedHits.NotRepeatable)
            {
                return;
            }

            stall += cycles;
        }

        ref Run run = ref _runs[set & _slotMask];
        if (!run.IsListed)
        {
            run.IsListed = true;
            _slotsInUse.Add(set & _slotMask);
        }

        // The first demand access to a prefetched line is no repeat, and neither is the write that dirties a line.
        bool isDemand = !access.IsPrefetch;
        bool takesWrites = isDemand & _cache.IsDirty(frame)
            & _cache.Mechanisms.WriteThroughRule?.WritesThrough(access.Address) != true;
        run.Line = line;
        run.ReadLine = isDemand ? line : TagStore.Empty;
        run.WriteLine = line | (takesWrites ? 0 : TagStore.Empty);
        run.Set = set;
        run.Frame = frame;
        run.Stall = stall;
    }

    /// <summary>Call it before anything reads or changes what the mechanisms keep about a set.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void EndRun(int set)
    {
        if (_order is { IsEmpty: false })
        {
            TellOrder();
        }

        ref Run run = ref _runs[set & _slotMask];
        run.Line = TagStore.Empty;
        run.ReadLine = TagStore.Empty;
        run.WriteLine = TagStore.Empty;
        if (_counters.Length > 0 && run.Hits > 0)
        {
            TellCounters(ref run);
        }
    }

    /// <summary>Makes the next access to a line take the full path.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void EndRunOn(ulong line)
    {
        if (RunOf(line).Line == line)
        {
            EndRun((int)line);
        }
    }

    /// <summary>
    /// Serves an access of the core within one line, if it repeats a hit. It must come at the very start of its cycle.
    /// The caller counts it among the cache's accesses.
    /// </summary>
    /// <returns>Its stall, or <see cref="Refused"/>.</returns>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public int TryServe(AccessKind kind, ulong address, int sizeBytes, ulong pc, ulong cycle)
    {
        ulong line = address >> _lineShift;
        ref Run run = ref RunOf(line);
        bool isWrite = kind == AccessKind.Write;
        if (run.LineFor(isWrite) != line || cycle < PausedUntil
            || (_linesAhead != 0 && !isWrite && !TryRepeatPrefetch(line + _linesAhead, 1, cycle)))
        {
            return Refused;
        }

        int stall = run.Stall;
        run.Hits++;
        run.LastCycle = cycle;
        _order?.Stamp((int)line & _slotMask);
        if (_tellsAtOnce)
        {
            Tell(ref run, new Access(kind, address, sizeBytes, pc, cycle), 1);
        }

        return stall;
    }

    /// <summary>Serves fetches of consecutive instructions, one a cycle, for as long as they repeat hits.</summary>
    /// <param name="cycle">That of the first fetch. Afterwards, that of the fetch after the last one served.</param>
    /// <param name="lastStall">The stall of the last one served.</param>
    /// <returns>How many it has served. The caller counts them.</returns>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public int TryFetch(ulong address, int count, ref ulong cycle, out int lastStall)
    {
        int left = cycle < PausedUntil ? 0 : count;
        int served = 0;
        lastStall = 0;
        while (left > 0)
        {
            ulong line = address >> _lineShift;
            ref Run run = ref RunOf(line);
            int leftInLine = (int)((((line + 1) << _lineShift) - address) / AddressSpace.InstructionBytes);
            int hits = _tellsAtOnce && (CallsHooks || run.Stall > 0) ? 1 : Math.Min(left, leftInLine);
            if (run.ReadLine != line || (_linesAhead != 0 && !TryRepeatPrefetch(line + _linesAhead, hits, cycle)))
            {
                break;
            }

            ulong firstCycle = cycle;
            lastStall = run.Stall;
            cycle += (ulong)(hits * (1 + lastStall));
            run.Hits += (ulong)hits;
            run.LastCycle = cycle - (ulong)(1 + lastStall);
            _order?.Stamp((int)line & _slotMask);
            if (_tellsAtOnce)
            {
                Tell(ref run, new Access(AccessKind.Fetch, address, AddressSpace.InstructionBytes, address, firstCycle),
                    hits);
            }

            address += (ulong)hits * AddressSpace.InstructionBytes;
            served += hits;
            left -= hits;
        }

        return served;
    }

    /// <summary>Serves and counts prefetches of a line, if they repeat a hit.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public bool TryRepeatPrefetch(ulong line, int count, ulong cycle)
    {
        ref Run run = ref RunOf(line);
        if (run.Line != line || !_prefetchesMayRepeat)
        {
            return false;
        }

        run.Hits += (ulong)count;
        run.LastCycle = cycle;
        _cache.Mechanisms.Prefetching!.Prefetches.Add((ulong)count);
        return true;
    }

    private static bool Declares(object mechanism) =>
        mechanism is IIgnoresRepeatedHits or ICountsRepeatedHits or IWatchesRepeatedHits or IOrdersRepeatedHits;

    // The mask keeps the index within the array.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private ref Run RunOf(ulong line) =>
        ref Unsafe.Add(ref MemoryMarshal.GetArrayDataReference(_runs), (nuint)line & (uint)_slotMask);

    private void TellOrder()
    {
        foreach (ulong entry in _order!.Take())
        {
            foreach (IOrdersRepeatedHits orderer in _orderers)
            {
                orderer.OnLastHit(_runs[HitOrder.SlotOf(entry)].Frame);
            }
        }
    }

    private void TellCounters(ref Run run)
    {
        int way = run.Frame - (run.Set * _cache.Geometry.Ways);
        // As in ObserverCalls, a call site of its own speeds up the first.
        _counters[0].OnRepeatedHits(run.Set, way, run.Hits, run.LastCycle);
        for (int i = 1; i < _counters.Length; i++)
        {
            _counters[i].OnRepeatedHits(run.Set, way, run.Hits, run.LastCycle);
        }

        run.Hits = 0;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Tell(ref Run run, in Access first, int count)
    {
        foreach (IWatchesRepeatedHits watcher in _watchers)
        {
            watcher.WatchHits(run.Frame, first, count);
        }

        if (CallsHooks)
        {
            CallHooks(ref run, first);
        }
    }

    [MethodImpl(MethodImplOptions.NoInlining)]
    private void CallHooks(ref Run run, in Access first)
    {
        // The engine moves the clock on only after a row of repeated hits.
        _clock.Cycle = first.Cycle;
        int set = run.Set;
        int way = run.Frame - (set * _cache.Geometry.Ways);
        _observers.TellLookup(set, way, isHit: true, first);

        _policy?.OnHit(set, way, first);
        _prefetching?.StartPrefetches(first, AccessOutcome.Hit, run.Stall);
    }

    [StructLayout(LayoutKind.Sequential, Size = 64)]
    private struct Run
    {
        // Each is the run's line if reads, writes or prefetches of it repeat a hit, and otherwise no line.
        public ulong ReadLine;
        public ulong WriteLine;
        public ulong Line;

        public ulong Hits;
        public ulong LastCycle;
        public int Set;
        public int Frame;
        public int Stall;
        public bool IsListed;

        // Reads and writes alternate unpredictably, so this picks the field without a branch.
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public ulong LineFor(bool isWrite) => Unsafe.Add(ref ReadLine, isWrite ? 1 : 0);
    }
}
