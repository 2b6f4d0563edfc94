using System.Runtime.CompilerServices;
using Spear2Emu.Caches.Faults;
using Spear2Emu.Memory;

namespace Spear2Emu.Caches.Core;

/// <summary>Sends a cache's requests to the next level, and counts the bytes.</summary>
internal sealed class CacheLink(IMemoryPort next, CacheCounters counters)
{
    // Set if no mechanism stands in between. A miss then reaches the next level without a call through an interface.
    private readonly Bus? _bus = next as Bus;
    private readonly Cache? _cacheBelow = (next as Bus)?.Target as Cache;
    private readonly MainMemory? _memoryBelow = (next as Bus)?.Target as MainMemory;

    /// <summary>While the cache holds real bits, the bytes of a request travel with it.</summary>
    public StoredBits? Bits { get; set; }

    /// <summary>Hands on a request as it came: a single access stays one, and so does a line transfer.</summary>
    public int PassOn(in Access access)
    {
        if (access.IsWrite)
        {
            Bits?.SendOn(access);
        }

        const AccessTraits Kept =
            AccessTraits.LineTransfer | AccessTraits.Background | AccessTraits.StartsNoPrefetch | AccessTraits.Code;
        CountBytes(access.Kind, access.SizeBytes);
        int cycles = Send(access.KeepingTraits(Kept), isRare: true);
        if (!access.IsWrite)
        {
            Bits?.ReceiveBypassing(access);
        }

        return cycles;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public int Transfer(
        AccessKind kind, ulong address, int bytes, in Access cause, AccessTraits traits = AccessTraits.None)
    {
        CountBytes(kind, bytes);
        return Send(cause.Transfer(kind, address, bytes, traits), isRare: kind == AccessKind.Write);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void CountBytes(AccessKind kind, int bytes) =>
        (kind == AccessKind.Write ? counters.BytesOut : counters.BytesIn).Add((ulong)bytes);

    /// <param name="isRare">Says that it is no fill, and so not worth a copy of the next cache's lookup.</param>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private int Send(in Access access, bool isRare)
    {
        if (_bus is not null && !_bus.WouldQueue(access))
        {
            if (_cacheBelow is not null)
            {
                return isRare
                    ? _cacheBelow.Serve(access.Address, access.Pc, access.Cycle, access.Shape)
                    : _cacheBelow.Serve(access);
            }

            if (_memoryBelow is not null)
            {
                return _memoryBelow.Serve(access);
            }
        }

        return SendThroughPort(access.Address, access.Pc, access.Cycle, access.Shape);
    }

    [MethodImpl(MethodImplOptions.NoInlining)]
    private int SendThroughPort(ulong address, ulong pc, ulong cycle, ulong shape)
    {
        var access = new Access(address, pc, cycle, shape);
        return _bus is null ? next.Serve(access) : _bus.Serve(access);
    }
}
