using System.Runtime.CompilerServices;

namespace Spear2Emu.Emulator.Fast;

/// <summary>
/// Counts how often each block is left after each of its instructions. That is all that a profile needs to know of
/// the cycles in which nothing stalls.
/// </summary>
internal sealed unsafe class BlockExits
{
    private readonly List<Block> _blocks = [];

    // The first half counts while the run is measured. The second takes the counts that nobody reads.
    private ulong[] _counts = GC.AllocateArray<ulong>(2048, pinned: true);
    private int _used;

    private int Capacity => _counts.Length / 2;

    /// <summary>
    /// Where a block adds to its counts, from <see cref="Block.FirstExit"/> on. Adding a block may move it.
    /// </summary>
    public ulong* Counts(bool isMeasuring) => (ulong*)Unsafe.AsPointer(ref _counts[isMeasuring ? 0 : Capacity]);

    public void Add(Block block)
    {
        block.FirstExit = _used;
        _blocks.Add(block);
        _used += block.Body.Length + 1;
        if (_used > Capacity)
        {
            ulong[] larger = GC.AllocateArray<ulong>(2 * _counts.Length, pinned: true);
            _counts.AsSpan(0, Capacity).CopyTo(larger);
            _counts = larger;
        }
    }

    /// <summary>Hands over what has been counted, and starts again from 0.</summary>
    /// <param name="add">Takes an instruction, the times that it was executed, and the bubbles before it.</param>
    public void Collect(Action<uint, ulong, ulong> add)
    {
        foreach (Block block in _blocks)
        {
            Span<ulong> exits = _counts.AsSpan(block.FirstExit, block.Body.Length + 1);
            ulong executions = 0;
            for (int index = block.Body.Length - 1; index >= 0; index--)
            {
                executions += exits[index + 1];
                ulong bubbles = index == 0 ? (executions + exits[0]) * (ulong)block.Bubbles : 0;
                if (executions + bubbles > 0)
                {
                    add(block.PcOf(index), executions, bubbles);
                }
            }

            exits.Clear();
        }
    }

    /// <summary>For when no block will run again. Collect first.</summary>
    public void Clear()
    {
        _blocks.Clear();
        _used = 0;
    }
}
