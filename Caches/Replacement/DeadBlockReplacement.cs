using Spear2Emu.Common.Settings;
using Spear2Emu.Memory;

namespace Spear2Emu.Caches.Replacement;

[Mechanism("dead-block", "A line is dead once the PCs that have used it are those that preceded its last eviction.")]
internal sealed class DeadBlockReplacement(CacheContext cache, DeadBlockSettings settings)
    : DeadLinePolicy(cache), IWatchesRepeatedHits
{
    private readonly DeadBlockTable _table = new(cache.Geometry, settings);

    protected override long PredictorBits => _table.StorageBits(payloadBits: 0);

    public void WatchHits(int frame, in Access first, int count)
    {
        _table.Use(frame, first);

        // Only fetches come several at a time, and each is its own instruction.
        for (int hit = 1; hit < count; hit++)
        {
            ulong address = first.Address + (ulong)(hit * first.SizeBytes);
            _table.Use(frame, new Access(first.Kind, address, first.SizeBytes, address, first.Cycle));
        }
    }

    protected override void Begin(int frame, in Access access) => _table.Begin(frame, access);

    protected override void Use(int frame, in Access access) => _table.Use(frame, access);

    protected override void End(int frame) => _table.Learn(_table.TraceOf(frame));

    protected override bool IsDead(int frame) => _table.PredictsDeath(frame, out _);
}
