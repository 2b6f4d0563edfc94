using Spear2Emu.Caches.Replacement;
using Spear2Emu.Common.Metrics;
using Spear2Emu.Memory;

namespace Spear2Emu.Caches;

/// <summary>Sorts misses into Hill's three classes as Dinero IV does, against a fully associative LRU shadow.</summary>
internal sealed class MissClassifier(Cache cache, CounterBank bank) : ICacheObserver
{
    private readonly int _lineShift = cache.Geometry.LineShift;
    private readonly bool _allocatesOnWrite = cache.Description.AllocatesOnWrite;
    private readonly RecentKeys _shadow = new(cache.Geometry.Frames);
    private readonly HashSet<ulong> _referenced = [];
    private readonly Counter _compulsory = bank.Create("compulsory");
    private readonly Counter _capacity = bank.Create("capacity");
    private readonly Counter _conflict = bank.Create("conflict");

    /// <summary>The counter of the latest demand miss.</summary>
    public Counter? Latest { get; private set; }

    public void OnLookup(int setIndex, int way, bool isHit, in Access access)
    {
        ulong line = access.Address >> _lineShift;
        bool shadowHits = _shadow.Find(line) >= 0;
        Counter missClass = shadowHits ? _conflict : _referenced.Add(line) ? _compulsory : _capacity;
        if (!isHit && !access.IsPrefetch)
        {
            // No organisation of the cache would have had a sub-line that its line has not loaded yet.
            Latest = way >= 0 ? _compulsory : missClass;
            Latest.Add();
        }

        if (shadowHits || _allocatesOnWrite || !access.IsWrite)
        {
            _shadow.Use(line, out _);
        }
    }

    public void Report(Table metrics) => metrics.Include(_compulsory, _capacity, _conflict);
}
