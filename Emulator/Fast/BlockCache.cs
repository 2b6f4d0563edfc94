using Spear2Emu.Emulator.Pipeline;

namespace Spear2Emu.Emulator.Fast;

/// <summary>The blocks decoded so far, by entry.</summary>
internal sealed class BlockCache(Machine machine)
{
    private const int RecentSlots = 4096;

    private readonly Dictionary<ulong, Block> _blocks = [];
    private readonly Block?[] _recent = new Block?[RecentSlots];

    public Block Get(Handover entry)
    {
        ulong key = ((ulong)entry.Pc << 1) | (entry.AfterJump ? 1UL : 0);
        ref Block? recent = ref _recent[key % RecentSlots];
        if (recent?.Entry != entry && !_blocks.TryGetValue(key, out recent))
        {
            _blocks[key] = recent = new Block(entry, machine);
        }

        return recent!;
    }

    public void Clear()
    {
        _blocks.Clear();
        Array.Clear(_recent);
    }
}
