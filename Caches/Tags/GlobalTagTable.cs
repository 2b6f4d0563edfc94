using Spear2Emu.Common;
using Spear2Emu.Common.Metrics;

namespace Spear2Emu.Caches.Tags;

/// <summary>One entry of a global tag table: a region of addresses, and the subarrays that hold its lines.</summary>
internal sealed class GttEntry
{
    public bool IsValid { get; set; }

    public ulong SharedTag { get; set; }

    /// <summary>The bits that are set in its mask, ascending.</summary>
    public List<int> Subarrays { get; } = [];

    public ushort Accesses { get; set; }

    public ushort Replacements { get; set; }

    public bool IsPrivileged { get; set; }

    public double ReplacementRatio => Numbers.Ratio(Replacements, Accesses);

    public void ToggleMaskBit(int subarray)
    {
        int place = Subarrays.BinarySearch(subarray);
        if (place < 0)
        {
            Subarrays.Insert(~place, subarray);
        }
        else
        {
            Subarrays.RemoveAt(place);
        }
    }
}

/// <summary>The global tag table of a CT-Cache, and the rules by which its entries win and lose subarrays.</summary>
internal sealed class GlobalTagTable(CacheContext cache, CtCacheSettings settings, SubarrayPool pool)
{
    private readonly Counter _evictions = cache.CreateCounter("gtt_evictions");
    private readonly Counter _allocations = cache.CreateCounter("subarray_allocations");
    private readonly Counter _releases = cache.CreateCounter("subarray_releases");

    public GttEntry[] Entries { get; } = [.. Enumerable.Range(0, settings.GttEntries).Select(_ => new GttEntry())];

    private bool IsStatic => settings.Variant == CtVariant.Static;

    public GttEntry? Find(ulong sharedTag)
    {
        foreach (GttEntry entry in Entries)
        {
            if (entry.IsValid && entry.SharedTag == sharedTag)
            {
                return entry;
            }
        }

        return null;
    }

    /// <summary>Gives a region an entry, with an empty subarray.</summary>
    public GttEntry Install(ulong sharedTag)
    {
        GttEntry? entry = Array.Find(Entries, each => !each.IsValid);
        if (entry is null)
        {
            entry = Entries.MinBy(each => each.Accesses)!;
            _evictions.Add();
            while (entry.Subarrays.Count > 0)
            {
                Release(entry, entry.Subarrays[^1]);
            }
        }

        entry.Subarrays.Clear();
        (entry.IsValid, entry.SharedTag, entry.Accesses, entry.Replacements, entry.IsPrivileged) =
            (true, sharedTag, 0, 0, false);
        Endow(entry);
        return entry;
    }

    /// <summary>Gives an entry that has no subarray its first, at another's cost if need be.</summary>
    public void Endow(GttEntry entry)
    {
        if (IsStatic)
        {
            int share = settings.Subarrays / Entries.Length;
            for (int i = 0; i < share; i++)
            {
                Grant(entry, (Array.IndexOf(Entries, entry) * share) + i);
            }

            return;
        }

        int subarray = pool.FindFree();
        if (subarray < 0)
        {
            subarray = pool.LeastHit(Enumerable.Range(0, settings.Subarrays));
            foreach (GttEntry owner in Entries.Where(each => each.IsValid && each.Subarrays.Contains(subarray)))
            {
                Release(owner, subarray);
                owner.IsValid = owner.Subarrays.Count > 0;
            }
        }

        Grant(entry, subarray);
    }

    /// <returns>The subarray that the entry has gained on a conflict, or -1.</returns>
    public int TryGrow(GttEntry entry)
    {
        bool mayGrow = settings.Variant == CtVariant.Reactive || (entry.IsPrivileged && !IsStatic);
        int subarray = mayGrow ? pool.FindFree() : -1;
        if (subarray >= 0)
        {
            Grant(entry, subarray);
        }

        return subarray;
    }

    public void EndInterval()
    {
        if (settings.Variant == CtVariant.Proactive)
        {
            GttEntry[] valid = Array.FindAll(Entries, entry => entry.IsValid);
            Array.ForEach(valid, entry => entry.IsPrivileged = entry.ReplacementRatio > settings.GrowAbove);
            foreach (GttEntry entry in Array.Exists(valid, entry => entry.IsPrivileged) ? valid : [])
            {
                if (entry.ReplacementRatio < settings.ShrinkBelow && entry.Subarrays.Count > 1)
                {
                    Release(entry, pool.LeastHit(entry.Subarrays));
                }
            }
        }

        Array.ForEach(Entries, entry => (entry.Accesses, entry.Replacements) = (0, 0));
        Array.Clear(pool.Hits);
    }

    private void Grant(GttEntry entry, int subarray)
    {
        // After a fault, a subarray can pass for free while it is in this very mask.
        if (!entry.Subarrays.Contains(subarray))
        {
            entry.ToggleMaskBit(subarray);
        }

        pool.Reset(subarray, isAllocated: true);
        _allocations.Add(IsStatic ? 0UL : 1);
    }

    private void Release(GttEntry entry, int subarray)
    {
        entry.ToggleMaskBit(subarray);
        pool.Reset(subarray, isAllocated: false);
        _releases.Add(IsStatic ? 0UL : 1);
    }
}
