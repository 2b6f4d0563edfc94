using Spear2Emu.Caches.Replacement;
using Spear2Emu.Common.Metrics;
using Spear2Emu.Memory;

namespace Spear2Emu.Caches;

/// <summary>Sorts misses into Hill's three classes as Dinero IV does, against a fully associative LRU shadow.</summary>
internal sealed class MissClassifier(Cache cache, CounterBank bank) : ICacheObserver
{
    private readonly int _lineShift = cache.Geometry.LineShift;
    private readonly bool _allocatesOnWrite = cache.Description.AllocatesOnWrite;
    private readonly TagStore _shadow = new(sets: 1, cache.Geometry.Frames);
    private readonly WayOrder _recency = new(sets: 1, cache.Geometry.Frames);
    private readonly HashSet<ulong> _referenced = [];
    private readonly Counter _compulsory = bank.Create("compulsory");
    private readonly Counter _capacity = bank.Create("capacity");
    private readonly Counter _conflict = bank.Create("conflict");

    public void OnLookup(int setIndex, int way, bool isHit, in Access access)
    {
        ulong line = access.Address >> _lineShift;
        int shadowWay = _shadow.Find(0, line);
        Counter missClass = shadowWay >= 0 ? _conflict : _referenced.Add(line) ? _compulsory : _capacity;
        if (!isHit && !access.IsPrefetch)
        {
            missClass.Add();
        }

        if (shadowWay < 0 && (_allocatesOnWrite || !access.IsWrite))
        {
            // Empty ways stay the oldest until they are filled.
            shadowWay = _recency.Oldest(0);
            _shadow.Put(0, shadowWay, line);
        }

        if (shadowWay >= 0)
        {
            _recency.MakeNewest(0, shadowWay);
        }
    }

    public void Report(Table metrics) => metrics.Include(_compulsory, _capacity, _conflict);
}
