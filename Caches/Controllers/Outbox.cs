using Spear2Emu.Memory;

namespace Spear2Emu.Caches.Controllers;

/// <summary>
/// The far end of whatever stands between a non-blocking cache and the next level, such as a victim cache or stream
/// buffers. Those expect an answer at once, so it catches their requests at no cost, and sends them on afterwards.
/// </summary>
internal sealed class Outbox(IMemoryPort blockingPath) : IMemoryPort
{
    private readonly List<Access> _caught = [];

    // Reads that a buffer has made ahead of time. One whose data has come is free for another.
    private readonly List<EarlyRead> _earlyReads = [];

    /// <summary>While it is false, as in the untimed flush at a trace's end, requests go straight on.</summary>
    public bool IsCatching { get; set; }

    public int Serve(in Access access)
    {
        if (!IsCatching)
        {
            return blockingPath.Serve(access);
        }

        _caught.Add(access);
        return 0;
    }

    public long WorstCaseCycles(int sizeBytes) => blockingPath.WorstCaseCycles(sizeBytes);

    /// <summary>Sends what it has caught since the last call, for which no miss waits.</summary>
    public void Send(INextLevel next, ulong cycle) => Send(next, cycle, reply: null, delay: 0);

    /// <summary>Sends what it has caught for a miss, which then waits for the replies.</summary>
    /// <param name="delay">The core cycles that the mechanisms in between have added.</param>
    public void SendFor(Mshr miss, ulong lineAddress, int delay, INextLevel next, ulong cycle)
    {
        bool isAnsweredOnTheWay = !_caught.Exists(static access => IsAwaited(access));
        if (isAnsweredOnTheWay)
        {
            TakeOverEarlyRead(miss, lineAddress, cycle);
            miss.Reply.Expect();
            miss.Reply.Arrive(cycle + (ulong)delay);
        }

        Send(next, cycle, miss.Reply, delay);
    }

    private static bool IsAwaited(in Access access) => !access.IsWrite && !access.Has(AccessTraits.Background);

    private void Send(INextLevel next, ulong cycle, AwaitedData? reply, int delay)
    {
        if (_caught.Count == 0)
        {
            return;
        }

        foreach (Access access in _caught)
        {
            AwaitedData? data = null;
            if (!access.IsWrite)
            {
                data = IsAwaited(access) ? reply : NoteEarlyRead(access.Address, cycle);
            }

            // The next level takes many requests at once, so none of them keeps it busy.
            Access sent = access with { Traits = access.Traits & ~AccessTraits.Background };
            data?.Expect();
            next.Send(new Request(sent, data, delay), cycle);
        }

        _caught.Clear();
    }

    /// <summary>A buffer that has answered a miss may itself still be waiting for that line.</summary>
    private void TakeOverEarlyRead(Mshr miss, ulong lineAddress, ulong cycle)
    {
        foreach (EarlyRead read in _earlyReads)
        {
            if (read.Address == lineAddress && !read.Data.IsReady(cycle))
            {
                AwaitedData spare = miss.Reply;
                miss.Reply = read.Data;
                read.Data = spare;
                return;
            }
        }
    }

    private AwaitedData NoteEarlyRead(ulong address, ulong cycle)
    {
        foreach (EarlyRead read in _earlyReads)
        {
            if (read.Data.IsReady(cycle))
            {
                read.Address = address;
                return read.Data;
            }
        }

        _earlyReads.Add(new EarlyRead { Address = address });
        return _earlyReads[^1].Data;
    }

    private sealed class EarlyRead
    {
        public ulong Address { get; set; }

        public AwaitedData Data { get; set; } = new();
    }
}
