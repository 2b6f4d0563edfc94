namespace Spear2Emu.Caches.Controllers;

/// <summary>A non-blocking cache below the first level, with a FIFO from each cache above and their arbiter.</summary>
internal sealed class SharedLevel
{
    private readonly NonBlockingCache _cache;
    private readonly RequestFifo[] _fifos;
    private int _turn;

    public SharedLevel(NonBlockingCache cache, NonBlockingCache[] above)
    {
        _cache = cache;
        _fifos = new RequestFifo[above.Length];
        for (int i = 0; i < above.Length; i++)
        {
            _fifos[i] = new RequestFifo(above[i].Settings.FifoDepth);
            above[i].Next = _fifos[i];
        }
    }

    public bool IsIdle => _cache.IsIdle && _fifos[0].Requests.Count == 0 && _fifos[^1].Requests.Count == 0;

    /// <summary>On an edge of its own clock, runs the cache and offers it one request. Two FIFOs take turns.</summary>
    public void Tick(ulong cycle)
    {
        if (cycle % (ulong)_cache.Settings.ClockDivider != 0)
        {
            return;
        }

        _cache.Tick(cycle);
        int side = _fifos[_turn].HasArrived(cycle) ? _turn : After(_turn);
        RequestFifo fifo = _fifos[side];
        if (fifo.HasArrived(cycle) && _cache.Offer(fifo.Requests.Peek().Request, cycle) == Refusal.None)
        {
            fifo.Requests.Dequeue();
            _turn = After(side);
        }
    }

    private int After(int side) => side + 1 == _fifos.Length ? 0 : side + 1;

    /// <summary>
    /// The way down, in one cycle. The way back takes one too, and never fills up: the cache above takes a reply in
    /// every cycle. What its mechanisms send beside a miss may overfill it, and then holds up the next miss.
    /// </summary>
    private sealed class RequestFifo(int depth) : INextLevel
    {
        // A write-back and a read.
        private const int LongestSequence = 2;

        public Queue<(Request Request, ulong SentAt)> Requests { get; } = new(depth);

        public bool IsStalling => Requests.Count + LongestSequence > depth;

        public bool HasArrived(ulong cycle) => Requests.Count > 0 && Requests.Peek().SentAt < cycle;

        public void Send(in Request request, ulong cycle) =>
            Requests.Enqueue((request with { ReturnCycles = request.ReturnCycles + 1 }, cycle));
    }
}
