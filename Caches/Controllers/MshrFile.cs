namespace Spear2Emu.Caches.Controllers;

/// <summary>A miss status holding register: one miss, from its arrival to its fill.</summary>
internal sealed class Mshr
{
    public Request Request { get; set; }

    public ulong Line { get; set; }

    public int Set { get; set; }

    public int Way { get; set; }

    public bool IsSent { get; set; }

    public AwaitedData Reply { get; } = new();
}

/// <summary>A cache's MSHRs: a FIFO of the free ones, and the others from oldest to newest.</summary>
internal sealed class MshrFile(int count)
{
    private readonly Queue<Mshr> _free = new(Enumerable.Range(0, count).Select(_ => new Mshr()));
    private readonly List<Mshr> _taken = new(count);

    public int Taken => _taken.Count;

    public bool IsFull => _free.Count == 0;

    public Mshr Oldest => _taken[0];

    public void Add(in Request request, ulong line, int set, int way)
    {
        Mshr mshr = _free.Dequeue();
        (mshr.Request, mshr.Line, mshr.Set, mshr.Way, mshr.IsSent) = (request, line, set, way, false);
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
