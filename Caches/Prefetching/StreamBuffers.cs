using Spear2Emu.Caches.Core;
using Spear2Emu.Caches.Faults;
using Spear2Emu.Caches.Replacement;
using Spear2Emu.Common.Metrics;
using Spear2Emu.Common.Settings;
using Spear2Emu.Memory;

namespace Spear2Emu.Caches.Prefetching;

internal sealed record StreamBufferSettings
{
    [Setting("Streams that can be followed at once.", Min = 1, Max = 64)]
    public int Buffers { get; init; } = 4;

    [Setting("Lines that each buffer holds.", Min = 1, Max = 64)]
    public int Depth { get; init; } = 1;
}

/// <summary>
/// The stream buffers of the thesis' section 2.5. Only their heads are searched. A miss that they catch still counts
/// as a miss of the cache, which they never pollute.
/// </summary>
[Mechanism("stream", "Stream buffers: queues beside the cache that prefetch the lines after a miss.")]
internal sealed class StreamBuffers
    : IMemoryPort, IPrefetchBuffer, ILineHolder, IHoldsData, IEntryTable, IStorageCost, INeedsWholeLines
{
    private const int HitCycles = 1;
    private const ulong Stale = ulong.MaxValue;

    private readonly IMemoryPort _next;
    private readonly int _lineShift;
    private readonly int _depth;
    private readonly ulong[] _headLines;

    // A ring for each buffer, indexed by line.
    private readonly ulong[] _readyCycles;
    private readonly WayOrder _recency;
    private readonly Counter _hits;
    private readonly Counter _prefetches;
    private readonly string _name;
    private StoredEntries? _bits;

    public StreamBuffers(CacheContext cache, StreamBufferSettings settings)
    {
        (_next, _lineShift, _depth) = (cache.Next, cache.Geometry.LineShift, settings.Depth);
        _name = $"{cache.Cache.Name}.stream";
        _headLines = new ulong[settings.Buffers];
        _readyCycles = new ulong[settings.Buffers * _depth];
        Array.Fill(_readyCycles, Stale);
        _recency = new WayOrder(sets: 1, settings.Buffers);
        (_hits, _prefetches) = (cache.CreateCounter("hits"), cache.CreateCounter("prefetches"));
    }

    public long StorageBits => _readyCycles.Length * ((8L << _lineShift) + CacheGeometry.AddressBits - _lineShift + 1);

    public int Entries => _readyCycles.Length;

    public int Serve(in Access access)
    {
        if (access.IsWrite)
        {
            Discard(access.Address);
        }

        if (!access.Has(AccessTraits.Fill))
        {
            return PassOn(access);
        }

        ulong line = access.Address >> _lineShift;
        int buffer = FindHead(line);
        bool isHit = buffer >= 0;
        int cycles = isHit ? HitCycles + Bus.Wait(access.Cycle, ReadyCycle(buffer, line)) : PassOn(access);
        if (isHit)
        {
            _bits?.Give(EntryOf(buffer, line), access.Address, access.SizeBytes, _bits.Wire, access);
        }

        _hits.Add(isHit ? 1UL : 0);
        if (!isHit && access.Has(AccessTraits.StartsNoPrefetch))
        {
            return cycles;
        }

        // A hit leaves room for one more line; a miss starts the least recently used buffer afresh.
        buffer = isHit ? buffer : _recency.Oldest(0);
        _recency.MakeNewest(0, buffer);
        _headLines[buffer] = line + 1;
        for (ulong ahead = line + (ulong)(isHit ? _depth : 1); ahead <= line + (ulong)_depth; ahead++)
        {
            Access prefetch = access.After(cycles).Transfer(AccessKind.Read, ahead << _lineShift, 1 << _lineShift)
                .InBackground();
            ReadyCycle(buffer, ahead) = prefetch.Cycle + (ulong)_next.Serve(prefetch);
            _bits?.TakeFromBelow(EntryOf(buffer, ahead), prefetch.Address);
            _prefetches.Add();
        }

        return cycles;
    }

    public long WorstCaseCycles(int sizeBytes) => HitCycles + ((2L + _depth) * _next.WorstCaseCycles(sizeBytes));

    public bool Discard(ulong lineAddress)
    {
        ulong line = lineAddress >> _lineShift;
        for (int buffer = 0; buffer < _headLines.Length; buffer++)
        {
            if (line - _headLines[buffer] < (ulong)_depth)
            {
                ReadyCycle(buffer, line) = Stale;
            }
        }

        return false;
    }

    public void DiscardAll() => Array.Fill(_readyCycles, Stale);

    public ulong AddressOf(int entry)
    {
        ulong head = _headLines[entry / _depth];
        int placeInQueue = ((entry % _depth) - (int)(head % (ulong)_depth) + _depth) % _depth;
        return _readyCycles[entry] == Stale ? TagStore.Empty : (head + (ulong)placeInQueue) << _lineShift;
    }

    public bool IsDirty(int entry) => false;

    public CopyingStage HoldBytes(DataStage below, FaultLog log) => _bits = new Cells(this, below, log);

    public void ReleaseBytes() => _bits = null;

    private int PassOn(in Access access) => _bits?.Pass(_next, access) ?? _next.Serve(access);

    private int FindHead(ulong line)
    {
        for (int buffer = 0; buffer < _headLines.Length; buffer++)
        {
            if (_headLines[buffer] == line && ReadyCycle(buffer, line) != Stale)
            {
                return buffer;
            }
        }

        return -1;
    }

    private int EntryOf(int buffer, ulong line) => (buffer * _depth) + (int)(line % (ulong)_depth);

    private ref ulong ReadyCycle(int buffer, ulong line) => ref _readyCycles[EntryOf(buffer, line)];

    /// <summary>Adds each buffer's tag, which names its head and so all its lines, as an array for faults.</summary>
    private sealed class Cells(StreamBuffers streams, DataStage below, FaultLog log)
        : StoredEntries(streams._name, streams, 1 << streams._lineShift, below, log)
    {
        private readonly StreamBuffers _streams = streams;

        public override IEnumerable<IFaultTarget> FaultTargets =>
        [
            ArrayOf(
                "tag", CacheGeometry.AddressBits - _streams._lineShift,
                (buffer, _) => DescribeEntry(_streams.EntryOf(buffer, _streams._headLines[buffer]), "the tag"),
                (buffer, bit) => _streams._headLines[buffer] ^= 1UL << bit,
                rows: ("buffer", _streams._headLines.Length)),
            .. base.FaultTargets,
        ];
    }
}
