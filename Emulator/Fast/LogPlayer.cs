using System.Runtime.CompilerServices;
using Spear2Emu.Caches;
using Spear2Emu.Caches.Variation;
using Spear2Emu.Caches.Vulnerability;
using Spear2Emu.Emulator.Pipeline;
using Spear2Emu.Memory;

namespace Spear2Emu.Emulator.Fast;

/// <summary>
/// Plays a batch's log into the hierarchy. A miss freezes the whole pipeline, so what a program does never depends on
/// the caches, and they can be told afterwards: in the same order and at the same cycles as the pipeline would.
/// </summary>
internal sealed class LogPlayer(Machine machine, LogPlan fetches)
{
    private readonly MemorySystem _memory = machine.Memory;
    private readonly CorePort _data = machine.Memory.Hierarchy.Data;
    private readonly IFetchRunObserver? _runObserver = machine.Observer as IFetchRunObserver;
    private int _cyclesPlayed;
    private uint _fetchPc;

    // Where the current run of fetches began, or would have begun had a jump led to it.
    private uint _runStart;

    public void Play(ReadOnlySpan<LogRecord> log, Batch batch)
    {
        (Handover start, int budget, int cycles, uint loads, uint stores, _) = batch;
        (_cyclesPlayed, _runStart) = (0, start.Pc);
        _fetchPc = start.Pc + (start.AfterJump ? 0u : Block.BubblesPerJump);
        int unloggedFetches = fetches.Shortcut == Shortcut.None ? 0 : cycles;
        bool hasFreeHits = _data.HasFreeHits && fetches.Shortcut != Shortcut.None && machine.Observer is null;
        for (int i = 0; (i = hasFreeHits ? PlayFreeHits(log, i, budget) : i) < log.Length; i++)
        {
            ref readonly LogRecord record = ref log[i];
            int cycle = budget - record.Remaining;
            if (record.Kind == LogKind.Jump)
            {
                PlayUntil(cycle);
                _fetchPc = _runStart = record.Address;
            }
            else if (record.Kind != LogKind.Fetch)
            {
                PlayUntil(cycle + 1);
                AccessKind kind = record.Kind == LogKind.Store ? AccessKind.Write : AccessKind.Read;
                machine.Observer?.OnData(kind, record.Address, record.SizeBytes);
                _memory.AccessData(kind, record.Address, record.SizeBytes, AddressSpace.OfInstruction(record.Pc));
                (loads, stores) =
                    (loads - (kind == AccessKind.Read ? 1u : 0), stores - (kind == AccessKind.Write ? 1u : 0));
            }
            else if (cycle < cycles)
            {
                // A later one belongs to the instruction that was left to the pipeline.
                PlayUntil(cycle + 1);
                _memory.ServeFetch(AddressSpace.OfInstruction(record.Address));
                unloggedFetches--;
            }
        }

        PlayUntil(cycles);
        _memory.CountShortcutFetches((ulong)unloggedFetches);
        _memory.CountShortcutData(loads, stores);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    private static int PlayHits<THits>(THits hits, ReadOnlySpan<LogRecord> log, int next, ulong endOfBudget)
        where THits : struct, IHits
    {
        while ((uint)next < (uint)log.Length && log[next].Kind >= LogKind.Load
            && hits.TryServe(log[next], endOfBudget - (ulong)log[next].Remaining))
        {
            next++;
        }

        return next;
    }

    /// <summary>Plays on while records are hits that take no time, and so need no clock but their own cycle.</summary>
    /// <returns>The first record that is not one.</returns>
    private int PlayFreeHits(ReadOnlySpan<LogRecord> log, int next, int budget)
    {
        // An access in a cycle that has begun already may come behind that cycle's fetch miss.
        if (next < log.Length && budget - log[next].Remaining < _cyclesPlayed)
        {
            return next;
        }

        ulong endOfBudget = _memory.Now + (ulong)(budget + 1 - _cyclesPlayed);
        return _data.WatchedHits is { } watched
            ? PlayHits(new Watched(watched), log, next, endOfBudget)
            : PlayHits(new InFastFrames(_data.FastFrameHits!), log, next, endOfBudget);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void PlayUntil(int cycles)
    {
        int count = cycles - _cyclesPlayed;
        _cyclesPlayed = cycles;
        if (fetches.Shortcut != Shortcut.None)
        {
            _memory.PassCycles(count);
        }
        else
        {
            PlayFetches(count);
        }
    }

    private void PlayFetches(int count)
    {
        if (machine.Observer is not { } observer || _runObserver is not null)
        {
            if (_runObserver is not null && count > 0)
            {
                int bubbles = (int)Math.Clamp(Block.BubblesPerJump - (long)(_fetchPc - _runStart), 0, count);
                _runObserver.OnCycles(_fetchPc, count, bubbles, _fetchPc + (uint)count - 1 - Block.BubblesPerJump);
            }

            _memory.FetchRun(AddressSpace.OfInstruction(_fetchPc), count);
            _fetchPc += (uint)count;
        }
        else
        {
            for (; count > 0; count--, _fetchPc++)
            {
                bool isBubble = _fetchPc - _runStart < Block.BubblesPerJump;
                observer.OnCycle(_fetchPc, isBubble ? _runStart : _fetchPc - Block.BubblesPerJump, !isBubble);
                _memory.Fetch(AddressSpace.OfInstruction(_fetchPc));
            }
        }
    }

    /// <summary>These are structs so that each gets a loop of its own.</summary>
    private interface IHits
    {
        bool TryServe(in LogRecord access, ulong cycle);
    }

    private readonly struct Watched(WatchedHits hits) : IHits
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public bool TryServe(in LogRecord access, ulong cycle) =>
            hits.TryServe(access.Address, access.SizeBytes, access.Kind == LogKind.Store, cycle);
    }

    private readonly struct InFastFrames(FastFrameHits hits) : IHits
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public bool TryServe(in LogRecord access, ulong cycle) =>
            hits.TryServe(access.Address, access.Kind == LogKind.Store, cycle);
    }
}
