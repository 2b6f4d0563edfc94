namespace Spear2Emu.Caches.Controllers;

/// <summary>A miss status holding register: one miss, from its arrival to its fill.</summary>
internal sealed class Mshr
{
    public Request Request { get; set; }

    public ulong Line { get; set; }

    public int Set { get; set; }

    /// <summary>-1 if no line of the set may go, so that the access passes the cache by.</summary>
    public int Way { get; set; }

    public bool IsSent { get; set; }

    /// <summary>Whether the line comes back from a victim cache, unwritten.</summary>
    public bool ArrivesDirty { get; set; }

    public AwaitedData Reply { get; set; } = new();
}

/// <summary>A cache's MSHRs: a FIFO of the free ones, and the others from oldest to newest.</summary>
internal sealed class MshrFile(int count)
{
    private readonly Queue<Mshr> _free = new(Enumerable.Range(0, count).Select(_ => new Mshr()));
    private readonly List<Mshr> _taken = new(count);

    public int Taken => _taken.Count;

    public bool IsFull => _free.Count == 0;

    public Mshr Oldest => _taken[0];

    public bool HasDemandMiss => _taken.Exists(static mshr => !mshr.Request.Access.IsPrefetch);

    public void Add(in Request request, ulong line, int set, int way)
    {
        Mshr mshr = _free.Dequeue();
        mshr.Request = request;
        mshr.Line = line;
        mshr.Set = set;
        mshr.Way = way;
        mshr.IsSent = false;
        _taken.Add(mshr);
    }

    public void Remove(Mshr mshr)
    {
        _taken.Remove(mshr);
        _free.Enqueue(mshr);
    }

    /// <summary>The miss that waits for this line, or else the one that is to fill this frame.</summary>
    public Mshr? FindConflict(ulong line, int set, int way)
    {
        Mshr? inFrame = null;
        foreach (Mshr mshr in _taken)
        {
            if (mshr.Line == line)
            {
                return mshr;
            }

            inFrame = mshr.Set == set && mshr.Way == way ? mshr : inFrame;
        }

        return inFrame;
    }

    public bool Awaits(ulong line) => FindConflict(line, set: -1, way: -1) is not null;

    public Mshr? OldestUnsent() => _taken.Find(static mshr => !mshr.IsSent);

    /// <summary>Of the misses whose reply has come, the one whose came first.</summary>
    public Mshr? FirstAnswered(ulong cycle)
    {
        Mshr? first = null;
        foreach (Mshr mshr in _taken)
        {
            if (mshr.IsSent && mshr.Reply.IsReady(cycle) && !(first?.Reply.ReadyAt <= mshr.Reply.ReadyAt))
            {
                first = mshr;
            }
        }

        return first;
    }
}
