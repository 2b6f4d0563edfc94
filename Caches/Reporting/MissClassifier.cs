using System.Numerics;
using System.Runtime.InteropServices;
using Spear2Emu.Caches.Core;
using Spear2Emu.Caches.Description;
using Spear2Emu.Caches.Organisation;
using Spear2Emu.Caches.Replacement;
using Spear2Emu.Common.Metrics;
using Spear2Emu.Memory;

namespace Spear2Emu.Caches.Reporting;

/// <summary>
/// Sorts misses into Hill's three classes. A miss is a conflict if a fully associative LRU shadow of the cache hits,
/// compulsory if an infinite cache misses too, and otherwise one of capacity. Both have the cache's sub-lines.
/// </summary>
internal sealed class MissClassifier(Cache cache, CounterBank bank) : ICacheObserver, IIgnoresHitsInARow
{
    private const int GranulesPerWord = 64;

    private readonly CacheDescription _cache = cache.Description;
    private readonly int _lineShift = cache.Geometry.LineShift;
    private readonly int _granuleShift =
        BitOperations.Log2((uint)(cache.Geometry.LineBytes / cache.Description.GranulesPerLine));

    private readonly RecentKeys _shadow = new(cache.Geometry.Frames);
    private readonly SubLines? _shadowParts = cache.Description.TracksPartsOfLines ? new(cache.Description) : null;

    // Where the shadow had each frame's line when it was last looked for, which saves most hits a search.
    private readonly int[] _shadowSlots = new int[cache.Geometry.Frames];
    private readonly int _ways = cache.Geometry.Ways;

    // The infinite cache: a bit for each granule that has been referenced. A granule has a valid bit of its own.
    private readonly Dictionary<ulong, ulong> _referenced = [];
    private readonly Counter _compulsory = bank.Create("compulsory");
    private readonly Counter _capacity = bank.Create("capacity");
    private readonly Counter _conflict = bank.Create("conflict");

    /// <summary>The counter of the latest demand miss.</summary>
    public Counter? Latest { get; private set; }

    /// <summary>The counters of compulsory, capacity and conflict misses.</summary>
    public Counter[] Classes => field ??= [_compulsory, _capacity, _conflict];

    public void OnLookup(int setIndex, int way, bool isHit, in Access access)
    {
        if (way >= 0 && _shadowParts is null)
        {
            WatchHits((setIndex * _ways) + way, access, 1);
        }
        else
        {
            Classify(isHit, access);
        }
    }

    public void WatchHits(int frame, in Access first, int count)
    {
        ulong line = first.Address >> _lineShift;
        if (!_shadow.TryRefresh(_shadowSlots[frame], line))
        {
            Classify(isHit: true, first);
            _shadowSlots[frame] = Math.Max(0, _shadow.Find(line));
        }
    }

    /// <summary>No cache would keep an invalidated line, so the next miss on it is compulsory.</summary>
    public void Forget(ulong lineAddress)
    {
        _shadow.Remove(lineAddress >> _lineShift);
        for (int granule = 0; granule < _cache.GranulesPerLine; granule++)
        {
            SetReferenced((lineAddress >> _granuleShift) + (ulong)granule, false);
        }
    }

    public void ForgetAll()
    {
        _shadow.Clear();
        _referenced.Clear();
    }

    public void Report(Table metrics) => metrics.Include(_compulsory, _capacity, _conflict);

    private void Classify(bool isHit, in Access access)
    {
        bool shadowHits = AccessShadow(access);

        // Under write-validate even a hit can bring new bytes.
        bool isNew = (!shadowHits || _shadowParts is not null) && AccessInfiniteCache(access);
        if (!isHit && !access.IsPrefetch)
        {
            Latest = shadowHits ? _conflict : isNew ? _compulsory : _capacity;
            Latest.Add();
        }
    }

    /// <returns>Whether it hits.</returns>
    private bool AccessShadow(in Access access)
    {
        ulong line = access.Address >> _lineShift;
        int slot = _shadow.Find(line);
        bool hits = slot >= 0 && _shadowParts?.Serves(slot, access) != false;
        bool loads = !hits && (!access.IsWrite || _cache.AllocatesOnWrite);
        if (slot < 0 && !loads)
        {
            return false;
        }

        if (slot >= 0)
        {
            _shadow.TryRefresh(slot, line);
        }
        else
        {
            slot = _shadow.Enter(line);
            _shadowParts?.Clear(slot);
        }

        if (loads)
        {
            _shadowParts?.Load(slot, access);
        }

        if (access.IsWrite && (hits || loads))
        {
            _shadowParts?.Write(slot, access, isKept: false);
        }

        return hits;
    }

    /// <returns>Whether it misses.</returns>
    private bool AccessInfiniteCache(in Access access)
    {
        ulong first = access.Address >> _granuleShift;
        ulong last = (access.Address + (ulong)access.SizeBytes - 1) >> _granuleShift;
        bool misses = MarkReferenced(first, last);

        // Under write-validate a granule is a byte, but a read miss still loads whole sub-lines.
        ulong withinSubLine = ((ulong)_cache.SubLineBytes >> _granuleShift) - 1;
        if (misses && !access.IsWrite && withinSubLine > 0)
        {
            MarkReferenced(first & ~withinSubLine, last | withinSubLine);
        }

        return misses;
    }

    /// <returns>Whether any of the granules is new.</returns>
    private bool MarkReferenced(ulong first, ulong last)
    {
        bool isAnyNew = false;
        for (ulong step = 0; step <= last - first; step++)
        {
            isAnyNew |= !SetReferenced(first + step, true);
        }

        return isAnyNew;
    }

    /// <returns>The bit as it was.</returns>
    private bool SetReferenced(ulong granule, bool isReferenced)
    {
        ref ulong word = ref CollectionsMarshal.GetValueRefOrAddDefault(_referenced, granule / GranulesPerWord, out _);
        ulong bit = 1UL << (int)(granule % GranulesPerWord);
        bool wasReferenced = (word & bit) != 0;
        word = isReferenced ? word | bit : word & ~bit;
        return wasReferenced;
    }
}
