using Spear2Emu.Caches;
using Spear2Emu.Caches.Core;
using Spear2Emu.Caches.Description;
using Spear2Emu.Caches.Faults;
using Spear2Emu.Caches.Protection.Guards;
using Spear2Emu.Emulator.Results;
using Spear2Emu.Memory;

namespace Spear2Emu.Studies.Faults.Scouting;

/// <summary>When a fault is injected, if that is to have the same effect as in its own cycle.</summary>
/// <param name="Cycle">It may be <see cref="SampledMeetings.NeverMet"/>.</param>
/// <param name="EvadesGuard">Whether the cache's guard is to take the flipped bits for right.</param>
internal readonly record struct TrialStart(ulong Cycle, bool EvadesGuard = false);

/// <summary>
/// Repeats a site's fault-free run, to learn what lets trials start late and stop early. Tell it what to follow, and
/// then let it run, once.
/// </summary>
internal sealed class Scout : IDisposable
{
    private readonly GoldenRun _golden;
    private readonly IFaultSubject _subject;
    private readonly Cache? _cache;
    private readonly List<Action> _atEnd = [];

    public Scout(FaultSite site)
    {
        _golden = site.Golden;

        // The analysis keeps the fast engine from leaving out accesses. Without it, real bits call for the pipeline.
        _subject = site.HasAvf ? site.CreateMeasuredSubject() : site.CreateTrialSubject();
        _cache = site.Cache is null ? null : _subject.Hierarchy.Find(site.Cache.Name);
        _cache?.Mechanisms.Watch(new LinesAskedFor(LinesInUse, _cache.Geometry.LineShift), IsPipelineOnly);
    }

    /// <summary>Every line that the run asks the site's cache for.</summary>
    public HashSet<ulong> LinesInUse { get; } = [];

    private bool IsPipelineOnly => _subject.DataPath is not null;

    /// <summary>Whether it can tell when flips of this reach are first met.</summary>
    public bool CanFollow(FaultReach reach) => !_golden.WroteCode && reach switch
    {
        FaultReach.Tag => !IsSearchedOutsideLookups(),
        FaultReach.Data or FaultReach.Memory => true,

        // A line that wrongly passes for dirty costs a write-back, which a later start could leave out.
        FaultReach.State => _golden.MayRejoin,
        _ => false,
    };

    public void Follow(Meetings meetings, bool heedsGuard = true)
    {
        if (_cache is null)
        {
            _subject.DataPath!.Memory.Watcher = new MemoryScout(_subject.Hierarchy.Clock, meetings);
            return;
        }

        var scout = new CacheScout(_cache, _subject.Hierarchy.Clock, meetings, heedsGuard);
        _cache.Mechanisms.Watch(scout, IsPipelineOnly);
        _atEnd.Add(scout.End);
    }

    /// <returns>What gives the start of each fault's trial, once the scout has run.</returns>
    public Func<int, TrialStart> FindStarts(FaultTargetShape shape, Fault[] faults)
    {
        ulong[]? starts = FollowSample(shape, faults, heedsGuard: true);
        TrialStart StartOf(int fault) => new(starts?[fault] ?? faults[fault].Cycle);
        if (shape.UnguardedReach is not { } reach
            || FollowSample(shape with { Reach = reach }, faults, heedsGuard: false) is not { } unguardedStarts)
        {
            return StartOf;
        }

        var guard = new GuardScout(LineGuard.Of(_cache!)!, _subject.Hierarchy.Clock, faults);
        _cache!.Mechanisms.WatchFirst(guard, IsPipelineOnly);
        _atEnd.Add(guard.End);
        return fault => guard.IsUnguarded[fault]
            ? new TrialStart(unguardedStarts[fault], EvadesGuard: unguardedStarts[fault] != faults[fault].Cycle)
            : StartOf(fault);
    }

    /// <exception cref="OperationCanceledException">The user interrupted it.</exception>
    public void Run()
    {
        bool isWatched = _cache is not null || _subject.DataPath?.Memory.Watcher is not null;
        if (isWatched && _subject.Conclude().Stop == StopReason.Interrupted)
        {
            throw new OperationCanceledException();
        }

        _atEnd.ForEach(end => end());
    }

    public void Dispose() => _subject.Dispose();

    /// <summary>
    /// An inclusive cache searches those above it for its victims. A cache asks an exclusive one about each line that
    /// it misses, and then a buffer in between may answer the read, so that no lookup follows.
    /// </summary>
    private bool IsSearchedOutsideLookups()
    {
        CacheDescription own = _cache!.Description;
        return _subject.Hierarchy.Caches.Select(other => other.Description).Any(other => other.Level > own.Level
            ? other.Settings.Inclusion == Inclusion.Inclusive
            : other.Level < own.Level && own.Settings.Inclusion == Inclusion.Exclusive
                && other.NameOfFirst(each => each.Is<IHoldsData>()) is not null);
    }

    private ulong[]? FollowSample(FaultTargetShape shape, Fault[] faults, bool heedsGuard)
    {
        if (!CanFollow(shape.Reach))
        {
            return null;
        }

        var meetings = new SampledMeetings(shape, faults);
        Follow(meetings, heedsGuard);
        return meetings.LastQuietCycles;
    }

    private sealed class LinesAskedFor(HashSet<ulong> lines, int lineShift) : ICacheObserver
    {
        public void OnLookup(int setIndex, int way, bool isHit, in Access access)
        {
            if (way < 0)
            {
                lines.Add(access.Address >> lineShift);
            }
        }
    }
}
