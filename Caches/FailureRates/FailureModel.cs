using Spear2Emu.Caches.Description;
using Spear2Emu.Caches.Levels;
using Spear2Emu.Common.Metrics;

namespace Spear2Emu.Caches.FailureRates;

/// <summary>Adds up expected failures over the tracked reads of one fault-free run. It changes no timing.</summary>
internal abstract class FailureModel : IReportsMetrics, IStorageCost, IWarns, ITracksExposure, IJoinsHierarchy
{
    private readonly Failures[] _sums;

    /// <param name="sums">How many totals the model keeps.</param>
    protected FailureModel(CacheContext cache, UpsetSettings settings, int sums)
    {
        cache.Require(
            cache.Geometry.SizeBytes <= 64 << 20, "a cache of at most 64MiB, as it keeps a clock for each byte");
        cache.Require(
            cache.Cache.Description.Level <= 2,
            "to be on an L1 or l2, as it follows a line through only one cache above it");
        cache.Require(settings.UnmetNeedOfRate is null, settings.UnmetNeedOfRate!);
        (Context, _sums) = (cache, new Failures[sums]);
    }

    public CacheContext Context { get; }

    /// <summary>Set once the whole hierarchy stands.</summary>
    public ExposureTracker Tracker { get; set; } = null!;

    /// <summary>Whether bytes that a tracked read leaves unread keep their exposure.</summary>
    public virtual bool Carries => false;

    /// <summary>The codes are only weighed, not built.</summary>
    public long StorageBits => 0;

    public string? Warning => Context.WholeRunWarning("failure rates");

    protected double Cycles => Context.Surroundings.Clock.Now;

    public void Join(Hierarchy hierarchy, HierarchyDescription description)
    {
        // A model before this one may have made a tracker that serves both.
        if (Tracker is null)
        {
            ExposureTracker.Attach(hierarchy, Context.Cache, Carries);
        }
    }

    public void Score(TrackedRead read) => Score(read, _sums);

    /// <summary>Counts the tracked reads that are still open as if they ended now, and leaves them open.</summary>
    public void Report(Table metrics)
    {
        Failures[] sums = [.. _sums];
        foreach (TrackedRead read in Tracker.OpenReads)
        {
            Score(read, sums);
        }

        Report(metrics, sums);
        metrics["storage_bits"] = (ulong)StorageBits;
    }

    protected abstract void Score(TrackedRead read, Failures[] sums);

    protected abstract void Report(Table metrics, Failures[] sums);
}
