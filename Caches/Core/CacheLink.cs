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
        int cycles = Send(access.KeepingTraits(Kept));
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
        return Send(cause.Transfer(kind, address, bytes, traits));
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void CountBytes(AccessKind kind, int bytes) =>
        (kind == AccessKind.Write ? counters.BytesOut : counters.BytesIn).Add((ulong)bytes);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private int Send(in Access access)
    {
        if (_bus is null || _bus.WouldQueue(access))
        {
            return _bus is null ? next.Serve(access) : _bus.Serve(access);
        }

        return _cacheBelow is null ? _bus.Target.Serve(access) : _cacheBelow.Serve(access);
    }
}
