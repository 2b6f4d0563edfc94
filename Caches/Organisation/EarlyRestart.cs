using Spear2Emu.Common.Metrics;
using Spear2Emu.Common.Settings;
using Spear2Emu.Memory;

namespace Spear2Emu.Caches.Organisation;

/// <summary>The rest of the line arrives in the background; an access to it waits for its own beat.</summary>
[Mechanism("early-restart", "A miss ends as soon as the wanted word has arrived.")]
internal class EarlyRestart : IMemoryPort, IAccessGate, IRestartsEarly
{
    private readonly IMemoryPort _next;
    private readonly int _busBytes;
    private readonly double _beatCycles;
    private readonly Counter _cyclesSaved;
    private readonly Counter _waitCycles;
    private Access _wanted;
    private Access _fill;
    private int _firstBeat;
    private ulong _fillEnd;

    public EarlyRestart(CacheContext cache)
    {
        cache.Require(
            cache.IsLastLevel,
            "memory as its next level, since only memory delivers a line in beats; put it on the last cache");
        MemorySettings memory = cache.Surroundings.Memory.Settings;
        (_next, _busBytes) = (cache.Next, memory.BusBytes);
        _beatCycles = memory.Kind == MemoryKind.External ? memory.BeatCycles * memory.RelativeFrequency : 0;
        _cyclesSaved = cache.CreateCounter("restart_cycles");
        _waitCycles = cache.CreateCounter("wait_cycles");
    }

    // The wait ends no later than the fill, whose time is counted already.
    public long WorstCaseWait => 0;

    protected virtual bool StartsAtWantedBeat => false;

    public int Admit(in Access access)
    {
        _wanted = access;
        int wait = access.Address - _fill.Address < (ulong)_fill.SizeBytes
            ? Bus.Wait(access.Cycle, _fillEnd - (ulong)CyclesAfter(access))
            : 0;
        _waitCycles.Add(access.IsPrefetch ? 0 : (ulong)wait);
        return wait;
    }

    public int Serve(in Access access)
    {
        if (!access.Has(AccessTraits.Fill) || access.Has(AccessTraits.Background))
        {
            return _next.Serve(access);
        }

        int cycles = _next.Serve(access.InBackground());
        (_fill, _fillEnd) = (access, access.Cycle + (ulong)cycles);
        _firstBeat = StartsAtWantedBeat ? BeatOf(_wanted.Address) : 0;
        _cyclesSaved.Add((ulong)CyclesAfter(_wanted));
        return cycles - CyclesAfter(_wanted);
    }

    public long WorstCaseCycles(int sizeBytes) => _next.WorstCaseCycles(sizeBytes);

    private int BeatOf(ulong address) => (int)Math.Min(address - _fill.Address, (ulong)_fill.SizeBytes - 1) / _busBytes;

    /// <summary>How long the fill goes on once it has brought all the bytes of an access.</summary>
    private int CyclesAfter(in Access access)
    {
        int beats = BeatOf(ulong.MaxValue) + 1;
        (int first, int last) = (BeatOf(access.Address), BeatOf(access.Address + (ulong)access.SizeBytes - 1));
        bool wrapsAround = first < _firstBeat && last >= _firstBeat;
        return wrapsAround ? 0 : (int)((beats - 1 - ((last - _firstBeat + beats) % beats)) * _beatCycles);
    }
}

[Mechanism(
    "critical-word-first", "Early restart, with the line's transfer starting at the wanted word and wrapping around.")]
internal sealed class CriticalWordFirst(CacheContext cache) : EarlyRestart(cache)
{
    protected override bool StartsAtWantedBeat => true;
}
