using Spear2Emu.Caches.Core;
using Spear2Emu.Caches.Description;
using Spear2Emu.Caches.Levels;
using Spear2Emu.Common.Metrics;
using Spear2Emu.Memory;

namespace Spear2Emu.Caches.Controllers;

/// <summary>
/// Saljooghi et al., "Configurable RTL Model for Level-1 Caches": the states of an L1, and the arbiter before memory.
/// A freeze is as long in whichever order its transfers are made, so they are served as they come and then put
/// down to the states and waits that they would have had.
/// </summary>
internal sealed class BlockingController : IMemoryPort, IAccessFinisher, IReportsMetrics, IJoinsHierarchy
{
    private readonly Cache _cache;
    private readonly IMemoryPort _next;
    private readonly Clock _clock;
    private readonly int _updateCycles;
    private readonly int _flushCycles;
    private readonly Counter _flush;
    private readonly Counter _writeBack;
    private readonly Counter _readMem;
    private readonly Counter _update;
    private readonly Counter _writeMem;
    private readonly Counter _arbiterWait;
    private BlockingController _other = null!;
    private bool _hasLeftReset;
    private bool _hasFilled;

    // The unfrozen cycle in which this cache last used the bus, and for how long.
    private ulong _busCycle;
    private int _busCycles;

    public BlockingController(CacheContext cache, ControllerSettings settings)
    {
        (_cache, _next, _clock) = (cache.Cache, cache.Next, cache.Surroundings.Clock);
        (_updateCycles, _flushCycles) = (settings.UpdateCycles, settings.ResetFlush ? cache.Sets : 0);
        CounterBank bank = cache.Surroundings.Counters;
        (_flush, _writeBack, _readMem) = (bank.Create("flush"), bank.Create("wr_back"), bank.Create("read_mem"));
        (_update, _writeMem) = (bank.Create("update_dc"), bank.Create("write_mem"));
        _arbiterWait = bank.Create("arbiter_wait_cycles");
    }

    public long WorstCaseFinish => _updateCycles + (_hasLeftReset ? 0 : ResetCycles);

    private int ResetCycles => Math.Max(_flushCycles, _other._flushCycles);

    /// <summary>How long the L1I has to use the bus in this cycle, after the L1D, which wins ties.</summary>
    private int WaitingFetchCycles =>
        !_cache.Description.HoldsOnlyCode && _other._busCycle == _clock.Cycle ? _other._busCycles : 0;

    /// <summary>Finds the other L1, with which it shares the arbiter.</summary>
    public void Join(Hierarchy hierarchy, HierarchyDescription description) =>
        _other = hierarchy.Caches.Single(cache => cache != _cache).Mechanisms.HolderOf<BlockingController>()!;

    public int Serve(in Access access)
    {
        // An empty cache cannot hit, so the first access after reset comes here.
        int wait = _hasLeftReset ? 0 : LeaveReset(access.Cycle);
        int cycles = _next.Serve(access.After(wait));
        Counter state = !access.IsWrite ? _readMem : access.Has(AccessTraits.LineTransfer) ? _writeBack : _writeMem;
        state.Add((ulong)cycles);
        _other._arbiterWait.Add(WaitingFetchCycles > 0 ? (ulong)cycles : 0);
        (_busCycles, _busCycle) = (cycles + (_busCycle == _clock.Cycle ? _busCycles : 0), _clock.Cycle);
        _hasFilled |= access.Has(AccessTraits.Fill);
        return wait + cycles;
    }

    public long WorstCaseCycles(int sizeBytes) => _next.WorstCaseCycles(sizeBytes);

    public int Finish(int frame, in Access access)
    {
        int update = _hasFilled && access.IsWrite ? _updateCycles : 0;
        _hasFilled = false;
        _update.Add((ulong)update);

        // The update needs no bus, so a fetch that has waited goes on beside it.
        return update == 0 ? 0 : Math.Max(0, update - WaitingFetchCycles);
    }

    public void Report(Table metrics)
    {
        var states = new Table { ["comp_tag"] = _cache.Counters.Accesses };
        states.Include(_cache.Description.HoldsOnlyCode
            ? [_flush, _readMem]
            : [_flush, _readMem, _writeBack, _update, _writeMem]);
        metrics["state_cycles"] = states;
        metrics.Include(_arbiterWait);
    }

    private int LeaveReset(ulong cycle)
    {
        foreach (BlockingController controller in (BlockingController[])[this, _other])
        {
            controller._hasLeftReset = true;
            controller._flush.Add((ulong)controller._flushCycles);
        }

        return Bus.Wait(cycle, (ulong)ResetCycles + 1);
    }
}
