using Spear2Emu.Caches;
using Spear2Emu.Common.Metrics;
using Spear2Emu.Common.Settings;
using Spear2Emu.Memory;

namespace SamplePlugin;

[Mechanism("way-prediction", "Reads the way that its set used last first; a hit in another takes a cycle more.")]
public sealed class WayPrediction : ILatencyModel, ICountsRepeatedHits
{
    private readonly int[] _usedLast;
    private readonly Counter _hits;
    private readonly Counter _wrong;

    public WayPrediction(CacheContext cache)
    {
        _usedLast = new int[cache.Sets];
        _hits = cache.CreateCounter("hits");
        _wrong = cache.CreateCounter("mispredictions");
        cache.ReportRatio("misprediction_rate", _wrong, _hits);
    }

    public int MostCycles => 1;

    public int ExtraCycles(int setIndex, int way, bool isHit, in Access access)
    {
        bool isWrong = isHit && way != _usedLast[setIndex];
        _usedLast[setIndex] = way;
        _hits.Add(isHit ? 1UL : 0);
        _wrong.Add(isWrong ? 1UL : 0);
        return isWrong ? 1 : 0;
    }

    // A hit on the line that its set used last is always predicted.
    public void OnRepeatedHits(int setIndex, int way, ulong count, ulong lastCycle) => _hits.Add(count);
}
