using Spear2Emu.Caches.Core;
using Spear2Emu.Common.Settings;
using Spear2Emu.Memory;

namespace Spear2Emu.Caches.Prefetching;

internal sealed record StrideSettings
{
    [Setting("Entries of the direct-mapped table of loads and stores.", Min = 1, Max = 1 << 20)]
    public int Entries { get; init; } = 64;
}

[Mechanism("stride", "Prefetches ahead of a load or store that has moved by the same distance twice in a row.")]
internal sealed class StridePrefetcher : IPrefetcher, IUsesPrefetchDistance, INeedsPcs, IStorageCost
{
    private readonly (ulong Pc, ulong Address, long Stride)[] _entries;
    private readonly Divisor _byEntries;
    private readonly int _lineBytes;
    private readonly int _distance;

    public StridePrefetcher(CacheContext cache, StrideSettings settings)
    {
        cache.Require(!cache.HoldsOnlyCode, "loads and stores to follow; use it on any cache but l1i");
        _lineBytes = cache.LineBytes;
        _distance = cache.PrefetchDistance;
        _byEntries = new Divisor(settings.Entries);
        _entries = new (ulong, ulong, long)[settings.Entries];
    }

    public long StorageBits => 3L * CacheGeometry.AddressBits * _entries.Length;

    public void OnAccess(in Access access, AccessOutcome outcome, PrefetchRequests requests)
    {
        // An L2 also sees fetches, and victims that have nothing to do with the instruction which displaced them.
        if (access.Has(AccessTraits.Victim) || (access.Pc ^ access.Address) < (ulong)_lineBytes)
        {
            return;
        }

        ref (ulong Pc, ulong Address, long Stride) entry = ref _entries[_byEntries.Remainder(access.Pc >> 1)];
        long stride = entry.Pc == access.Pc ? (long)(access.Address - entry.Address) : 0;
        if (stride != 0 && stride == entry.Stride)
        {
            // A step within the line would fetch nothing new.
            long step = stride > 0 ? Math.Max(stride, _lineBytes) : Math.Min(stride, -_lineBytes);
            requests.Add(access.Address + (ulong)(step * _distance));
        }

        entry.Pc = access.Pc;
        entry.Address = access.Address;
        entry.Stride = stride;
    }
}
