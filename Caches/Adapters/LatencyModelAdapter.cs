using Spear2Emu.Common;
using Spear2Emu.Memory;

namespace Spear2Emu.Caches.Adapters;

/// <summary>Asks a latency model at the end of each access, and holds it to its bound.</summary>
internal class LatencyModelAdapter : ICacheObserver, IAccessFinisher
{
    private const int CycleLimit = 10_000;

    private readonly ILatencyModel _model;
    private readonly string _key;
    private readonly int _ways;
    private bool _isHit;

    private LatencyModelAdapter(CacheContext cache, ILatencyModel model)
    {
        _model = model;
        _key = cache.Key;
        _ways = cache.Ways;
        WorstCaseFinish = model.MostCycles;
        cache.Require(WorstCaseFinish is >= 0 and <= CycleLimit, $"MostCycles from 0 to {CycleLimit}");
    }

    public long WorstCaseFinish { get; }

    public static LatencyModelAdapter For(CacheContext cache, ILatencyModel model) =>
        model is IIgnoresRepeatedHits or ICountsRepeatedHits
            ? new SkippingRepeats(cache, model)
            : new LatencyModelAdapter(cache, model);

    public void OnLookup(int setIndex, int way, bool isHit, in Access access) => _isHit = isHit;

    // In a non-blocking cache, other lookups come between a miss and its fill.
    public void OnAllocate(int setIndex, int way, in Access access) => _isHit = false;

    public int Finish(int frame, in Access access)
    {
        if (frame < 0)
        {
            return 0;
        }

        int cycles = _model.ExtraCycles(frame / _ways, frame % _ways, _isHit, access);
        if (cycles < 0 || cycles > WorstCaseFinish)
        {
            throw new InputException(
                $"{_key} added {cycles} cycles; ExtraCycles must return from 0 to MostCycles, {WorstCaseFinish}.");
        }

        return cycles;
    }

    private sealed class SkippingRepeats(CacheContext cache, ILatencyModel model)
        : LatencyModelAdapter(cache, model), IIgnoresRepeatedHits;
}
