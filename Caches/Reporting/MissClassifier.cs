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
internal sealed class MissClassifier(Cache cache, CounterBank bank)
    : ICacheObserver, IOrdersRepeatedHits, IGuardsRepeatedHits
{
    private const int GranulesPerWord = 64;
    private const int GranulesPerPage = 256;
    private const int RecentPages = 512;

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
    private readonly Dictionary<ulong, ulong[]?> _referenced = [];

    // Pages of those bits that were used lately, which saves most misses the dictionary.
    private readonly (ulong Page, ulong[]? Words)[] _recentPages = new (ulong, ulong[]?)[RecentPages];
    private readonly Counter _compulsory = bank.Create("compulsory");
    private readonly Counter _capacity = bank.Create("capacity");
    private readonly Counter _conflict = bank.Create("conflict");

    private int _latestSlot;

    /// <summary>The counter of the latest demand miss.</summary>
    public Counter? Latest { get; private set; }

    /// <summary>The counters of compulsory, capacity and conflict misses.</summary>
    public Counter[] Classes => field ??= [_compulsory, _capacity, _conflict];

    public void OnLookup(int setIndex, int way, bool isHit, in Access access)
    {
        bool isWhereItWas = way >= 0 && _shadowParts is null
            && _shadow.TryRefresh(_shadowSlots[(setIndex * _ways) + way], access.Address >> _lineShift);
        if (!isWhereItWas)
        {
            Classify(isHit, access);
        }
    }

    /// <summary>A hit on a line that the shadow lacks is a miss there, and so no mere repeat.</summary>
    public int CyclesOfRepeat(int frame)
    {
        ulong line = cache.Tags[frame];
        ref int slot = ref _shadowSlots[frame];
        if (_shadow[slot] != line)
        {
            slot = _shadow[_latestSlot] == line ? _latestSlot : Math.Max(0, _shadow.Find(line));
        }

        return _shadow[slot] == line ? 0 : IGuardsRepeatedHits.NotRepeatable;
    }

    public void OnLastHit(int frame) => _shadow.Refresh(_shadowSlots[frame]);

    /// <summary>No cache would keep an invalidated line, so the next miss on it is compulsory.</summary>
    public void Forget(ulong lineAddress)
    {
        cache.Repeats?.EndRunOn(lineAddress >> _lineShift);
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
        Array.Clear(_recentPages);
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
            _shadow.Refresh(slot);
        }
        else
        {
            slot = _shadow.NextSlot;
            cache.Repeats?.EndRunOn(_shadow[slot]);
            _shadow.Put(slot, line);
            _shadowParts?.Clear(slot);
        }

        _latestSlot = slot;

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
        ref ulong word = ref WordOf(granule);
        ulong bit = 1UL << (int)(granule % GranulesPerWord);
        bool wasReferenced = (word & bit) != 0;
        word = isReferenced ? word | bit : word & ~bit;
        return wasReferenced;
    }

    private ref ulong WordOf(ulong granule)
    {
        ulong page = granule / GranulesPerPage;
        ref (ulong Page, ulong[]? Words) recent = ref _recentPages[page % RecentPages];
        if (recent.Words is null || recent.Page != page)
        {
            ref ulong[]? words = ref CollectionsMarshal.GetValueRefOrAddDefault(_referenced, page, out _);
            recent = (page, words ??= new ulong[GranulesPerPage / GranulesPerWord]);
        }

        return ref recent.Words![granule % GranulesPerPage / GranulesPerWord];
    }
}
