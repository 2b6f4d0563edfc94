using Spear2Emu.Caches.Core;
using Spear2Emu.Caches.Levels;
using Spear2Emu.Memory;

namespace Spear2Emu.Caches.FailureRates;

/// <summary>
/// Follows how long the data bytes of one cache are exposed to upsets, and which of them the core consumes. Each read
/// takes a snapshot of its line's clocks, which the models score when that <see cref="TrackedRead"/> ends.
/// </summary>
internal sealed class ExposureTracker : ICacheObserver, IDirtyObserver, IFollowsLines
{
    private readonly Cache _cache;
    private readonly CacheGeometry _geometry;
    private readonly FailureModel[] _models;
    private readonly bool _carries;
    private readonly FetchCommits _commits;
    private readonly long[] _residencies;
    private readonly List<TrackedRead> _reads = [];
    private readonly Stack<TrackedRead> _spare = new();
    private long _fills;

    private ExposureTracker(Cache cache, FailureModel[] models, FetchCommits commits)
    {
        (_cache, _geometry, _models, _carries, _commits) = (cache, cache.Geometry, models, models[0].Carries, commits);
        Clocks = new ByteClocks(_geometry, models[0].Context.Surroundings.Clock);
        _residencies = new long[_geometry.Frames];
    }

    public ByteClocks Clocks { get; }

    /// <summary>The first-level cache that the core or a prefetcher asked last, and that any fill is for.</summary>
    public CopiesAbove? Asking { get; set; }

    /// <summary>Whole lines for reads, since a read checks all of its line.</summary>
    public double BytesAccessed { get; private set; }

    public IEnumerable<TrackedRead> OpenReads => _reads.Where(read => read.Holders > 0);

    /// <summary>Gives one tracker to those of a cache's failure models that treat unread bytes alike.</summary>
    public static void Attach(Hierarchy hierarchy, Cache cache, bool carries)
    {
        // Engines report cycles only if a tracked cache can hold code.
        FetchCommits commits = cache == hierarchy.L1D ? new FetchCommits() : hierarchy.Commits ??= new FetchCommits();
        FailureModel[] alike = Array.FindAll(cache.Mechanisms.OfRole<FailureModel>(), each => each.Carries == carries);
        new ExposureTracker(cache, alike, commits).Watch(hierarchy.Caches);
    }

    public void OnLookup(int setIndex, int way, bool isHit, in Access access)
    {
        if (access.IsWrite)
        {
            Clocks.Forget(access.Address, access.SizeBytes);
        }

        if (isHit)
        {
            Serve(setIndex, way, access);
        }
    }

    public void OnAllocate(int setIndex, int way, in Access access)
    {
        int frame = _geometry.FrameOf(setIndex, way);
        _residencies[frame] = ++_fills;
        Clocks.Resume(frame, access.Address - (ulong)OffsetOf(access.Address));
        Serve(setIndex, way, access);
    }

    public void OnEvict(int setIndex, int way, ulong lineAddress, bool isDirty)
    {
        if (isDirty)
        {
            Clocks.Save(_geometry.FrameOf(setIndex, way), lineAddress);
        }
    }

    public void OnDirtied(int frame)
    {
    }

    public void OnCleaning(int frame) => Clocks.Save(frame, _cache.Tags[frame] << _geometry.LineShift);

    public void OnExchange(int frame, int other)
    {
        Clocks.Exchange(frame, other);
        _residencies.Exchange(frame, other);
    }

    /// <summary>The core accesses bytes of a tracked read.</summary>
    public void Use(TrackedRead read, AccessKind kind, ulong address, int bytes)
    {
        if (kind == AccessKind.Fetch)
        {
            _commits.Add(this, read, OffsetOf(address), bytes);
        }
        else
        {
            read.Mark(OffsetOf(address), bytes, kind == AccessKind.Read ? ByteUse.Consumed : ByteUse.Overwritten);
        }
    }

    public void Release(TrackedRead read)
    {
        if (--read.Holders > 0)
        {
            return;
        }

        foreach (FailureModel model in _models)
        {
            model.Score(read);
        }

        if (_carries && !read.WasWrittenBack)
        {
            GiveBackUnread(read);
        }

        _spare.Push(read);
    }

    private int OffsetOf(ulong address) => (int)address & (_geometry.LineBytes - 1);

    private void Watch(IReadOnlyList<Cache> caches)
    {
        Array.ForEach(_models, model => model.Tracker = this);
        _cache.Mechanisms.WatchEveryAccess(this);
        foreach (Cache above in caches.Where(cache => cache.Description.Level < _cache.Description.Level))
        {
            above.Mechanisms.WatchEveryAccess(new CopiesAbove(this, above.Geometry.LineBytes, _geometry.LineBytes));
        }
    }

    private void Serve(int set, int way, in Access access)
    {
        if (access.IsPrefetch)
        {
            return;
        }

        (int frame, int offset) = (_geometry.FrameOf(set, way), OffsetOf(access.Address));
        BytesAccessed += access.IsWrite ? access.SizeBytes : _geometry.LineBytes;
        if (access.IsWrite)
        {
            Clocks.Restart(frame, offset, access.SizeBytes);
            return;
        }

        TrackedRead read = NewRead();
        (read.LineAddress, read.Set, read.Residency) = (access.Address - (ulong)offset, set, _residencies[frame]);
        read.Delivered = (offset, access.SizeBytes);
        Clocks.Read(frame, read.Clocks);

        // Bytes that are not handed up stay unread for certain, so a carried clock can simply run on.
        Clocks.Restart(frame, _carries ? offset : 0, _carries ? access.SizeBytes : _geometry.LineBytes);
        if (access.Has(AccessTraits.Fill))
        {
            Asking!.Keep(read, access.Address);
        }
        else
        {
            Use(read, access.Kind, access.Address, access.SizeBytes);
            Release(read);
        }
    }

    private TrackedRead NewRead()
    {
        if (!_spare.TryPop(out TrackedRead? read))
        {
            _reads.Add(read = new TrackedRead(_geometry.LineBytes));
        }

        Array.Clear(read.Uses);
        (read.Holders, read.WasWrittenBack) = (1, false);
        return read;
    }

    private void GiveBackUnread(TrackedRead read)
    {
        (int set, int way) = _cache.Locate(read.LineAddress);
        int frame = _geometry.FrameOf(set, way);
        if (way < 0 || _residencies[frame] != read.Residency)
        {
            return;
        }

        for (int offset = read.Delivered.Offset; offset < read.Delivered.Offset + read.Delivered.Bytes; offset++)
        {
            Clocks.Add(frame, offset, read.Uses[offset] == ByteUse.None ? read.Clocks[offset] : 0);
        }
    }
}
