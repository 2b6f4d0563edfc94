using Spear2Emu.Caches.Core;
using Spear2Emu.Caches.Faults;
using Spear2Emu.Common.Metrics;
using Spear2Emu.Common.Settings;
using Spear2Emu.Memory;

namespace Spear2Emu.Caches.Organisation;

internal sealed record WriteBufferSettings
{
    [Setting("Writes that can wait, each a single store or a line.", Min = 1, Max = 1024)]
    public int Entries { get; init; } = 4;

    [Setting("Whether a read that one waiting write covers is answered from it, in one cycle.")]
    public bool Forwarding { get; init; } = true;
}

/// <summary>Writes drain in order and are not merged. A read that cannot be forwarded waits for them all.</summary>
[Mechanism("write-buffer", "Writes to the next level drain in the background; they stall only when it is full.")]
internal sealed class WriteBuffer(CacheContext cache, WriteBufferSettings settings)
    : IMemoryPort, IHoldsData, IStorageCost, IPostsWrites
{
    private const int ForwardCycles = 1;

    private readonly IMemoryPort _next = cache.Next;
    private readonly PostedWrite[] _entries = new PostedWrite[settings.Entries];
    private readonly Counter _writes = cache.CreateCounter("writes");
    private readonly Counter _fullCycles = cache.CreateCounter("full_cycles");
    private readonly Counter _forwards = cache.CreateCounter("forwards");
    private readonly string _name = $"{cache.Cache.Name}.write-buffer";
    private readonly int _lineBytes = cache.LineBytes;
    private readonly int _widthBytes =
        cache.Cache.Description.Settings.Write == Description.WritePolicy.Back ? cache.LineBytes : sizeof(uint);

    private int _oldest;
    private StoredWrites? _bits;

    public long StorageBits => settings.Entries * (CacheGeometry.AddressBits + (8L * _widthBytes));

    public int Serve(in Access access)
    {
        if (access.IsWrite)
        {
            return Post(access);
        }

        foreach (PostedWrite write in settings.Forwarding ? _entries : [])
        {
            if (write.DrainedCycle > access.Cycle && write.Covers(access.Address, access.SizeBytes))
            {
                _forwards.Add();
                _bits?.Forward(access.Address, _bits.Wire.At(access.Address, access.SizeBytes));
                return ForwardCycles;
            }
        }

        return _bits?.Pass(_next, access) ?? _next.Serve(access);
    }

    public long WorstCaseCycles(int sizeBytes) => ForwardCycles + _next.WorstCaseCycles(sizeBytes);

    public CopyingStage HoldBytes(DataStage below, FaultLog log) =>
        _bits = new StoredWrites(_name, _entries, _lineBytes, _widthBytes, below, log);

    public void ReleaseBytes() => _bits = null;

    private int Post(in Access write)
    {
        ref PostedWrite entry = ref _entries[_oldest];
        int wait = Bus.Wait(write.Cycle, entry.DrainedCycle);
        Access posted = write.After(wait).InBackground();
        entry = new PostedWrite(write.Address, write.SizeBytes, DrainedCycle: 0);
        _bits?.Post(_oldest);
        entry = entry with { DrainedCycle = posted.Cycle + (ulong)_next.Serve(posted) };
        _oldest = (_oldest + 1) % _entries.Length;
        _writes.Add();
        _fullCycles.Add((ulong)wait);
        return wait;
    }
}
