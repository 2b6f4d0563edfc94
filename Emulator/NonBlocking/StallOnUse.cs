using Spear2Emu.Caches.Controllers;
using Spear2Emu.Caches.Core;
using Spear2Emu.Caches.Levels;
using Spear2Emu.Common.Metrics;
using Spear2Emu.Memory;

namespace Spear2Emu.Emulator.NonBlocking;

/// <summary>
/// When an in-order core on non-blocking caches may run its next cycle. Hassan and Kani have no core, so this is ours.
/// </summary>
internal sealed class StallOnUse
{
    private const string Departure =
        "this is not the real SPEAR2: its caches are non-blocking, and its core goes on after a miss";

    // Cycles from an instruction's fetch to its execution.
    private const int FetchLead = 2;

    private readonly NonBlockingHierarchy _caches;
    private readonly MemorySystem _memory;
    private readonly Clock _clock;
    private readonly bool _freezesOnMiss;
    private readonly Counter _use;
    private readonly Counter _drain;

    // By refusal, from the first after None.
    private readonly Counter[] _refused;

    // The latest fetches, as a ring. Each goes to the L1I once the one before it has arrived.
    private readonly (Access Access, AwaitedData Word)[] _fetches =
        [(default, new()), (default, new()), (default, new()), (default, new())];

    private long _fetchesMade;
    private long _fetchesTaken;

    public StallOnUse(MemorySystem memory, CounterBank bank)
    {
        (_caches, _memory, _clock) = (new NonBlockingHierarchy(memory.Hierarchy), memory, memory.Hierarchy.Clock);
        _freezesOnMiss = Settings.OnMiss == MissResponse.Freeze;
        (_use, _drain) = (bank.Create("use"), bank.Create("drain"));
        _refused = [bank.Create("full"), bank.Create("same_line"), bank.Create("fill")];
        _caches.Data.CoreStalls = [_use, .. _refused, _drain];
        memory.Hierarchy.Departure = Departure;
    }

    /// <summary>Those of the L1D, which include the core's.</summary>
    public ControllerSettings Settings => _caches.Data.Settings;

    /// <summary>Stalls until the next cycle can run. The caller then starts that cycle.</summary>
    /// <param name="operands">What its instruction reads or overwrites.</param>
    /// <param name="drains">Whether every miss has to end first.</param>
    /// <returns>False if the clock has reached the limit instead.</returns>
    public bool Await(ReadOnlySpan<AwaitedData?> operands, bool drains, ulong limit)
    {
        for (; _clock.Now < limit; _clock.Now++)
        {
            ulong cycle = _clock.Now + 1;

            // A fill takes its whole cycle, so what counts is whether the caches were idle before this one.
            _caches.AdvanceTo(cycle - 1);
            bool isDraining = drains ? !_caches.IsIdle : _freezesOnMiss && _caches.Data.HasDemandMiss;
            Advance(cycle);
            long needed = _fetchesMade - FetchLead;
            if (needed >= 0 && !(needed < _fetchesTaken && FetchAt(needed).Word.IsReady(cycle - 1)))
            {
                _memory.FetchStalls.Add();
            }
            else if (!AreReady(operands, cycle))
            {
                CountDataStall(_use);
            }
            else if (isDraining)
            {
                CountDataStall(_drain);
            }
            else
            {
                return true;
            }
        }

        return false;
    }

    /// <summary>The fetch of the cycle that was started last. A miss lets the older instructions go on.</summary>
    public void Fetch(in Access access)
    {
        FetchAt(_fetchesMade++).Access = access;
        OfferFetch(_clock.Now);
    }

    /// <summary>Its load or store, which freezes the core for as long as the L1D refuses it.</summary>
    /// <param name="destination">Pending until a load's data has come.</param>
    public void Transfer(Access access, AwaitedData? destination, ulong limit)
    {
        AwaitedData? data = access.IsWrite ? null : destination;
        while (_caches.Data.OfferLines(ref access, data, _clock.Now) is not Refusal.None and var refusal
            && _clock.Now < limit)
        {
            CountDataStall(_refused[refusal - Refusal.Full]);
            Advance(++_clock.Now);
        }
    }

    /// <summary>Stalls until no miss is left.</summary>
    public void Drain(ulong limit)
    {
        while ((!_caches.IsIdle || _fetchesTaken < _fetchesMade) && _clock.Now < limit)
        {
            CountDataStall(_drain);
            Advance(++_clock.Now);
        }
    }

    /// <summary>Stalls until no miss is left, for good.</summary>
    public void End()
    {
        Drain(ulong.MaxValue);
        _caches.End();
    }

    private static bool AreReady(ReadOnlySpan<AwaitedData?> operands, ulong cycle)
    {
        foreach (AwaitedData? operand in operands)
        {
            if (operand?.IsReady(cycle) == false)
            {
                return false;
            }
        }

        return true;
    }

    private ref (Access Access, AwaitedData Word) FetchAt(long number) => ref _fetches[number & (_fetches.Length - 1)];

    private void Advance(ulong cycle)
    {
        _caches.AdvanceTo(cycle);
        OfferFetch(cycle);
    }

    private void OfferFetch(ulong cycle)
    {
        if (_fetchesTaken < _fetchesMade && FetchAt(_fetchesTaken - 1).Word.IsReady(cycle))
        {
            ref (Access Access, AwaitedData Word) fetch = ref FetchAt(_fetchesTaken);
            Refusal refusal = _caches.Instructions.OfferLines(ref fetch.Access, fetch.Word, cycle);
            _fetchesTaken += refusal == Refusal.None ? 1 : 0;
        }
    }

    private void CountDataStall(Counter cause)
    {
        cause.Add();
        _memory.DataStalls.Add();
    }
}
