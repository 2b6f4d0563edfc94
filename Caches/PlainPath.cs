using System.Runtime.CompilerServices;
using Spear2Emu.Caches.Description;
using Spear2Emu.Caches.Protection;
using Spear2Emu.Caches.Replacement;
using Spear2Emu.Memory;

namespace Spear2Emu.Caches;

/// <summary>
/// A replacement policy that is nothing but an order of the ways, which <see cref="PlainPath"/> can keep for it.
/// </summary>
internal interface IPlainReplacement
{
    WayOrder Order { get; }

    bool RefreshesOnHit { get; }
}

/// <summary>
/// What <see cref="Cache"/> does when no hook has a user, as one short method: most runs spend most of their time
/// here. It works on the cache's own state, and tests hold the two paths equal.
/// </summary>
internal sealed class PlainPath
{
    private readonly TagStore _tags;
    private readonly WayOrder _order;
    private readonly bool[] _isDirty;
    private readonly CacheCounters _counters;
    private readonly PlainPath? _next;
    private readonly MainMemory _memory;
    private readonly int _lineBytes;
    private readonly int _lineShift;
    private readonly int _setMask;
    private readonly int _ways;
    private readonly int _hitCycles;
    private readonly int _memoryLineCycles;
    private readonly bool _refreshesOnHit;
    private readonly bool _writesBack;
    private readonly bool _allocatesOnWrite;

    /// <param name="next">Null if memory is the next level. Its lines must be no shorter than this cache's.</param>
    public PlainPath(Cache cache, bool[] isDirty, PlainPath? next, MainMemory memory)
    {
        var policy = (IPlainReplacement)cache.Mechanisms.Replacement;
        CacheGeometry geometry = cache.Geometry;
        (_tags, _order, _isDirty, _counters, _next, _memory) =
            (cache.Tags, policy.Order, isDirty, cache.Counters, next, memory);
        (_lineBytes, _lineShift, _setMask, _ways) =
            (geometry.LineBytes, geometry.LineShift, geometry.Sets - 1, geometry.Ways);
        (_hitCycles, _memoryLineCycles) = (cache.HitCycles, memory.TransferCycles(_lineBytes));
        _refreshesOnHit = policy.RefreshesOnHit && _ways > 1;
        (_writesBack, _allocatesOnWrite) =
            (cache.Description.Settings.Write == WritePolicy.Back, cache.Description.AllocatesOnWrite);
    }

    public static bool Suits(Cache cache) =>
        cache.Mechanisms.Observers.Length == 0
        && Array.TrueForAll(cache.Mechanisms.OfRole<object>(), mechanism =>
            mechanism is IPlainReplacement or TagProtection or DataProtection)
        && cache.Description is
        {
            TracksPartsOfLines: false,
            SplitsWords: false,
            WriteMiss: WriteMissPolicy.Fetch or WriteMissPolicy.Around
        };

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public bool FitsOneLine(ulong address, int sizeBytes) =>
        ((int)address & (_lineBytes - 1)) + sizeBytes <= _lineBytes;

    /// <summary>Serves a request that lies within one line.</summary>
    /// <returns>Its cycles.</returns>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public int Serve(ulong address, int sizeBytes, bool isWrite, bool isTransfer)
    {
        ulong line = address >> _lineShift;
        int set = (int)line & _setMask;
        int way = _tags.Find(set, line);
        _counters.Reads.Add(isWrite ? 0UL : 1);
        _counters.Writes.Add(isWrite ? 1UL : 0);
        if (way < 0)
        {
            return _hitCycles + ServeMiss(address, sizeBytes, isWrite, isTransfer);
        }

        if (_refreshesOnHit)
        {
            _order.MakeNewest(set, way);
        }

        if (_writesBack)
        {
            _isDirty[(set * _ways) + way] |= isWrite;
            return _hitCycles;
        }

        return isWrite ? _hitCycles + Send(address, sizeBytes, isWrite, isTransfer) : _hitCycles;
    }

    private int ServeMiss(ulong address, int sizeBytes, bool isWrite, bool isTransfer)
    {
        _counters.ReadMisses.Add(isWrite ? 0UL : 1);
        _counters.WriteMisses.Add(isWrite ? 1UL : 0);
        if (!_allocatesOnWrite && isWrite)
        {
            return Send(address, sizeBytes, isWrite, isTransfer);
        }

        ulong line = address >> _lineShift;
        int set = (int)line & _setMask;
        int way = _tags.FindEmpty(set);
        if (way < 0)
        {
            way = _order.Oldest(set);
            _counters.Evictions.Add();
        }

        ref bool isDirty = ref _isDirty[(set * _ways) + way];
        (ulong victim, bool wasDirty) = (_tags[set, way], isDirty);
        _tags.Put(set, way, line);
        _order.MakeNewest(set, way);
        isDirty = isWrite & _writesBack;

        int cycles = sizeBytes == _lineBytes && isWrite
            ? 0
            : Send(line << _lineShift, _lineBytes, isWrite: false, isTransfer: true);
        cycles += !_writesBack && isWrite ? Send(address, sizeBytes, isWrite, isTransfer) : 0;
        if (wasDirty)
        {
            _counters.Writebacks.Add();
            cycles += Send(victim << _lineShift, _lineBytes, isWrite: true, isTransfer: true);
        }

        return cycles;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private int Send(ulong address, int sizeBytes, bool isWrite, bool isTransfer)
    {
        (isWrite ? _counters.BytesOut : _counters.BytesIn).Add((ulong)sizeBytes);
        return _next is not null ? _next.ServeFromAbove(address, sizeBytes, isWrite, isTransfer)
            : !isTransfer ? _memory.SingleAccessCycles
            : sizeBytes == _lineBytes ? _memoryLineCycles
            : _memory.TransferCycles(sizeBytes);
    }

    [MethodImpl(MethodImplOptions.NoInlining)]
    private int ServeFromAbove(ulong address, int sizeBytes, bool isWrite, bool isTransfer) =>
        Serve(address, sizeBytes, isWrite, isTransfer);
}
