using Spear2Emu.Caches.Core;
using Spear2Emu.Caches.Replacement;
using Spear2Emu.Common.Settings;
using Spear2Emu.Memory;

namespace Spear2Emu.Caches.Prefetching;

internal sealed record FlowBlockSettings
{
    [Setting("Entries of the fully associative LRU table of flow blocks.", Min = 1, Max = 1 << 20)]
    public int Entries { get; init; } = 64;
}

/// <summary>
/// The flow-block prefetcher of the thesis' section 2.5, with a line as the flow block. A cache does not see which
/// jumps are indirect, so instead of marking them, a block whose target changes loses its history.
/// </summary>
[Mechanism("flow-block", "On entering a line of code, prefetches the line that execution usually goes to from there.")]
internal sealed class FlowBlockPrefetcher : IPrefetcher, IStorageCost
{
    private const int JumpsLikely = 2;
    private const int HistoryLimit = 3;

    private readonly int _lineShift;
    private readonly RecentKeys _blocks;
    private readonly (ulong Target, int History)[] _exits;
    private int _current = -1;

    public FlowBlockPrefetcher(CacheContext cache, FlowBlockSettings settings)
    {
        cache.Require(cache.HoldsOnlyCode, "to see every fetch; use it on l1i");
        _lineShift = cache.Geometry.LineShift;
        _blocks = new RecentKeys(settings.Entries);
        _exits = new (ulong, int)[settings.Entries];
    }

    public long StorageBits => _exits.Length * ((2L * (CacheGeometry.AddressBits - _lineShift)) + 2);

    public void OnAccess(in Access access, AccessOutcome outcome, PrefetchRequests requests)
    {
        ulong block = access.Address >> _lineShift;
        if (_current >= 0)
        {
            if (_blocks[_current] == block)
            {
                return;
            }

            (ulong target, int history) = _exits[_current];
            _exits[_current] = block == _blocks[_current] + 1 ? (target, Math.Max(history - 1, 0))
                : block == target ? (target, Math.Min(history + 1, HistoryLimit))
                : (block, 1);
        }

        _current = _blocks.Use(block, out bool isKnown);
        if (!isKnown)
        {
            _exits[_current] = (TagStore.Empty, 0);
        }

        requests.Add((_exits[_current].History >= JumpsLikely ? _exits[_current].Target : block + 1) << _lineShift);
    }
}
