using Spear2Emu.Caches.Core;
using Spear2Emu.Memory;

namespace Spear2Emu.Caches.Controllers;

/// <summary>
/// Sends a non-blocking cache's misses to the next level, a step in each clock: it picks the oldest miss; reads its
/// victim; sends that if it is dirty, and waits; and sends the read.
/// </summary>
internal sealed class MissSequencer(Cache cache, MshrFile mshrs, Outbox outbox, ControllerSettings settings)
{
    private const int EvictStep = 1;
    private const int FirstSendStep = 2;

    private Mshr? _miss;
    private int _step;
    private Victim _victim;

    /// <summary>The way through the mechanisms below the cache, which are created after its controller.</summary>
    public CacheLink Link => field ??= new CacheLink(cache.Mechanisms.Next, cache.Counters);

    public void Step(INextLevel next, ulong cycle)
    {
        if (_miss is not { } miss)
        {
            _miss = next.IsStalling ? null : mshrs.OldestUnsent();
            _step = 0;
            return;
        }

        _step++;
        if (_step == EvictStep)
        {
            // The victim leaves as it is read, or a store that hit it before the fill would be lost.
            _victim = miss.Way < 0 ? Victim.None : cache.Evict(miss.Set, miss.Way);
        }
        else if (cache.Mechanisms.VictimStore is not null || !_victim.IsDirty)
        {
            // A victim cache swaps lines. It is asked first, or the victim could displace the line that is wanted.
            SendRead(miss, next, cycle);
            if (cache.Mechanisms.VictimStore is not null && _victim.Line != TagStore.Empty)
            {
                SendVictim(miss, next, cycle);
            }
        }
        else if (_step == FirstSendStep)
        {
            SendVictim(miss, next, cycle);
        }
        else if (_step == FirstSendStep + settings.SyncCycles)
        {
            SendRead(miss, next, cycle);
        }
    }

    private void SendVictim(Mshr miss, INextLevel next, ulong cycle)
    {
        cache.Counters.Writebacks.Add(_victim.IsDirty ? 1UL : 0);
        Link.Transfer(
            AccessKind.Write, _victim.Line << cache.Geometry.LineShift, cache.Geometry.LineBytes,
            miss.Request.Access with { Cycle = cycle },
            _victim.IsDirty ? AccessTraits.Victim : AccessTraits.Victim | AccessTraits.Clean);
        outbox.Send(next, cycle);
    }

    private void SendRead(Mshr miss, INextLevel next, ulong cycle)
    {
        ulong lineAddress = miss.Line << cache.Geometry.LineShift;
        Access cause = miss.Request.Access with { Cycle = cycle };
        miss.ArrivesDirty = cache.Mechanisms.VictimStore?.HoldsDirty(lineAddress) == true;
        int clocks = miss.Way < 0
            ? Link.PassOn(cause)
            : Link.Transfer(AccessKind.Read, lineAddress, cache.Geometry.LineBytes, cause, AccessTraits.Fill);
        outbox.SendFor(miss, lineAddress, clocks * settings.ClockDivider, next, cycle);
        miss.IsSent = true;
        _miss = null;
    }
}
