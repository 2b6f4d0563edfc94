using Spear2Emu.Caches;
using Spear2Emu.Caches.Core;
using Spear2Emu.Caches.Levels;
using Spear2Emu.Common.Metrics;
using Spear2Emu.Memory;

namespace Spear2Emu.Emulator.Threads;

/// <summary>
/// One to four threads on one hierarchy. Each cycle goes to the next thread in turn that is not parked, and a stall
/// parks only the thread that has caused it. The clock stalls when all are parked.
/// </summary>
internal sealed class SmtCore
{
    private const string Departure =
        "this is not the real SPEAR2: its core takes turns among threads, and a stall parks only its own thread";

    private readonly MemorySystem _memory;
    private readonly Hierarchy _hierarchy;
    private readonly Clock _clock;
    private readonly ITimesThreads? _timing;
    private int _turn;

    public SmtCore(MemorySystem memory, CounterBank bank, int threads)
    {
        (_memory, _hierarchy, _clock) = (memory, memory.Hierarchy, memory.Hierarchy.Clock);
        _timing = _hierarchy.Data.Cache?.Mechanisms.HolderOf<ITimesThreads>();
        Threads = [.. Enumerable.Range(0, threads).Select(number => new HardwareThread(number, bank))];
        _hierarchy.Departure = Departure;
    }

    public HardwareThread[] Threads { get; }

    /// <summary>Stalls until a thread can issue, and gives that thread its turn.</summary>
    /// <returns>Null if all have ended, or the clock has reached the limit.</returns>
    public HardwareThread? TakeTurn(ulong limit)
    {
        Idle(limit);
        for (int tried = 0; tried < Threads.Length && _clock.Now < limit; tried++)
        {
            HardwareThread thread = Threads[_turn];
            _turn = _turn + 1 == Threads.Length ? 0 : _turn + 1;
            if (!thread.HasEnded && thread.ParkedUntil <= _clock.Now)
            {
                return thread;
            }
        }

        return null;
    }

    /// <summary>Starts a cycle for a thread that has no pipeline on the machine's own clock.</summary>
    public void BeginCycle(bool completes)
    {
        _hierarchy.Ticks?.BeginCycle(completes);
        _memory.PassCycles(1);
    }

    /// <summary>Gives the cycle that was started last to a thread.</summary>
    public void Issue(HardwareThread thread, bool completes)
    {
        thread.Issue(_clock.Now, completes);
        CountCycles(1);
    }

    public void Serve(HardwareThread thread, in Access access)
    {
        CorePort port = access.Kind == AccessKind.Fetch ? _hierarchy.Instructions : _hierarchy.Data;

        // PCs move with the addresses, or predictors would take two threads' instructions for the same one.
        ulong pc = access.Pc == 0 ? 0 : thread.Translate(access.Pc);
        var own = new Access(access.Kind, thread.Translate(access.Address), access.SizeBytes, pc, thread.StallsUntil);
        double stall = _timing?.Serve(thread.Number, port, own)
            ?? port.Serve(own.Kind, own.Address, own.SizeBytes, own.Pc, own.Cycle);
        thread.Stall(access.Kind, stall);
    }

    public void InvalidateCode(HardwareThread thread, ulong address) =>
        _hierarchy.InvalidateCode(thread.Translate(address));

    /// <summary>Lets the cycles pass in which all are parked, as stalls of the one that wakes first.</summary>
    public void Idle(ulong limit)
    {
        HardwareThread? first = null;
        foreach (HardwareThread thread in Threads)
        {
            first = thread.HasEnded || first?.ParkedUntil <= thread.ParkedUntil ? first : thread;
        }

        if (first?.ParkedUntil > _clock.Now)
        {
            Pass(_memory.FetchStalls, Math.Min(first.FetchesUntil, limit));
            Pass(_memory.DataStalls, Math.Min(first.StallsUntil, limit));
            Pass(_memory.SleepCycles, Math.Min(first.ParkedUntil, limit));
        }
    }

    private void Pass(Counter cause, ulong until)
    {
        ulong cycles = until - Math.Min(until, _clock.Now);
        cause.Add(cycles);
        CountCycles(cycles);
        _clock.Now += cycles;
    }

    private void CountCycles(ulong cycles)
    {
        foreach (HardwareThread thread in Threads)
        {
            thread.Cycles.Add(thread.HasEnded ? 0 : cycles);
        }
    }
}
