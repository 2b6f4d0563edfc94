namespace Spear2Emu.Emulator.Inspection;

/// <summary>The latest items of a sequence, by their number in it.</summary>
/// <param name="capacity">A power of two.</param>
internal sealed class Ring<T>(int capacity)
    where T : struct
{
    private readonly T[] _items = new T[capacity];
    private long _forgotten;

    public long Count { get; private set; }

    public long Oldest => Math.Max(_forgotten, Count - _items.Length);

    public ref T this[long number] => ref _items[number & (_items.Length - 1)];

    /// <returns>The place of the new item, which still holds an old one.</returns>
    public ref T Add() => ref this[Count++];

    public void ForgetAll() => _forgotten = Count;
}
