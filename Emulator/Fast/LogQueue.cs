using System.Runtime.CompilerServices;
using Spear2Emu.Emulator.Pipeline;

namespace Spear2Emu.Emulator.Fast;

/// <summary>What the player needs to know about a batch, besides its records.</summary>
/// <param name="Cycles">Cycles that it ran, out of <paramref name="Budget"/>.</param>
internal readonly record struct Batch(Handover Start, int Budget, int Cycles, uint Loads, uint Stores, int Records);

/// <summary>
/// Holds the logs of batches until they are played. Blocks never wait for the caches, so with a core to spare, full
/// buffers are played there, in order, while the next one fills.
/// </summary>
internal sealed unsafe class LogQueue(ILogPlayer player, int mostRecordsInABatch, bool usesSecondCore)
{
    private const int BuffersInFlight = 4;

    // Enough work to be worth waking a thread for, even if the batches logged little.
    private const int MostBatchesInABuffer = 256;

    private readonly Buffer?[] _buffers = new Buffer?[BuffersInFlight];
    private int _current;
    private Task _played = Task.CompletedTask;

    /// <summary>Change it only while the queue is drained.</summary>
    public ILogPlayer Player { get; set; } = player;

    /// <summary>Where the next batch may write its records.</summary>
    public LogRecord* Next => (LogRecord*)Unsafe.AsPointer(ref Current.Records[Current.Used]);

    private Buffer Current => _buffers[_current] ??= new Buffer((usesSecondCore ? 2 : 1) * mostRecordsInABatch);

    public void Add(Batch batch)
    {
        Buffer buffer = Current;
        buffer.Batches.Add(batch);
        buffer.Used += batch.Records;
        if (!usesSecondCore)
        {
            Play(buffer);
        }
        else if (buffer.Used >= mostRecordsInABatch || buffer.Batches.Count == MostBatchesInABuffer)
        {
            buffer.Played = _played = _played.ContinueWith(
                earlier =>
                {
                    earlier.GetAwaiter().GetResult();
                    Play(buffer);
                },
                TaskScheduler.Default);
            _current = (_current + 1) % BuffersInFlight;
            Current.Played.GetAwaiter().GetResult();
        }
    }

    /// <summary>Returns when the hierarchy has seen everything.</summary>
    public void Drain()
    {
        _played.GetAwaiter().GetResult();
        Play(Current);
    }

    private void Play(Buffer buffer)
    {
        int start = 0;
        foreach (Batch batch in buffer.Batches)
        {
            Player.Play(buffer.Records.AsSpan(start, batch.Records), batch);
            start += batch.Records;
        }

        buffer.Batches.Clear();
        buffer.Used = 0;
    }

    private sealed class Buffer(int capacity)
    {
        public LogRecord[] Records { get; } = GC.AllocateUninitializedArray<LogRecord>(capacity, pinned: true);

        public List<Batch> Batches { get; } = [];

        public int Used { get; set; }

        public Task Played { get; set; } = Task.CompletedTask;
    }
}
