using System.Runtime.CompilerServices;
using Spear2Emu.Emulator.Pipeline;
using Spear2Emu.Emulator.Running;

namespace Spear2Emu.Emulator.Fast;

/// <summary>The blocks decoded so far, by entry.</summary>
internal sealed class BlockCache(Machine machine)
{
    private const int RecentSlots = 4096;

    private readonly Dictionary<ulong, Block> _blocks = [];
    private readonly (ulong Key, Block? Block)[] _recent = new (ulong, Block?)[RecentSlots];

    /// <summary>Whose code new blocks are decoded from.</summary>
    public Machine Machine { get; set; } = machine;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Block Get(Handover entry)
    {
        ulong key = ((ulong)entry.Pc << 1) | (entry.AfterJump ? 1UL : 0);
        (ulong recentKey, Block? recent) = _recent[key % RecentSlots];
        return recentKey == key && recent is not null ? recent : Find(key, entry);
    }

    public void Clear()
    {
        _blocks.Clear();
        Array.Clear(_recent);
    }

    private Block Find(ulong key, Handover entry)
    {
        if (!_blocks.TryGetValue(key, out Block? block))
        {
            _blocks[key] = block = new Block(entry, Machine);
        }

        _recent[key % RecentSlots] = (key, block);
        return block;
    }
}
