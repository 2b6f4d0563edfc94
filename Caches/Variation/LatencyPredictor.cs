using Spear2Emu.Caches.Core;
using Spear2Emu.Common;
using Spear2Emu.Common.Metrics;
using Spear2Emu.Memory;

namespace Spear2Emu.Caches.Variation;

/// <summary>
/// Mutyam and Narayanan, "Working with Process Variation Aware Caches": a two-delta stride table predicts a load's
/// address, and so its set's latency. SPEAR2 cannot replay selectively, so too low a guess costs a fixed penalty.
/// </summary>
internal sealed class LatencyPredictor
{
    private readonly Cache _cache;
    private readonly LatencyMap _map;
    private readonly int _replayPenalty;
    private readonly (ulong Last, ulong LastStride, ulong Stride)[] _entries;

    // Load hits by the class of their true latency, then of the predicted one.
    private readonly Counter[][] _outcomes;
    private readonly Counter _replays;

    public LatencyPredictor(CacheContext cache, VariationSettings settings, LatencyMap map)
    {
        cache.Require(cache.Cache.Name == "l1d", "another timing, as only l1d sees the loads to predict");
        (_cache, _map, _replayPenalty) = (cache.Cache, map, settings.ReplayPenalty);
        _entries = new (ulong, ulong, ulong)[settings.PredictorEntries];
        _outcomes = Array.ConvertAll(map.Latencies, actual => Array.ConvertAll(
            map.Latencies, predicted => cache.Surroundings.Counters.Create($"{actual}_as_{predicted}")));
        _replays = cache.CreateCounter("replays");
    }

    public long StorageBits => 3L * _entries.Length * _cache.Geometry.AddressWidth;

    /// <summary>The address that was predicted for the latest load.</summary>
    public ulong Prediction { get; private set; }

    /// <returns>The cycles that the load takes, if it hits.</returns>
    public int Load(in Access access, bool isHit, int actual)
    {
        ref (ulong Last, ulong LastStride, ulong Stride) entry =
            ref _entries[access.Pc / AddressSpace.InstructionBytes % (ulong)_entries.Length];
        Prediction = entry.Last + entry.Stride;
        ulong stride = access.Address - entry.Last;
        entry = (access.Address, stride, stride == entry.LastStride ? stride : entry.Stride);
        if (!isHit)
        {
            return actual;
        }

        int predicted = _map.OfSet(_cache.Locate(Prediction).Set);
        _outcomes[Array.IndexOf(_map.Latencies, actual)][Array.IndexOf(_map.Latencies, predicted)].Add();
        _replays.Add(predicted < actual ? 1UL : 0);
        return predicted < actual ? actual + _replayPenalty : predicted;
    }

    public void Report(Table metrics)
    {
        Table outcomes = [];
        outcomes.Include(_outcomes.SelectMany(row => row));
        double loads = _outcomes.Sum(row => row.Sum(counter => (double)counter.Value));
        metrics["predictions"] = outcomes;
        metrics["latency_prediction_accuracy"] = Numbers.Ratio(loads - _replays.Value, loads);
    }
}
