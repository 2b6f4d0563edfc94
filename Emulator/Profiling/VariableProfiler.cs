using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using Spear2Emu.Caches;
using Spear2Emu.Caches.Core;
using Spear2Emu.Common.Metrics;
using Spear2Emu.Emulator.Running;
using Spear2Emu.Loader;
using Spear2Emu.Memory;

namespace Spear2Emu.Emulator.Profiling;

/// <summary>
/// Misses of one cache to <paramref name="Victim"/>, on lines that <paramref name="Evictor"/> displaced.
/// </summary>
/// <param name="Sets">The sets in which they happened, rising.</param>
internal sealed record Conflict(string Cache, string Victim, string Evictor, ulong Misses, int[] Sets);

/// <summary>
/// Charges each access and each miss to the variable that the core was using, and notes whose miss displaced the
/// line. A miss further down, even that of a write-back or a prefetch, goes to the access of the core that caused it.
/// </summary>
internal sealed class VariableProfiler
{
    private readonly CounterBank _bank;
    private readonly VariableMap _map;
    private readonly Watcher[] _watchers;

    // The latest access of the core.
    private Access _cause;

    public VariableProfiler(Machine machine, SymbolTable symbols)
    {
        IReadOnlyList<Cache> caches = machine.Memory.Hierarchy.Caches;
        _bank = machine.Bank;
        _map = new VariableMap(symbols, (uint)machine.Data.Bytes.Length, caches.Count);
        _watchers = [.. caches.Select((cache, index) => new Watcher(this, cache, index))];
    }

    /// <summary>Those with the most misses first.</summary>
    public List<Holder> Variables =>
    [
        .. _map.Holders.Where(holder => holder.Reads + holder.Writes + AllMisses(holder) > 0)
            .OrderByDescending(AllMisses).ThenByDescending(holder => holder.Reads + holder.Writes)
            .ThenBy(holder => holder.Name, StringComparer.Ordinal),
    ];

    /// <summary>Those with the most misses first.</summary>
    public List<Conflict> Conflicts =>
    [
        .. _watchers.SelectMany(watcher => watcher.Conflicts).OrderByDescending(conflict => conflict.Misses)
            .ThenBy(conflict => $"{conflict.Cache} {conflict.Victim} {conflict.Evictor}", StringComparer.Ordinal),
    ];

    /// <summary>Call it for each load and store of the core.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Count(uint address, uint pc, bool isWrite)
    {
        if (_bank.IsMeasuring)
        {
            Holder holder = _map.OfData(address, pc);
            holder.Reads += isWrite ? 0UL : 1;
            holder.Writes += isWrite ? 1UL : 0;
        }
    }

    /// <summary>Drops all counts, but not what it knows of the lines that were displaced.</summary>
    public void Restart()
    {
        foreach (Holder holder in _map.Holders)
        {
            holder.Reads = 0;
            holder.Writes = 0;
            Array.Clear(holder.Misses);
        }

        Array.ForEach(_watchers, watcher => watcher.Restart());
    }

    private static ulong AllMisses(Holder holder) => holder.Misses.Aggregate(0UL, (sum, misses) => sum + misses);

    private Holder HolderOf(in Access access)
    {
        Access cause = access.Has(AccessTraits.LineTransfer) ? _cause : access;
        uint pc = (uint)((cause.Pc - AddressSpace.CodeBase) / AddressSpace.InstructionBytes);
        return cause.Kind == AccessKind.Fetch ? _map.OfCode(pc) : _map.OfData((uint)cause.Address, pc);
    }

    private sealed class Watcher : ICacheObserver
    {
        private readonly VariableProfiler _owner;
        private readonly Cache _cache;
        private readonly int _index;

        // For each line that has been displaced and has not come back, whose miss took its place.
        private readonly Dictionary<ulong, Holder> _evictors = [];
        private readonly Dictionary<(Holder Victim, Holder Evictor), Tally> _tallies = [];

        // The line that left last, which a fill of the same frame has then displaced.
        private (int Set, int Way, ulong Line) _left = (-1, -1, 0);

        public Watcher(VariableProfiler owner, Cache cache, int index)
        {
            _owner = owner;
            _cache = cache;
            _index = index;
            cache.Mechanisms.WatchMisses(this);
        }

        public IEnumerable<Conflict> Conflicts => _tallies.Select(entry => new Conflict(
            _cache.Name, entry.Key.Victim.Name, entry.Key.Evictor.Name, entry.Value.Misses,
            [.. entry.Value.Sets.Order()]));

        public void Restart() => _tallies.Clear();

        public void OnLookup(int setIndex, int way, bool isHit, in Access access)
        {
            if (!access.Has(AccessTraits.LineTransfer))
            {
                _owner._cause = access;
            }

            if (!isHit && !access.IsPrefetch && _owner._bank.IsMeasuring)
            {
                CountMiss(setIndex, access);
            }
        }

        public void OnEvict(int setIndex, int way, ulong lineAddress, bool isDirty) =>
            _left = (setIndex, way, lineAddress >> _cache.Geometry.LineShift);

        public void OnAllocate(int setIndex, int way, in Access access)
        {
            _evictors.Remove(access.Address >> _cache.Geometry.LineShift);
            if (_left.Set == setIndex && _left.Way == way)
            {
                _evictors[_left.Line] = _owner.HolderOf(access);
                _left = (-1, -1, 0);
            }
        }

        private void CountMiss(int set, in Access access)
        {
            Holder victim = _owner.HolderOf(access);
            victim.Misses[_index]++;
            if (_evictors.TryGetValue(access.Address >> _cache.Geometry.LineShift, out Holder? evictor))
            {
                Tally tally =
                    CollectionsMarshal.GetValueRefOrAddDefault(_tallies, (victim, evictor), out _) ??= new Tally();
                tally.Misses++;
                tally.Sets.Add(set);
            }
        }
    }

    private sealed class Tally
    {
        public ulong Misses { get; set; }

        public HashSet<int> Sets { get; } = [];
    }
}
