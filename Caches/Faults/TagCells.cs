using Spear2Emu.Caches.Core;

namespace Spear2Emu.Caches.Faults;

/// <summary>
/// The cells of a tag array under fault injection. The cache's own tags always show what the cells say, which is what
/// makes false hits, false misses and misdirected write-backs happen.
/// </summary>
internal abstract class TagCells(Cache cache, FaultLog log) : IFaultTarget
{
    private readonly IProbesSomeWays? _prober = cache.Mechanisms.OfRole<IProbesSomeWays>() is [var one] ? one : null;

    public abstract FaultTargetShape Shape { get; }

    /// <summary>Whether a line may be in several ways even without a fault.</summary>
    public bool AllowsCopies => _prober is not null;

    /// <summary>Further arrays that decide what a tag reads as.</summary>
    public abstract IEnumerable<IFaultTarget> SideArrays { get; }

    public abstract bool IsDamaged { get; }

    /// <summary>Whether a check that is still to come would find something.</summary>
    public abstract bool AwaitsDetection { get; }

    /// <summary>The frames whose tag is wrong.</summary>
    public abstract IEnumerable<int> DamagedFrames { get; }

    protected Cache Cache => cache;

    protected FaultLog Log => log;

    public abstract Holding Describe(int row, int bit);

    public abstract void Flip(int row, int bit);

    public abstract void Exchange(int frame, int other);

    /// <summary>An empty frame has become valid, with whatever tag it had last.</summary>
    public abstract void Revive(int frame, ulong line);

    public void Forget(int frame)
    {
        if (RemoveDamage(frame))
        {
            log.Add(FaultEventKind.Noted, cache.IsDirty(frame), "the damaged tag left the cache with its line");
        }
    }

    /// <returns>The way in which a lookup would hit, or -1.</returns>
    public int WayOf(int set, ulong line)
    {
        if (_prober is null)
        {
            return cache.Tags.Find(set, line);
        }

        uint probed = _prober.ProbedWays(set, line << cache.Geometry.LineShift);
        return Enumerable.Range(0, cache.Geometry.Ways)
            .FirstOrDefault(way => ((probed >> way) & 1) != 0 && cache.Tags[set, way] == line, -1);
    }

    /// <summary>Checks every valid tag of a set.</summary>
    public void CheckSet(int set) => Check(cache.Geometry.FrameOf(set, 0), cache.Geometry.Ways, isLookup: true);

    /// <summary>
    /// Checks every valid tag of a set, as a lookup does, and notes what a wrong one does to this lookup.
    /// </summary>
    public void CheckSet(int set, ulong line, bool isDemand)
    {
        CheckSet(set);
        int way = WayOf(set, line);
        foreach (int frame in DamagedFrames)
        {
            bool isDirty = cache.IsDirty(frame);
            if (way >= 0 && frame == cache.Geometry.FrameOf(set, way) && TrueLineOf(frame) != line)
            {
                log.Add(isDemand ? FaultEventKind.Escaped : FaultEventKind.Noted, isDirty,
                    "false hit: the damaged tag matched another line's address");
            }
            else if (way < 0 && TrueLineOf(frame) == line)
            {
                log.Add(isDirty ? FaultEventKind.Escaped : FaultEventKind.Noted, isDirty,
                    $"false miss: the line is fetched again{(isDirty ? ", without its changes" : "")}");
            }
        }
    }

    /// <summary>Checks one tag before its line is written back, or at the end of the run.</summary>
    public void CheckLeaving(int frame)
    {
        Check(frame, 1, isLookup: false);
        if (cache.IsDirty(frame) && cache.Tags[frame] != TrueLineOf(frame))
        {
            log.Add(
                FaultEventKind.Escaped, true,
                $"the line was written back to the wrong address, 0x{cache.Tags[frame] << cache.Geometry.LineShift:x}");
        }
    }

    /// <summary>A clean line goes on with its bytes, under whatever tag it has.</summary>
    public void NoteHandedOn(int frame)
    {
        if (cache.Tags[frame] != TrueLineOf(frame))
        {
            log.Add(
                FaultEventKind.Escaped, false,
                $"the line was handed on under the wrong address, 0x{cache.Tags[frame] << cache.Geometry.LineShift:x}");
        }
    }

    /// <summary>The line whose data a frame holds; none for a revived frame.</summary>
    protected abstract ulong TrueLineOf(int frame);

    /// <returns>Whether the frame had any.</returns>
    protected abstract bool RemoveDamage(int frame);

    /// <summary>Checks frames of one set, and repairs them or gives them up.</summary>
    protected abstract void Check(int firstFrame, int count, bool isLookup);
}
