using Spear2Emu.Caches.Core;
using Spear2Emu.Caches.Description;
using Spear2Emu.Caches.Faults;
using Spear2Emu.Caches.Vulnerability;
using Spear2Emu.Common;
using Spear2Emu.Common.Metrics;
using Spear2Emu.Common.Settings;
using Spear2Emu.Memory;

namespace Spear2Emu.Caches.Protection;

/// <summary>Wang, Hu and Ziavras, "Replicating Tag Entries for Reliability Enhancement in Cache Tag Arrays".</summary>
[Mechanism("trb", "Tag replication buffer: copies of recently used tags, which repair a tag that fails its parity.")]
[Implies("tag-protection", "code", "parity")]
internal sealed class TagReplicationBuffer
    : ICacheObserver, IDirtyObserver, IAccessFinisher, IFollowsLines, IWriteThroughRule, ITagBackup, IHasFaultTargets,
        IGuardsRepeatedHits, ICountsRepeatedHits, IHasParts, IReportsMetrics, IStorageCost, IRepairsTags
{
    private readonly Cache _cache;
    private readonly CacheGeometry _geometry;
    private readonly TrbSettings _settings;
    private readonly ReplicaStore _store;
    private readonly DirtyTagTime _dirtyTime;
    private readonly ulong _replicaMask;
    private readonly Counter _hits;
    private readonly Counter _hitsWithReplica;
    private readonly Counter _evictions;
    private readonly Counter _evictionsWithReplica;
    private readonly Counter _replications;
    private readonly Counter _earlyWritebacks;
    private bool _wantsReplica;

    public TagReplicationBuffer(CacheContext cache, TrbSettings settings)
    {
        (_cache, _geometry, _settings) = (cache.Cache, cache.Geometry, settings);
        int highBits = settings.HighBits ?? _geometry.TagBits * 15 / 33;
        cache.Require(TagProtection.Of(_cache).Detects, "a tag-protection code that can detect errors");
        cache.Require(settings.Selective || !settings.EarlyWriteback, "selective = true for early-writeback");
        cache.Require(!settings.Selective || _cache.Description.Settings.Write == WritePolicy.Back,
            "write = \"back\" to be selective, as it then guards only dirty lines");
        cache.Require(settings.Compression != TagCompression.None || settings.HighBits is null,
            "a compression for high-bits to have an effect");
        cache.Require(highBits < _geometry.TagBits, $"high-bits below the tag's {_geometry.TagBits}");
        if (settings.Compression != TagCompression.None && highBits > 0)
        {
            HighTags = new HighTagRegister(
                $"{cache.Key}.htr", _geometry.TagBits, highBits, settings.Compression == TagCompression.Tasc);
        }

        int replicaBits = OmitsHighBits ? HighTags!.LowBits : _geometry.TagBits;
        _replicaMask = (1UL << replicaBits) - 1;
        _store = new ReplicaStore(cache, settings, replicaBits);
        _dirtyTime = DirtyTagTime.Of(cache);
        (_hits, _hitsWithReplica) = (cache.CreateCounter("hits"), cache.CreateCounter("hits_with_replica"));
        (_evictions, _evictionsWithReplica) =
            (cache.CreateCounter("evictions"), cache.CreateCounter("evictions_with_replica"));
        (_replications, _earlyWritebacks) =
            (cache.CreateCounter("replications"), cache.CreateCounter("early_writebacks"));
    }

    public HighTagRegister? HighTags { get; }

    public object[] Parts => field ??= _store.TracksRecency ? [new Refresher(this)] : [];

    public IEnumerable<IFaultTarget> FaultTargets =>
        [.. _store.Arrays, .. HighTags is null ? (IFaultTarget[])[] : [HighTags]];

    public long StorageBits => _store.Arrays.Sum(array => array.StorageBits)
        + (HighTags is null ? 0 : HighTags.Shape.Bits + (HighTags.ServesTagArray ? _geometry.Frames : 0));

    public long WorstCaseFinish =>
        _settings.EarlyWriteback
            ? (_settings.Design == TrbDesign.Cat ? _geometry.Frames : 1) * _cache.WorstCaseWriteBack
            : 0;

    private bool OmitsHighBits => HighTags is { ServesTagArray: false };

    public bool HasReplica(int frame) => _store.HasCopy(frame);

    public bool TryRestore(int frame, out ulong tag)
    {
        ulong high = 0;
        bool isRestored = _store.TryRead(frame, out tag)
            && (!OmitsHighBits || HighTags!.Read(out high) == Verdict.Clean);
        tag |= OmitsHighBits ? high << HighTags!.LowBits : 0;
        return isRestored;
    }

    public bool WritesThrough(ulong address) =>
        _settings.EarlyWriteback && !CanReplicate(address >> _geometry.TagShift);

    public void OnLookup(int setIndex, int way, bool isHit, in Access access)
    {
        _wantsReplica = false;
        if (way < 0 || access.IsPrefetch)
        {
            return;
        }

        int frame = _geometry.FrameOf(setIndex, way);
        CountHits(frame, 1);
        _wantsReplica = AsksForReplica(frame);
        RefreshReplica(frame);
    }

    public int CyclesOfRepeat(int frame) => AsksForReplica(frame) ? IGuardsRepeatedHits.NotRepeatable : 0;

    public void OnRepeatedHits(int setIndex, int way, ulong count, ulong lastCycle) =>
        CountHits(_geometry.FrameOf(setIndex, way), count);

    public void OnEvict(int setIndex, int way, ulong lineAddress, bool isDirty)
    {
        int frame = _geometry.FrameOf(setIndex, way);
        if (Guards(isDirty))
        {
            _evictions.Add();
            _evictionsWithReplica.Add(_store.HasCopy(frame) ? 1UL : 0);
        }

        _store.Release(frame);
    }

    public void OnAllocate(int setIndex, int way, in Access access)
    {
        HighTags?.NoteFill(access.Address >> _geometry.TagShift);
        _wantsReplica = !_settings.Selective;
    }

    public void OnDirtied(int frame) => _wantsReplica |= _settings.Selective;

    public void OnCleaning(int frame)
    {
        if (_settings.Selective)
        {
            _store.Release(frame);
        }
    }

    public int Finish(int frame, in Access access)
    {
        ulong tag = access.Address >> _geometry.TagShift;
        if (!_wantsReplica || frame < 0 || !CanReplicate(tag) || _cache.Tags[frame] == TagStore.Empty)
        {
            return 0;
        }

        _dirtyTime.Settle(frame);
        if (_store.TryShare(frame, tag & _replicaMask))
        {
            return 0;
        }

        int entry = _store.TakeEntry(frame);
        int cycles = 0;
        for (int owner; (owner = _store.FindOwner(entry)) >= 0; _store.Disown(entry, owner))
        {
            _dirtyTime.Settle(owner);
            if (_settings.EarlyWriteback && _cache.IsDirty(owner))
            {
                (int set, int way) = Math.DivRem(owner, _geometry.Ways);
                _earlyWritebacks.Add();
                cycles += _cache.Clean(set, way, access.After(cycles));
            }
        }

        // An inclusive L2 may have taken the line away during those write-backs.
        if (_cache.Tags[frame] != TagStore.Empty)
        {
            _store.Write(entry, frame, tag & _replicaMask);
            _replications.Add();
        }

        return cycles;
    }

    public void OnExchange(int frame, int other) => _store.Exchange(frame, other);

    public void Report(Table metrics)
    {
        metrics["awr"] = Numbers.Ratio(_hitsWithReplica.Value, _hits.Value);
        metrics["rwr"] = Numbers.Ratio(_evictionsWithReplica.Value, _evictions.Value);
        _dirtyTime.Report(metrics);
    }

    private bool Guards(bool isDirty) => isDirty | !_settings.Selective;

    private bool CanReplicate(ulong tag) => !OmitsHighBits || HighTags!.Matches(tag);

    /// <summary>Whether a hit on a frame makes a replica.</summary>
    private bool AsksForReplica(int frame) =>
        _settings.Duplicate == TrbDuplication.OnFillAndHit && !_store.HasCopy(frame) && Guards(_cache.IsDirty(frame));

    private void CountHits(int frame, ulong count)
    {
        if (Guards(_cache.IsDirty(frame)))
        {
            _hits.Add(count);
            _hitsWithReplica.Add(_store.HasCopy(frame) ? count : 0);
        }
    }

    private void RefreshReplica(int frame)
    {
        if (_store.HasCopy(frame) && Guards(_cache.IsDirty(frame)))
        {
            _store.Refresh(frame);
        }
    }

    /// <summary>Under LRU the replicas of all sets are in one order, which even a repeated hit changes.</summary>
    private sealed class Refresher(TagReplicationBuffer buffer) : IOrdersRepeatedHits
    {
        public void OnLastHit(int frame) => buffer.RefreshReplica(frame);
    }
}
