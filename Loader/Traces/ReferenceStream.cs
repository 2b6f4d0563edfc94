using System.Collections.Concurrent;

namespace Spear2Emu.Loader.Traces;

/// <summary>Joins a source of references to their consumer, with a fixed number of batches between the two.</summary>
internal static class ReferenceStream
{
    private const int SpareBatches = 4;

    /// <summary>Produces on a thread of its own and consumes on this one. An exception in either ends both.</summary>
    public static void Pump(Action<ReferenceWriter> produce, Action<ReferenceBatch> consume)
    {
        using var full = new BlockingCollection<ReferenceBatch>();
        using var spare = new BlockingCollection<ReferenceBatch>();
        using var abandoned = new CancellationTokenSource();
        for (int i = 0; i < SpareBatches; i++)
        {
            spare.Add(ReferenceWriter.CreateBatch());
        }

        void Produce()
        {
            try
            {
                var writer = new ReferenceWriter(batch =>
                {
                    full.Add(batch);
                    return spare.Take(abandoned.Token);
                });
                produce(writer);
                writer.Finish();
            }
            finally
            {
                full.CompleteAdding();
            }
        }

        Task producer = Task.Factory.StartNew(
            Produce, CancellationToken.None, TaskCreationOptions.LongRunning, TaskScheduler.Default);
        try
        {
            foreach (ReferenceBatch batch in full.GetConsumingEnumerable())
            {
                consume(batch);
                spare.Add(batch);
            }

            producer.GetAwaiter().GetResult();
        }
        finally
        {
            abandoned.Cancel();
            producer.ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing).GetAwaiter().GetResult();
        }
    }
}
