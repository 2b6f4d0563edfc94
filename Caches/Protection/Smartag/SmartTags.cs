using Spear2Emu.Caches.Core;
using Spear2Emu.Caches.Description;
using Spear2Emu.Caches.Faults;
using Spear2Emu.Caches.Vulnerability;
using Spear2Emu.Common;
using Spear2Emu.Common.Metrics;
using Spear2Emu.Common.Settings;
using Spear2Emu.Memory;

namespace Spear2Emu.Caches.Protection.Smartag;

internal sealed record SmartagSettings
{
    [Setting("Upper tag bits that a pair shares; by default the fewest that hold its code.", Min = 3, Max = 62)]
    public int? UpperBits { get; init; }

    [Setting("Cycles added to each fill, to pair the set anew.", Max = 10_000)]
    public int MissPenalty { get; init; } = 1;
}

/// <summary>
/// Ghaemi, Ahmadpour, Ardebili and Farbeh, "SMARTag: Error Correction in Cache Tag Array by Exploiting Address
/// Locality". It keeps the cells up to date and measures; StoredPairs does the checking.
/// </summary>
[Mechanism(Name, "SMARTag: two tags with the same upper bits keep them once, and a SEC-DED code in their place.")]
[Implies("tag-protection", "code", "parity")]
internal sealed class SmartTags
    : ICacheObserver, IDirtyObserver, IAccessFinisher, IReportsMetrics, IStorageCost, IWarns, IKeepsExposure,
        IRepairsTags, IBuildsTagCells
{
    public const string Name = "smartag";

    private const int WaysOfThePaper = 4;

    private readonly CacheContext _context;
    private readonly CacheGeometry _geometry;
    private readonly ExposureClock _clock;
    private readonly int _missPenalty;
    private readonly bool[] _isDirty;
    private readonly Counter _fills;

    // The sets in each state and then the dirty unpaired frames: how many there are, and that summed over time.
    private readonly int[] _counts = new int[(int)SetState.NotFull + 2];
    private readonly double[] _cycleSums = new double[(int)SetState.NotFull + 2];
    private ulong _summedUntil;
    private bool _hasFilled;

    public SmartTags(CacheContext cache, SmartagSettings settings)
    {
        _context = cache;
        _geometry = cache.Geometry;
        _clock = cache.Surroundings.Exposure;
        _clock.Add(this);
        _missPenalty = settings.MissPenalty;
        ProtectionSettings protection = TagProtection.Of(cache.Cache);
        int tagBits = _geometry.TagBits;
        int fewest = Enumerable.Range(1, Math.Max(0, tagBits))
            .FirstOrDefault(bits => PairedTags.HoldsCode(tagBits, bits));
        cache.Require(cache.Ways is >= 2 and <= PairedTags.MostWays, $"from 2 to {PairedTags.MostWays} ways");
        cache.Require(protection.Code == CodeKind.Parity, "tag-protection.code = \"parity\"");
        cache.Require(fewest > 0, $"tags of at least 4 bits, not {tagBits}");
        UpperBits = settings.UpperBits ?? fewest;
        cache.Require(
            UpperBits >= fewest && UpperBits <= tagBits,
            $"upper-bits from {fewest}, which hold the code, to the tag's {tagBits}");
        Cells = new PairedTags(_geometry, UpperBits, protection.CodeFor(tagBits));
        _isDirty = new bool[_geometry.Frames];
        _fills = cache.CreateCounter("fills");
        _counts[(int)SetState.NotFull] = cache.Sets;
    }

    /// <summary>The paper's names: the sizes of the groups of equal upper parts among four ways.</summary>
    private enum SetState
    {
        S40,
        S30,
        S22,
        S20,
        S00,
        NotFull,
    }

    public PairedTags Cells { get; }

    public int UpperBits { get; }

    public long StorageBits => (long)_geometry.Frames * Cells.UplBits;

    public long WorstCaseFinish => _missPenalty;

    public string? Warning => _clock.CoversUnmeasuredCycles ? _context.WholeRunWarning("its shares of time") : null;

    public void Restart()
    {
        Array.Clear(_cycleSums);
        _summedUntil = 0;
    }

    public TagCells CreateCells(Cache cache, FaultLog log) => new StoredPairs(cache, log, this);

    public void OnAllocate(int setIndex, int way, in Access access)
    {
        Replace(_geometry.FrameOf(setIndex, way), access.Address >> _geometry.TagShift);
        _hasFilled = true;
        _fills.Add();
    }

    public void OnEvict(int setIndex, int way, ulong lineAddress, bool isDirty) =>
        Replace(_geometry.FrameOf(setIndex, way), tag: null);

    public void OnDirtied(int frame) => SetDirty(frame, true);

    public void OnCleaning(int frame) => SetDirty(frame, false);

    public int Finish(int frame, in Access access)
    {
        int cycles = _hasFilled ? _missPenalty : 0;
        _hasFilled = false;
        return cycles;
    }

    /// <summary>Gives a frame a clean line's tag, or none.</summary>
    public void Replace(int frame, ulong? tag)
    {
        Tally(frame / _geometry.Ways, -1);
        _isDirty[frame] = false;
        Cells.Replace(frame, tag);
        Tally(frame / _geometry.Ways, 1);
    }

    public void Report(Table metrics)
    {
        double Share(int index, int of) => Numbers.Ratio(
            _cycleSums[index] + ((double)_counts[index] * (_clock.Now - _summedUntil)), (double)of * _clock.Now);
        double due = Share(_counts.Length - 1, _geometry.Frames);
        (metrics["upper_bits"], metrics["due_avf"], metrics["correction_capability"]) =
            ((ulong)UpperBits, due, 1 - due);
        if (_geometry.Ways == WaysOfThePaper)
        {
            Table states = [];
            foreach (SetState state in Enum.GetValues<SetState>())
            {
                string name = state == SetState.NotFull ? "not_full" : state.ToString().ToLowerInvariant();
                states[name] = Share((int)state, _geometry.Sets);
            }

            metrics["states"] = states;
        }

        metrics["storage_bits"] = (ulong)StorageBits;
    }

    private void SetDirty(int frame, bool isDirty)
    {
        Tally(frame / _geometry.Ways, -1);
        _isDirty[frame] = isDirty;
        Tally(frame / _geometry.Ways, 1);
    }

    /// <summary>Takes a set out of the counts before it changes, or puts it back.</summary>
    private void Tally(int set, int sign)
    {
        for (int i = 0; i < _counts.Length && _clock.Cycle > _summedUntil; i++)
        {
            _cycleSums[i] += (double)_counts[i] * (_clock.Cycle - _summedUntil);
        }

        _summedUntil = Math.Max(_summedUntil, _clock.Cycle);
        (int first, int valid, int paired) = (_geometry.FrameOf(set, 0), 0, 0);
        bool areAllEqual = true;
        for (int frame = first; frame < first + _geometry.Ways; frame++)
        {
            valid += Cells.IsValid(frame) ? 1 : 0;
            paired += Cells.IsPaired(frame) ? 1 : 0;
            areAllEqual &= Cells.UpperOf(frame) == Cells.UpperOf(first);
            _counts[^1] += _isDirty[frame] && !Cells.IsPaired(frame) ? sign : 0;
        }

        SetState state = valid < _geometry.Ways ? SetState.NotFull : paired switch
        {
            0 => SetState.S00,
            2 => SetState.S20,
            3 => SetState.S30,
            _ => areAllEqual ? SetState.S40 : SetState.S22,
        };
        _counts[(int)state] += sign;
    }
}
