using System.Runtime.CompilerServices;

namespace Spear2Emu.Caches.Core;

/// <summary>
/// Finds the order in which some slots were hit last. A hit only stamps its slot, and the slots are sorted when the
/// order is asked for.
/// </summary>
internal sealed class HitOrder(int slots)
{
    private const int SlotBits = 16;

    // For each slot the time of its last hit above its number, or 0 if it has had none.
    private readonly ulong[] _stamps = new ulong[slots];

    // The slots that have a stamp.
    private readonly ulong[] _stamped = new ulong[slots];
    private ulong _time;
    private int _count;

    public bool IsEmpty => _count == 0;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Stamp(int slot)
    {
        ref ulong stamp = ref _stamps[slot];
        if (stamp == 0)
        {
            _stamped[_count++] = (uint)slot;
        }

        stamp = (_time += 1 << SlotBits) | (uint)slot;
    }

    /// <summary>Gives the slots that were hit, the one hit last at the end, and starts afresh.</summary>
    public ReadOnlySpan<ulong> Take()
    {
        Span<ulong> taken = _stamped.AsSpan(0, _count);
        bool isSorted = true;
        ulong previous = 0;
        foreach (ref ulong entry in taken)
        {
            ref ulong stamp = ref _stamps[(int)entry];
            entry = stamp;
            stamp = 0;
            isSorted &= entry > previous;
            previous = entry;
        }

        if (!isSorted)
        {
            taken.Sort();
        }

        _count = 0;
        _time = 0;
        return taken;
    }

    /// <param name="entry">One that <see cref="Take"/> has given.</param>
    public static int SlotOf(ulong entry) => (int)entry & ((1 << SlotBits) - 1);
}
