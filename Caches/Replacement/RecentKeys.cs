using System.Runtime.CompilerServices;
using Spear2Emu.Caches.Core;

namespace Spear2Emu.Caches.Replacement;

/// <summary>A fully associative LRU table of keys. Its owner keeps whatever goes with each slot.</summary>
internal sealed class RecentKeys(int slots)
{
    private readonly TagStore _keys = new(sets: 1, slots);
    private readonly WayOrder _recency = new(sets: 1, slots);

    /// <summary>The slot that a new key would take: an empty one, or else the least recently used.</summary>
    public int NextSlot => _keys.FindEmpty(0) is >= 0 and int empty ? empty : _recency.Oldest(0);

    public ulong this[int slot] => _keys[0, slot];

    /// <returns>The key's slot, or -1.</returns>
    public int Find(ulong key) => _keys.Find(0, key);

    /// <summary>Makes a key the most recent, entering it if need be.</summary>
    /// <returns>Its slot.</returns>
    public int Use(ulong key, out bool wasPresent)
    {
        int slot = Find(key);
        wasPresent = slot >= 0;
        if (!wasPresent)
        {
            return Enter(key);
        }

        _recency.MakeNewest(0, slot);
        return slot;
    }

    /// <summary>Enters a key that is absent, as the most recent.</summary>
    /// <returns>Its slot.</returns>
    public int Enter(ulong key)
    {
        int slot = NextSlot;
        _keys.Put(0, slot, key);
        _recency.MakeNewest(0, slot);
        return slot;
    }

    /// <summary>Makes a key the most recent, if it is in the slot where the caller expects it.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public bool TryRefresh(int slot, ulong key)
    {
        if (_keys[slot] != key)
        {
            return false;
        }

        _recency.MakeNewest(0, slot);
        return true;
    }

    public void Refresh(int slot) => _recency.MakeNewest(0, slot);

    /// <summary>Makes a key the most recent, in a given slot.</summary>
    public void Put(int slot, ulong key)
    {
        _keys.Put(0, slot, key);
        _recency.MakeNewest(0, slot);
    }

    /// <summary>What a fault does. It may leave a key in two slots, or a slot empty.</summary>
    public void Corrupt(int slot, ulong key)
    {
        _keys.Corrupt(slot, key);
        _keys.Put(0, slot, key);
    }

    /// <returns>The slot that it had, or -1.</returns>
    public int Remove(ulong key)
    {
        int slot = Find(key);
        if (slot >= 0)
        {
            _keys.Put(0, slot, TagStore.Empty);
        }

        return slot;
    }

    public void Clear()
    {
        for (int slot = 0; slot < slots; slot++)
        {
            _keys.Put(0, slot, TagStore.Empty);
        }
    }
}
