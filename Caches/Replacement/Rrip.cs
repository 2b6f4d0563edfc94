using Spear2Emu.Common.Metrics;
using Spear2Emu.Common.Settings;
using Spear2Emu.Memory;

namespace Spear2Emu.Caches.Replacement;

internal sealed record RripSettings
{
    [Setting("Bits of each line's re-reference prediction.", Min = 1, Max = 8)]
    public int Bits { get; init; } = 2;
}

/// <summary>
/// Re-reference interval prediction. A hit predicts that a line is needed soon (0). The victim is the lowest way with
/// the most distant prediction, after the whole set has aged until there is one.
/// </summary>
internal abstract class Rrip(CacheContext cache, RripSettings settings)
    : IReplacementPolicy, ICountsRepeatedHits, IStorageCost
{
    private const int BimodalPeriod = 32;

    private readonly int _ways = cache.Ways;
    private readonly int _distant = (1 << settings.Bits) - 1;
    private readonly byte[] _predictions = new byte[cache.Sets * cache.Ways];
    private int _bimodalFills;

    public long StorageBits => (long)_predictions.Length * settings.Bits;

    public void OnHit(int setIndex, int way, in Access access) => _predictions[(setIndex * _ways) + way] = 0;

    public void OnRepeatedHits(int setIndex, int way, ulong count, ulong lastCycle) =>
        _predictions[(setIndex * _ways) + way] = 0;

    public void OnFill(int setIndex, int way, in Access access)
    {
        bool isDistant = FillsBimodally(setIndex) && (_bimodalFills = (_bimodalFills + 1) % BimodalPeriod) != 0;
        _predictions[(setIndex * _ways) + way] = (byte)(isDistant ? _distant : _distant - 1);
    }

    public int ChooseVictim(int setIndex, ReadOnlySpan<int> candidates, in Access access)
    {
        Span<byte> set = _predictions.AsSpan(setIndex * _ways, _ways);
        // The greatest rank has the most distant prediction and, among equals, the lowest way. Finding it as a
        // maximum spares the host a branch that it could not predict.
        long greatest = 0;
        foreach (int way in candidates)
        {
            long rank = ((long)set[way] << 32) | (uint)~way;
            greatest -= (greatest - rank) & ((greatest - rank) >> 63);
        }

        int victim = ~(int)greatest;
        int ageing = _distant - set[victim];
        foreach (int way in candidates)
        {
            set[way] += (byte)ageing;
        }

        return victim;
    }

    /// <summary>Called once for each fill.</summary>
    protected abstract bool FillsBimodally(int set);
}

[Mechanism("srrip", "Static RRIP: a new line is one step from eviction, so a scan cannot flush lines that were hit.")]
internal sealed class Srrip(CacheContext cache, RripSettings settings) : Rrip(cache, settings)
{
    protected override bool FillsBimodally(int set) => false;
}

[Mechanism(
    "brrip", "Bimodal RRIP: 31 of 32 new lines are the next victim, which keeps part of a too large working set.")]
internal sealed class Brrip(CacheContext cache, RripSettings settings) : Rrip(cache, settings)
{
    protected override bool FillsBimodally(int set) => true;
}

[Mechanism(
    "drrip", "Dynamic RRIP: a few sets always use srrip, a few brrip, and the rest follow whichever misses less.")]
internal sealed class Drrip(CacheContext cache, RripSettings settings) : Rrip(cache, settings)
{
    private const int LeadersOfEachKind = 32;
    private const int SelectorLimit = 512;

    private readonly int _leaderSpacing = Math.Max(4, cache.Sets / LeadersOfEachKind);
    private readonly Counter _followerFills = cache.CreateCounter("follower_fills");
    private readonly Counter _bimodalFollowerFills = cache.CreateCounter("bimodal_follower_fills");

    // Ten bits. Above zero, the static leaders have missed more.
    private int _selector;

    protected override bool FillsBimodally(int set)
    {
        int role = set % _leaderSpacing;
        if (role < 2)
        {
            _selector = Math.Clamp(_selector + (role == 0 ? 1 : -1), -SelectorLimit, SelectorLimit - 1);
            return role == 1;
        }

        _followerFills.Add();
        _bimodalFollowerFills.Add(_selector > 0 ? 1UL : 0);
        return _selector > 0;
    }
}
