using System.Runtime.CompilerServices;
using Spear2Emu.Caches.Core;
using Spear2Emu.Common.Metrics;
using Spear2Emu.Memory;

namespace Spear2Emu.Caches.Levels;

/// <summary>
/// A hierarchy and the clock that it stalls. Every unfrozen cycle makes one fetch and then at most one data access;
/// their stalls add up and freeze the core before its next cycle.
/// </summary>
/// <param name="hasOwnTiming">Says that a timing model makes the accesses instead, so that they are free here.</param>
[SkipLocalsInit]
internal sealed class MemorySystem(Hierarchy hierarchy, CounterBank bank, bool hasOwnTiming = false)
{
    private readonly CorePort _instructions = hasOwnTiming ? CorePort.Free(hierarchy) : hierarchy.Instructions;
    private readonly CorePort _data = hasOwnTiming ? CorePort.Free(hierarchy) : hierarchy.Data;
    private readonly Clock _clock = hierarchy.Clock;

    // Fetches within this many bytes from the start of that line need only be counted; 0 if none do.
    private ulong _lineFetchedLast;
    private ulong _repeatedFetchBytes;

    public Hierarchy Hierarchy => hierarchy;

    /// <summary>Makes even a fetch from the line of the one before look its tag up, for whoever watches.</summary>
    public bool ShowsEveryFetch
    {
        get;
        set
        {
            field = value;
            _repeatedFetchBytes = 0;
        }
    }

    /// <summary>Cycles since reset, including the whole freeze that the latest cycle has caused.</summary>
    public ulong Now { get => _clock.Now; private set => _clock.Now = value; }

    public Counter UnfrozenCycles { get; } = bank.Create("unfrozen_cycles");

    public Counter FetchStalls { get; } = bank.Create("fetch");

    public Counter DataStalls { get; } = bank.Create("data");

    /// <summary>Cycles in which the core has frozen itself.</summary>
    public Counter CoreStalls { get; } = bank.Create("core");

    public Counter SleepCycles { get; } = bank.Create("sleep_cycles");

    /// <summary>The cycles that were measured; <see cref="Now"/> unless part of the run is left out.</summary>
    public ulong Cycles =>
        UnfrozenCycles.Value + FetchStalls.Value + DataStalls.Value + CoreStalls.Value + SleepCycles.Value;

    /// <summary>Starts a cycle with its fetch.</summary>
    /// <returns>The stall.</returns>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public int Fetch(ulong address)
    {
        PassCycles(1);
        if (address - _lineFetchedLast < _repeatedFetchBytes)
        {
            CountShortcutFetches(1);
            return _instructions.ShortcutCycles;
        }

        return FetchFromAnotherLine(address);
    }

    /// <summary>Runs <paramref name="count"/> cycles that fetch consecutive instructions and access no data.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void FetchRun(ulong address, int count)
    {
        int repeated = RepeatFetches(address, count);
        if (repeated < count)
        {
            FetchLineByLine(address + ((ulong)repeated * AddressSpace.InstructionBytes), count - repeated);
        }
    }

    /// <summary>As <see cref="FetchRun"/>, but only for as long as the fetches repeat hits.</summary>
    /// <returns>The cycles that it has run.</returns>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public int RepeatFetches(ulong address, int count)
    {
        if (_instructions.Cache is not { Repeats: { } repeats } cache)
        {
            return 0;
        }

        ulong start = Now + 1;
        ulong next = start;
        int served = repeats.TryFetch(address, count, ref next, out int lastStall);
        if (served > 0)
        {
            cache.Counters.CountFetchHits((ulong)served);
            UnfrozenCycles.Add((ulong)served);
            FetchStalls.Add(next - start - (ulong)served);
            Now = next - 1;
            _clock.Cycle = next - 1 - (ulong)lastStall;
            _repeatedFetchBytes = 0;
        }

        return served;
    }

    /// <summary>
    /// Lets the L1s take <see cref="RepeatedHits"/> by their short cut. Their mechanisms then lag behind, so call
    /// <see cref="StopShortCuts"/> before anything reads them, and before the measured region changes.
    /// </summary>
    public void StartShortCuts()
    {
        foreach (CorePort port in (ReadOnlySpan<CorePort>)[_instructions, _data])
        {
            // Where the engine leaves out repeated hits by itself, none would come.
            if (port.Cache is { } cache && (port.Shortcut == Shortcut.None || cache.Mechanisms.CompareSets))
            {
                cache.StartShortCut();
            }
        }
    }

    public void StopShortCuts()
    {
        _instructions.Cache?.Repeats?.Stop();
        _data.Cache?.Repeats?.Stop();
    }

    /// <summary>As <see cref="AccessData"/>, but it tries the short cut first.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public int AccessDataOrRepeat(AccessKind kind, ulong address, int sizeBytes, ulong pc)
    {
        int stall = TryRepeat(_data.Cache, kind, address, sizeBytes, pc);
        if (stall == RepeatedHits.Refused)
        {
            return AccessData(kind, address, sizeBytes, pc);
        }

        ulong writes = kind == AccessKind.Write ? 1UL : 0;
        _data.Cache!.Counters.CountDataHits(1 - writes, writes);
        Stall(DataStalls, (ulong)stall);
        return stall;
    }

    /// <summary>As <see cref="ServeFetch"/>, but it tries the short cut first.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void ServeFetchOrRepeat(ulong address, int sizeBytes = AddressSpace.InstructionBytes)
    {
        int stall = TryRepeat(_instructions.Cache, AccessKind.Fetch, address, sizeBytes, address);
        if (stall == RepeatedHits.Refused)
        {
            ServeFetch(address, sizeBytes);
            return;
        }

        _repeatedFetchBytes = 0;
        _instructions.Cache!.Counters.CountFetchHits(1);
        Stall(FetchStalls, (ulong)stall);
    }

    /// <summary>The data access of the cycle that was started last.</summary>
    /// <returns>The stall.</returns>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public int AccessData(AccessKind kind, ulong address, int sizeBytes, ulong pc)
    {
        int stall = _data.Serve(kind, address, sizeBytes, pc, Now);
        Stall(DataStalls, (ulong)stall);
        return stall;
    }

    /// <summary>Dinero's miscellaneous read, in the cycle that was started last.</summary>
    public void ReadWithoutPrefetch(ulong address, int sizeBytes, ulong pc)
    {
        var read = new Access(AccessKind.Read, address, sizeBytes, pc, Now) { Traits = AccessTraits.StartsNoPrefetch };
        Stall(DataStalls, (ulong)_data.Serve(read));
    }

    /// <summary>Starts cycles whose fetches the caller serves or counts separately.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void PassCycles(int count)
    {
        Now += (ulong)count;
        _clock.Cycle = count > 0 ? Now : _clock.Cycle;
        UnfrozenCycles.Add((ulong)count);
    }

    /// <summary>The fetch of the cycle that was started last.</summary>
    public int ServeFetch(ulong address, int sizeBytes = AddressSpace.InstructionBytes)
    {
        _repeatedFetchBytes = 0;
        int stall = _instructions.Serve(AccessKind.Fetch, address, sizeBytes, address, Now);
        Stall(FetchStalls, (ulong)stall);
        return stall;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void CountShortcutFetches(ulong count)
    {
        _instructions.Cache?.Counters.CountFetchHits(count);
        Stall(FetchStalls, count * (ulong)_instructions.ShortcutCycles);
    }

    public void CountShortcutData(ulong reads, ulong writes)
    {
        _data.Cache?.Counters.CountDataHits(reads, writes);
        Stall(DataStalls, (reads + writes) * (ulong)_data.ShortcutCycles);
    }

    /// <summary>Adds the stalls of loads and stores that the caller has served by the short cut.</summary>
    public void StallForData(ulong cycles) => Stall(DataStalls, cycles);

    public void StallCore(ulong cycles) => Stall(CoreStalls, cycles);

    /// <summary>Drops every cached copy of an instruction that was overwritten.</summary>
    public void InvalidateCode(ulong address)
    {
        _repeatedFetchBytes = 0;
        hierarchy.InvalidateCode(address);
    }

    /// <summary>Drops a line from every cache without writing it back; or all lines, if there is no address.</summary>
    public void Invalidate(ulong? address)
    {
        _repeatedFetchBytes = 0;
        if (address is { } inLine)
        {
            hierarchy.Invalidate(inLine);
        }
        else
        {
            hierarchy.InvalidateAll();
        }
    }

    public void Sleep(ulong cycles) => Stall(SleepCycles, cycles);

    /// <summary>Ends the run at <paramref name="cycle"/>, in the middle of the latest cycle's freeze.</summary>
    public void CutFreezeAt(ulong cycle, int latestDataStall)
    {
        ulong unpaid = Now - cycle;
        ulong unpaidData = Math.Min(unpaid, (ulong)latestDataStall);
        DataStalls.Value -= unpaidData;
        FetchStalls.Value -= unpaid - unpaidData;
        Now = cycle;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private int TryRepeat(Cache? cache, AccessKind kind, ulong address, int sizeBytes, ulong pc) =>
        cache is { Repeats: { } repeats } && Now == _clock.Cycle && cache.FitsOneLine(address, sizeBytes)
            ? repeats.TryServe(kind, address, sizeBytes, pc, Now)
            : RepeatedHits.Refused;

    private void FetchLineByLine(ulong address, int count)
    {
        while (count > 0)
        {
            Fetch(address);
            address += AddressSpace.InstructionBytes;
            count--;
            int repeated = _instructions.Shortcut switch
            {
                Shortcut.None => RepeatFetches(address, count),
                Shortcut.All => PassShortcutFetches(count),
                _ => PassShortcutFetches(Math.Min(count, FetchesLeftInLine(address))),
            };
            address += (ulong)repeated * AddressSpace.InstructionBytes;
            count -= repeated;
        }
    }

    private int FetchesLeftInLine(ulong address) =>
        (int)((0 - address) & (ulong)(_instructions.Cache!.Geometry.LineBytes - 1)) / AddressSpace.InstructionBytes;

    private int PassShortcutFetches(int count)
    {
        PassCycles(count);
        CountShortcutFetches((ulong)count);
        return count;
    }

    private int FetchFromAnotherLine(ulong address)
    {
        int stall = ServeFetch(address);
        if (_instructions is { Shortcut: Shortcut.RepeatedHits, Cache: { Bits: null } cache } && !ShowsEveryFetch)
        {
            _repeatedFetchBytes = (ulong)cache.Geometry.LineBytes;
            _lineFetchedLast = address & ~(_repeatedFetchBytes - 1);
        }

        return stall;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Stall(Counter cause, ulong cycles)
    {
        cause.Add(cycles);
        Now += cycles;
    }
}
