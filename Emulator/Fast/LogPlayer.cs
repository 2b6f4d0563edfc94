using System.Runtime.CompilerServices;
using Spear2Emu.Caches.Core;
using Spear2Emu.Caches.Levels;
using Spear2Emu.Emulator.Observers;
using Spear2Emu.Emulator.Profiling;
using Spear2Emu.Memory;

namespace Spear2Emu.Emulator.Fast;

/// <summary>
/// Plays a batch's log into the hierarchy. A miss freezes the whole pipeline, so what a program does never depends on
/// the caches, and they can be told afterwards: in the same order and at the same cycles as the pipeline would.
/// </summary>
/// <param name="observer">Set if something has to be shown every cycle.</param>
/// <param name="profiler">Set if stalls and misses have to be put down to their instructions.</param>
[SkipLocalsInit]
internal sealed class LogPlayer(MemorySystem memory, LogPlan fetches, IRunObserver? observer, Profiler? profiler)
    : ILogPlayer
{
    private readonly IFetchRunObserver? _runObserver = observer as IFetchRunObserver;
    private readonly Cache? _codeCache = memory.Hierarchy.Instructions.Cache;
    private readonly Cache? _dataCache = memory.Hierarchy.Data.Cache;
    private readonly int _shortcutFetchCycles = memory.Hierarchy.Instructions.ShortcutCycles;

    // Of the batch: its budget, and the cycles that the clock has been moved on by.
    private int _budget;
    private int _cyclesPlayed;

    private uint _fetchPc;

    // Where the current run of fetches began, or would have begun had a jump led to it.
    private uint _runStart;

    /// <summary>The instruction that is in execute while <see cref="_fetchPc"/> is fetched, or is waited for.</summary>
    private uint ExecutingPc => IsBubble ? _runStart : _fetchPc - Block.BubblesPerJump;

    private bool IsBubble => _fetchPc - _runStart < Block.BubblesPerJump;

    public void Play(ReadOnlySpan<LogRecord> log, Batch batch)
    {
        _budget = batch.Budget;
        _cyclesPlayed = 0;
        _runStart = batch.Start.Pc;
        _fetchPc = batch.Start.Pc + (batch.Start.AfterJump ? 0u : Block.BubblesPerJump);
        profiler?.Log?.BeginBatch(batch);
        if (fetches.Shortcut == Shortcut.None)
        {
            PlayWithAllFetches(log, batch);
        }
        else
        {
            PlayWithSomeFetches(log, batch);
        }

        profiler?.Log?.EndBatch();
    }

    /// <summary>Plays a log that has the fetches which matter. The others are counted at the end.</summary>
    private void PlayWithSomeFetches(ReadOnlySpan<LogRecord> log, Batch batch)
    {
        RepeatedHits? codeRepeats = UsableRepeats(_codeCache);
        RepeatedHits? dataRepeats = UsableRepeats(_dataCache);
        int fetchesServed = 0;
        int accessesServed = 0;
        int storesServed = 0;
        for (int i = 0; i < log.Length; i++)
        {
            if (dataRepeats is not null
                && (i = SkipRepeatedHits(log, i, batch, codeRepeats, dataRepeats)) == log.Length)
            {
                break;
            }

            ref readonly LogRecord record = ref log[i];
            int cycles = CyclesUpTo(record);
            if (record.Kind != LogKind.Fetch)
            {
                PassUntil(cycles);
                int stall = memory.AccessData(
                    KindOf(record), record.Address, record.SizeBytes, AddressSpace.OfInstruction(record.Pc));
                profiler?.ChargeData(record.Pc, stall);
                accessesServed++;
                storesServed += record.Kind == LogKind.Store ? 1 : 0;
            }
            else if (cycles <= batch.Cycles)
            {
                // A later fetch belongs to the instruction that was left to the pipeline.
                PassUntil(cycles);
                int stall = memory.ServeFetch(AddressSpace.OfInstruction(record.Address));
                profiler?.ChargeFetch(record.Pc, stall - _shortcutFetchCycles);
                fetchesServed++;
            }
        }

        PassUntil(batch.Cycles);
        memory.CountShortcutFetches((ulong)(batch.Cycles - fetchesServed));
        memory.CountShortcutData(
            batch.Loads - (ulong)(accessesServed - storesServed), batch.Stores - (ulong)storesServed);
    }

    /// <summary>
    /// Plays on while records repeat hits, without moving the clock for each. They are counted with those that the
    /// log leaves out.
    /// </summary>
    /// <returns>The first record that it has not played.</returns>
    [MethodImpl(MethodImplOptions.NoInlining)]
    private int SkipRepeatedHits(
        ReadOnlySpan<LogRecord> log, int next, in Batch batch, RepeatedHits? code, RepeatedHits data)
    {
        // An access in a cycle that has begun already may come behind that cycle's fetch miss.
        if (CyclesUpTo(log[next]) <= _cyclesPlayed)
        {
            return next;
        }

        // A record's cycle is this one less what was left of the budget.
        ulong endOfBudget = memory.Now + (ulong)(_budget + 1 - _cyclesPlayed);
        for (; next < log.Length; next++)
        {
            ref readonly LogRecord record = ref log[next];
            ulong cycle = endOfBudget - (ulong)record.Remaining;
            if (record.Kind == LogKind.Fetch)
            {
                if (code is null || CyclesUpTo(record) > batch.Cycles || !TryRepeatFetch(code, record, cycle))
                {
                    break;
                }

                continue;
            }

            int stall = data.TryServe(
                KindOf(record), record.Address, record.SizeBytes, AddressSpace.OfInstruction(record.Pc), cycle);
            if (stall == RepeatedHits.Refused)
            {
                break;
            }

            if (stall > 0)
            {
                // What every hit of the port costs is added at the end, when the hits are counted.
                ulong owed = (ulong)(stall - memory.Hierarchy.Data.ShortcutCycles);
                memory.StallForData(owed);
                endOfBudget += owed;
            }
        }

        return next;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static bool TryRepeatFetch(RepeatedHits code, in LogRecord record, ulong cycle)
    {
        ulong address = AddressSpace.OfInstruction(record.Address);
        int stall = code.TryServe(AccessKind.Fetch, address, AddressSpace.InstructionBytes, address, cycle);
        return stall != RepeatedHits.Refused;
    }

    /// <summary>Plays a log that has every jump, from which all fetches follow.</summary>
    private void PlayWithAllFetches(ReadOnlySpan<LogRecord> log, Batch batch)
    {
        bool isWatched = observer is not null || profiler is not null;
        int accessesServed = 0;
        int storesServed = 0;
        foreach (ref readonly LogRecord record in log)
        {
            // A jump is logged in the first cycle after it, and a load or store in its own.
            bool isJump = record.Kind == LogKind.Jump;
            FetchUntil(CyclesUpTo(record) - (isJump ? 1 : 0), isWatched);
            if (isJump)
            {
                _fetchPc = record.Address;
                _runStart = record.Address;
                continue;
            }

            observer?.OnData(KindOf(record), record.Address, record.SizeBytes);
            int stall = memory.AccessDataOrRepeat(
                KindOf(record), record.Address, record.SizeBytes, AddressSpace.OfInstruction(record.Pc));
            profiler?.ChargeData(record.Pc, stall);
            accessesServed++;
            storesServed += record.Kind == LogKind.Store ? 1 : 0;
        }

        FetchUntil(batch.Cycles, isWatched);
        memory.CountShortcutData(
            batch.Loads - (ulong)(accessesServed - storesServed), batch.Stores - (ulong)storesServed);
    }

    /// <summary>The kinds are in the same order, so no branch has to tell a load from a store.</summary>
    private static AccessKind KindOf(in LogRecord access) => AccessKind.Read + (byte)(access.Kind - LogKind.Load);

    /// <summary>The batch's cycles up to and including a record's.</summary>
    private int CyclesUpTo(in LogRecord record) => _budget - record.Remaining + 1;

    /// <returns>Null unless the short cut can be taken without telling the profiler.</returns>
    private RepeatedHits? UsableRepeats(Cache? cache) =>
        cache?.Repeats is { } repeats && (profiler is null || !repeats.MayCost) ? repeats : null;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void PassUntil(int cycles)
    {
        memory.PassCycles(cycles - _cyclesPlayed);
        _cyclesPlayed = cycles;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void FetchUntil(int cycles, bool isWatched)
    {
        int count = cycles - _cyclesPlayed;
        _cyclesPlayed = cycles;
        if (isWatched)
        {
            FetchWhileWatched(count);
            return;
        }

        memory.FetchRun(AddressSpace.OfInstruction(_fetchPc), count);
        _fetchPc += (uint)count;
    }

    private void FetchWhileWatched(int count)
    {
        if (_runObserver is not null && count > 0)
        {
            int bubbles = (int)Math.Clamp(Block.BubblesPerJump - (long)(_fetchPc - _runStart), 0, count);
            _runObserver.OnCycles(_fetchPc, count, bubbles, _fetchPc + (uint)count - 1 - Block.BubblesPerJump);
            memory.FetchRun(AddressSpace.OfInstruction(_fetchPc), count);
            _fetchPc += (uint)count;
            return;
        }

        bool mayRepeat = observer is null && UsableRepeats(_codeCache) is not null;
        for (uint end = _fetchPc + (uint)count; _fetchPc != end; _fetchPc++)
        {
            if (mayRepeat)
            {
                _fetchPc += (uint)memory.RepeatFetches(AddressSpace.OfInstruction(_fetchPc), (int)(end - _fetchPc));
                if (_fetchPc == end)
                {
                    return;
                }
            }

            observer?.OnCycle(_fetchPc, ExecutingPc, executes: !IsBubble);
            int stall = memory.Fetch(AddressSpace.OfInstruction(_fetchPc));
            profiler?.ChargeFetch(ExecutingPc, stall);
        }
    }
}
