using System.Numerics;
using Spear2Emu.Caches.Core;
using Spear2Emu.Caches.Description;
using Spear2Emu.Caches.Faults;
using Spear2Emu.Common;
using Spear2Emu.Common.Metrics;
using Spear2Emu.Common.Settings;
using Spear2Emu.Memory;

namespace Spear2Emu.Caches.Protection.LastStore;

internal sealed record LastStoreSettings
{
    [Setting("Bits kept of the sum of a line's store PCs.", Min = 1, Max = 24)]
    public int SignatureBits { get; init; } = 16;

    [Setting("Signatures that the table holds.", WordForZero = "unbounded")]
    public int Entries { get; init; } = 4096;

    [Setting("Ways of the table.", Min = 1, Max = 65536)]
    public int Ways { get; init; } = 1;
}

/// <summary>
/// Gold, Ferdman, Falsafi and Mai, "Mitigating Multi-bit Soft Errors in L1 Caches Using Last-Store Prediction".
/// It is also the fault target for its history table.
/// </summary>
[Mechanism(Name, "Predicts a line's last store from the PCs of its stores, and writes the line back then.")]
internal sealed class LastStorePredictor :
    ICacheObserver, IAccessFinisher, IFollowsLines, INeedsPcs, IHasFaultTargets, IFaultTarget, IReportsMetrics,
    IStorageCost
{
    public const string Name = "last-store";

    private readonly Cache _cache;
    private readonly int _signatureBits;
    private readonly History[] _histories;
    private readonly Counter _evictions;
    private readonly Counter _correct;
    private readonly Counter _premature;
    private readonly Counter _earlyWritebacks;

    public LastStorePredictor(CacheContext cache, LastStoreSettings settings)
    {
        (_cache, _signatureBits) = (cache.Cache, settings.SignatureBits);
        int signatures = 1 << _signatureBits;
        int entries = settings.Entries == 0 ? signatures : settings.Entries;
        cache.Require(_cache.Description.IsFirstLevel && !cache.HoldsOnlyCode, "to be in l1d or l1, to see stores");
        cache.Require(_cache.Description.Settings.Write == WritePolicy.Back, "write = \"back\"");
        cache.Require(settings.Entries > 0 || settings.Ways == 1, "a number of entries for ways to have an effect");
        cache.Require(entries <= signatures, $"at most {signatures} entries, one for each signature");
        cache.Require(
            entries % settings.Ways == 0 && BitOperations.IsPow2(entries / settings.Ways),
            "entries that are its ways times a power of two");
        Table = new SignatureTable($"{cache.Key}.table", entries, settings.Ways, _signatureBits);
        Shape = FaultTargetShape.PerFrame($"{cache.Key}.history", cache.Geometry, _signatureBits + 1) with
        {
            Reach = FaultReach.NeverAlone,
        };
        _histories = new History[cache.Geometry.Frames];
        (_evictions, _correct) = (cache.CreateCounter("stored_evictions"), cache.CreateCounter("correct"));
        (_premature, _earlyWritebacks) = (cache.CreateCounter("premature"), cache.CreateCounter("early_writebacks"));
    }

    public SignatureTable Table { get; }

    public FaultTargetShape Shape { get; }

    public IEnumerable<IFaultTarget> FaultTargets => [this, Table];

    public long StorageBits => Table.StorageBits + ((long)Shape.Rows * Shape.Bits);

    public long WorstCaseFinish => _cache.WorstCaseWriteBack;

    public int Finish(int frame, in Access access)
    {
        // An inclusive L2 may have taken the line away again.
        if (!access.IsWrite || frame < 0 || _cache.Tags[frame] == TagStore.Empty)
        {
            return 0;
        }

        ref History history = ref _histories[frame];
        if (history.IsPredicted)
        {
            Table.Refute(history.Signature);
            _premature.Add();
        }

        uint signature = (history.Signature + (uint)(access.Pc >> 1)) & ((1u << _signatureBits) - 1);
        history = new History(signature, Table.Predicts(signature), WasStoredTo: true);
        if (!history.IsPredicted || !_cache.IsDirty(frame))
        {
            return 0;
        }

        _earlyWritebacks.Add();
        return _cache.Clean(frame / _cache.Geometry.Ways, frame % _cache.Geometry.Ways, access);
    }

    public void OnEvict(int setIndex, int way, ulong lineAddress, bool isDirty)
    {
        ref History history = ref _histories[_cache.Geometry.FrameOf(setIndex, way)];
        if (history.WasStoredTo)
        {
            Table.Confirm(history.Signature);
            _evictions.Add();
            _correct.Add(history.IsPredicted ? 1UL : 0);
        }

        history = default;
    }

    public void OnExchange(int frame, int other) => _histories.Exchange(frame, other);

    public void Report(Table metrics)
    {
        metrics["coverage"] = Numbers.Ratio(_correct.Value, _evictions.Value);
        metrics["over_predictions"] = Numbers.Ratio(_premature.Value, _evictions.Value);
        metrics["storage_bits"] = (ulong)StorageBits;
    }

    public Holding Describe(int row, int bit) =>
        StoredBits.DescribeFrame(_cache, row, bit < _signatureBits ? "the store signature" : "the predicted bit");

    public void Flip(int row, int bit)
    {
        _histories[row].Signature ^= bit < _signatureBits ? 1u << bit : 0;
        _histories[row].IsPredicted ^= bit == _signatureBits;
    }

    /// <param name="WasStoredTo">Needs no cell: in hardware it is "dirty or predicted".</param>
    private record struct History(uint Signature, bool IsPredicted, bool WasStoredTo);
}
