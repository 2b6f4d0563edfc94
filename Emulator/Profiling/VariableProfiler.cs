using System.Runtime.CompilerServices;
using Spear2Emu.Caches.Core;
using Spear2Emu.Common.Metrics;
using Spear2Emu.Emulator.Running;
using Spear2Emu.Memory;

namespace Spear2Emu.Emulator.Profiling;

/// <summary>
/// Charges each access and each miss to the variable that the core was using. A miss further down, even that of a
/// write-back or a prefetch, goes to the access of the core that caused it.
/// </summary>
internal sealed class VariableProfiler
{
    private readonly CounterBank _bank;
    private readonly ProfileLog _log;
    private readonly MissWatcher[] _watchers;
    private readonly MissWatcher? _firstForData;

    // The latest access of the core, and its holder once that has been looked up.
    private ulong _causeAddress;
    private ulong _causePc;
    private bool _isCauseFetch;
    private int _causeHolder = -1;

    public VariableProfiler(Machine machine, VariableMap map, ProfileLog log)
    {
        _bank = machine.Bank;
        _log = log;
        Map = map;
        _watchers = [.. machine.Memory.Hierarchy.Caches.Select((cache, index) => new MissWatcher(this, cache, index))];
        _firstForData = Array.Find(_watchers, watcher => watcher.Cache == machine.Memory.Hierarchy.Data.Cache);
    }

    public VariableMap Map { get; }

    public bool IsMeasuring => _bank.IsMeasuring;

    /// <summary>Those with the most misses first.</summary>
    public List<Holder> Variables =>
    [
        .. Map.Holders.Where(holder => holder.Reads + holder.Writes + AllMisses(holder) > 0)
            .OrderByDescending(AllMisses).ThenByDescending(holder => holder.Reads + holder.Writes)
            .ThenBy(holder => holder.Name, StringComparer.Ordinal),
    ];

    /// <summary>Those with the most misses first.</summary>
    public List<Conflict> Conflicts =>
    [
        .. _watchers.SelectMany(watcher => watcher.Tallies.Select(tally => Describe(watcher.Cache, tally)))
            .OrderByDescending(conflict => conflict.Misses)
            .ThenBy(conflict => $"{conflict.Cache} {conflict.Victim} {conflict.Evictor}", StringComparer.Ordinal),
    ];

    public List<Advice> Advice => _firstForData is null ? [] : new Adviser(_firstForData, Map).Advise();

    /// <summary>One for each cache.</summary>
    public List<MissMap> MissMaps => [.. _watchers.Select(watcher => watcher.Map)];

    /// <summary>Call it for each load and store of the pipeline.</summary>
    public void Count(uint address, uint pc, bool isWrite)
    {
        if (_bank.IsMeasuring)
        {
            Map.OfData(address, pc).Count(isWrite);
        }
    }

    /// <summary>Drops all counts, but not what it knows of the lines that were displaced.</summary>
    public void Restart()
    {
        Map.Holders.ForEach(holder => holder.Clear());
        Array.ForEach(_watchers, watcher => watcher.Restart());
    }

    /// <summary>Notes an access of the core that has reached a cache.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void NoteCause(in Access access)
    {
        _causeAddress = access.Address;
        _causePc = access.Pc;
        _isCauseFetch = access.Kind == AccessKind.Fetch;
        _causeHolder = -1;
    }

    /// <summary>The holder of what the core is using, and the address.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Holder Cause(out ulong address)
    {
        address = _causeAddress;
        if (_causeHolder >= 0)
        {
            return Map.Holders[_causeHolder];
        }

        _log.CatchUp();
        uint pc = (uint)((_causePc - AddressSpace.CodeBase) / AddressSpace.InstructionBytes);
        Holder holder = _isCauseFetch ? Map.OfCode(pc) : Map.OfData((uint)address, pc);
        _causeHolder = holder.Number;
        return holder;
    }

    private static ulong AllMisses(Holder holder) => holder.Misses.Aggregate(0UL, (sum, misses) => sum + misses);

    private Conflict Describe(Cache cache, ConflictTally tally)
    {
        string? victim = Map.ElementAt(tally.VictimAddress);
        string? evictor = Map.ElementAt(tally.EvictorAddress);
        string example = victim is null && evictor is null
            ? ""
            : $"{evictor ?? tally.Evictor.Name} displaces {victim ?? tally.Victim.Name}";
        return new Conflict(cache.Name, tally.Victim.Name, tally.Evictor.Name, tally.Misses, tally.Sets, example);
    }
}
