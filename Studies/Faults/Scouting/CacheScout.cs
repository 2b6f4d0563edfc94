using Spear2Emu.Caches;
using Spear2Emu.Caches.Core;
using Spear2Emu.Caches.Faults;
using Spear2Emu.Caches.Protection.Guards;
using Spear2Emu.Memory;

namespace Spear2Emu.Studies.Faults.Scouting;

/// <summary>Watches a cache in the fault-free run, and reports the events that could meet a flip in an array.</summary>
/// <param name="heedsGuard">False for flips that the cache's guard, if it has one, does not notice.</param>
internal sealed class CacheScout(Cache cache, Clock clock, Meetings meetings, bool heedsGuard)
    : ICacheObserver, IDirtyObserver, IFollowsLines
{
    private readonly CacheGeometry _geometry = cache.Geometry;
    private readonly int _setBits = CacheGeometry.BitsFor(cache.Geometry.Sets);
    private readonly FaultReach _reach = meetings.Shape.Reach;
    private readonly bool _checksWholeLines = heedsGuard && LineGuard.Of(cache) is not null;
    private readonly bool _hasCode = meetings.Shape.Reach != FaultReach.State
        && (meetings.Shape.Reach == FaultReach.Tag ? ArrayCodes.OfTags(cache) : ArrayCodes.OfData(cache)).Detects;

    // A flip in a sub-line that is absent does nothing, so it cannot be put off beyond the lookup that fills it.
    private readonly bool _hasSubLines = cache.SubLines is not null;

    private bool IsChecked => _hasCode || _checksWholeLines;

    public void OnLookup(int setIndex, int way, bool isHit, in Access access)
    {
        ulong line = access.Address >> _geometry.LineShift;
        int offset = (int)access.Address & (_geometry.LineBytes - 1);
        int firstFrame = _geometry.FrameOf(setIndex, 0);
        for (int frame = firstFrame; frame < firstFrame + _geometry.Ways; frame++)
        {
            ulong held = cache.Tags[frame];
            if (held == TagStore.Empty || (_reach != FaultReach.Tag && held != line))
            {
                continue;
            }

            Touch touch = _reach switch
            {
                FaultReach.Tag => new Touch(TagError: (held ^ line) >> _setBits, MeetsAll: IsChecked || held == line),
                FaultReach.State => new Touch(MeetsAll: access.IsWrite),
                _ when _checksWholeLines || _hasSubLines => new Touch(MeetsAll: true),
                _ => new Touch(FirstByte: offset, EndByte: offset + access.SizeBytes),
            };
            meetings.Meet(frame, clock.Cycle, touch);
        }
    }

    // A flip in an empty frame does nothing.
    public void OnAllocate(int setIndex, int way, in Access access) =>
        meetings.Close(_geometry.FrameOf(setIndex, way), clock.Cycle, isMet: false);

    // An inclusive cache checks its clean victims too, and uses their tags.
    public void OnEvict(int setIndex, int way, ulong lineAddress, bool isDirty) => meetings.Close(
        _geometry.FrameOf(setIndex, way), clock.Cycle, isMet: isDirty || cache.Mechanisms.BackInvalidation is not null);

    public void OnHandingOnClean(int frame) => meetings.Close(frame, clock.Cycle, isMet: true);

    public void OnCleaning(int frame) => meetings.Close(frame, clock.Cycle, isMet: true);

    // From here on, the same cell belongs to another line.
    public void OnExchange(int frame, int other)
    {
        meetings.Close(frame, clock.Cycle, IsValid(frame));
        meetings.Close(other, clock.Cycle, IsValid(other));
    }

    public void OnDirtied(int frame)
    {
    }

    /// <summary>The end of the run checks every line and writes the dirty ones back.</summary>
    public void End()
    {
        for (int frame = 0; frame < _geometry.Frames; frame++)
        {
            meetings.Close(frame, clock.Now + 1, IsValid(frame) && (IsChecked || cache.IsDirty(frame)));
        }
    }

    private bool IsValid(int frame) => cache.Tags[frame] != TagStore.Empty;
}
