using Spear2Emu.Caches.Controllers;
using Spear2Emu.Caches.Levels;
using Spear2Emu.Common.Metrics;
using Spear2Emu.Emulator.Timing;
using Spear2Emu.Memory;

namespace Spear2Emu.Emulator.NonBlocking;

/// <summary>A trace on non-blocking caches. It has no registers, so each load is used a fixed distance on.</summary>
internal sealed class NonBlockingTrace : ITraceTiming
{
    private const ulong NoLimit = ulong.MaxValue;

    private readonly MemorySystem _memory;
    private readonly StallOnUse _timing;

    // What the latest cycles have loaded, as a ring.
    private readonly AwaitedData[] _loads;
    private int _current;

    public NonBlockingTrace(MemorySystem memory, CounterBank bank)
    {
        (_memory, _timing) = (memory, new StallOnUse(memory, bank));
        _loads = [.. Enumerable.Range(0, _timing.Settings.UseDistance).Select(_ => new AwaitedData())];
    }

    public void BeginCycle(bool completes)
    {
        _current = _current + 1 == _loads.Length ? 0 : _current + 1;
        _timing.Await([_loads[_current]], drains: false, NoLimit);
        _memory.Hierarchy.Ticks?.BeginCycle(completes);
        _memory.PassCycles(1);
    }

    public void Serve(in Access access)
    {
        if (access.Kind == AccessKind.Fetch)
        {
            _timing.Fetch(access);
        }
        else
        {
            _timing.Transfer(access, _loads[_current], NoLimit);
        }
    }

    public void Sleep(ulong cycles)
    {
        _timing.Drain(NoLimit);
        _memory.Sleep(cycles);
    }

    public void Finish() => _timing.End();
}
