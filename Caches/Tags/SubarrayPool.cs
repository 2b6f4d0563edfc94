using Spear2Emu.Caches.Core;
using Spear2Emu.Common.Metrics;
using Spear2Emu.Memory;

namespace Spear2Emu.Caches.Tags;

/// <summary>The subarrays of a CT-Cache. Subarray s is way s of the controller, which keeps its lines.</summary>
internal sealed class SubarrayPool(CacheContext context)
{
    private readonly Cache _cache = context.Cache;
    private readonly Counter _linesInvalidated = context.CreateCounter("lines_invalidated");

    // Lines that left an inclusive cache while a copy above was dirty, and have yet to reach memory.
    private readonly List<ulong> _unsaved = [];

    public bool[] IsAllocated { get; } = new bool[context.Ways];

    public ushort[] Hits { get; } = new ushort[context.Ways];

    /// <summary>A bound on what <see cref="SaveDirtyCopies"/> returns.</summary>
    public long WorstCaseSave =>
        _cache.Mechanisms.BackInvalidation is null ? 0 : _cache.Geometry.Frames * _cache.WorstCaseWriteBack;

    public int FindFree() => Array.IndexOf(IsAllocated, false);

    /// <param name="subarrays">Ascending, so that the lowest wins a tie.</param>
    public int LeastHit(IEnumerable<int> subarrays) => subarrays.MinBy(subarray => Hits[subarray]);

    public void CountHit(int subarray) => Hits[subarray] = (ushort)Math.Min(Hits[subarray] + 1, ushort.MaxValue);

    /// <summary>A subarray changes hands, and loses all its lines.</summary>
    public void Reset(int subarray, bool isAllocated)
    {
        (IsAllocated[subarray], Hits[subarray]) = (isAllocated, 0);
        for (int set = 0; set < _cache.Geometry.Sets; set++)
        {
            if (_cache.Tags[set, subarray] is not TagStore.Empty and ulong line)
            {
                ulong address = line << _cache.Geometry.LineShift;
                _cache.Drop(set, subarray);
                _linesInvalidated.Add();
                if (_cache.Mechanisms.BackInvalidation?.Discard(address) == true)
                {
                    _unsaved.Add(address);
                }
            }
        }
    }

    /// <returns>The cycles that it takes.</returns>
    public int SaveDirtyCopies(in Access cause)
    {
        (int cycles, int bytes) = (0, _cache.Geometry.LineBytes);
        foreach (ulong address in _unsaved)
        {
            _cache.Counters.Writebacks.Add();
            _cache.Counters.BytesOut.Add((ulong)bytes);
            cycles += _cache.Mechanisms.Next.Serve(cause.After(cycles).Transfer(AccessKind.Write, address, bytes));
        }

        _unsaved.Clear();
        return cycles;
    }
}
