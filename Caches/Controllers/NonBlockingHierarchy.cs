using Spear2Emu.Caches.Levels;

namespace Spear2Emu.Caches.Controllers;

/// <summary>Non-blocking caches with the FIFOs, the arbiter and the clocks between them.</summary>
internal sealed class NonBlockingHierarchy
{
    private readonly NonBlockingCache? _l2;
    private readonly Fifo[] _fifos = [];
    private int _turn;
    private ulong _cycle;

    public NonBlockingHierarchy(Hierarchy hierarchy)
    {
        NonBlockingCache[] all = [.. hierarchy.Caches.Select(cache => cache.Mechanisms.OfRole<NonBlockingCache>()[0])];
        (Instructions, Data, _l2) = (all[0], all[1], all.ElementAtOrDefault(2));
        if (_l2 is not null)
        {
            _fifos = [new Fifo(Instructions.Settings.FifoDepth), new Fifo(Data.Settings.FifoDepth)];
            (Instructions.Next, Data.Next) = (_fifos[0], _fifos[1]);
        }
    }

    public NonBlockingCache Instructions { get; }

    public NonBlockingCache Data { get; }

    public bool IsIdle => Instructions.IsIdle && Data.IsIdle
        && (_l2 is null || (_l2.IsIdle && _fifos[0].Requests.Count == 0 && _fifos[1].Requests.Count == 0));

    /// <summary>Runs up to the point in a cycle at which the core makes its requests.</summary>
    public void AdvanceTo(ulong cycle)
    {
        Instructions.Cycles.Add(cycle - _cycle);
        Data.Cycles.Add(cycle - _cycle);
        _l2?.Cycles.Add(cycle - _cycle);
        while (_cycle < cycle && !IsIdle)
        {
            _cycle++;
            Instructions.Tick(_cycle);
            Data.Tick(_cycle);
            if (_l2 is not null && _cycle % (ulong)_l2.Settings.ClockDivider == 0)
            {
                _l2.Tick(_cycle);
                Arbitrate(_l2);
            }
        }

        _cycle = cycle;
    }

    /// <summary>Offers the L2 one request. The L1s take turns when both have one.</summary>
    private void Arbitrate(NonBlockingCache l2)
    {
        int side = _fifos[_turn].HasArrived(_cycle) ? _turn : 1 - _turn;
        Fifo fifo = _fifos[side];
        if (fifo.HasArrived(_cycle) && l2.Offer(fifo.Requests.Peek().Request, _cycle) == Refusal.None)
        {
            fifo.Requests.Dequeue();
            _turn = 1 - side;
        }
    }

    /// <summary>
    /// From an L1 to the L2, in one cycle. The way back takes one too, and never fills up: the L1 takes a reply in
    /// every cycle.
    /// </summary>
    private sealed class Fifo(int depth) : INextLevel
    {
        // A write-back and a read.
        private const int LongestSequence = 2;

        public Queue<(Request Request, ulong SentAt)> Requests { get; } = new(depth);

        public bool IsStalling => Requests.Count + LongestSequence > depth;

        public bool HasArrived(ulong cycle) => Requests.Count > 0 && Requests.Peek().SentAt < cycle;

        public void Send(in Request request, ulong cycle) =>
            Requests.Enqueue((request with { ReturnCycles = 1 }, cycle));
    }
}
