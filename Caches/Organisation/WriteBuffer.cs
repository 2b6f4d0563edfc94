using Spear2Emu.Caches.Core;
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
    : IMemoryPort, IStorageCost, IPostsWrites
{
    private const int ForwardCycles = 1;

    private readonly IMemoryPort _next = cache.Next;
    private readonly (ulong Address, int Bytes, ulong DrainedCycle)[] _entries =
        new (ulong, int, ulong)[settings.Entries];
    private readonly Counter _writes = cache.CreateCounter("writes");
    private readonly Counter _fullCycles = cache.CreateCounter("full_cycles");
    private readonly Counter _forwards = cache.CreateCounter("forwards");
    private int _oldest;

    public long StorageBits { get; } = settings.Entries * (CacheGeometry.AddressBits
        + (8L * (cache.Cache.Description.Settings.Write == Description.WritePolicy.Back
            ? cache.LineBytes : sizeof(uint))));

    public int Serve(in Access access)
    {
        if (access.IsWrite)
        {
            return Post(access);
        }

        foreach ((ulong address, int bytes, ulong drainedCycle) in settings.Forwarding ? _entries : [])
        {
            if (drainedCycle > access.Cycle && access.Address >= address
                && access.Address - address + (ulong)access.SizeBytes <= (ulong)bytes)
            {
                _forwards.Add();
                return ForwardCycles;
            }
        }

        return _next.Serve(access);
    }

    public long WorstCaseCycles(int sizeBytes) => ForwardCycles + _next.WorstCaseCycles(sizeBytes);

    private int Post(in Access write)
    {
        int wait = Bus.Wait(write.Cycle, _entries[_oldest].DrainedCycle);
        Access posted = write.After(wait).InBackground();
        _entries[_oldest] = (write.Address, write.SizeBytes, posted.Cycle + (ulong)_next.Serve(posted));
        _oldest = (_oldest + 1) % _entries.Length;
        _writes.Add();
        _fullCycles.Add((ulong)wait);
        return wait;
    }
}
