using Spear2Emu.Common;
using Spear2Emu.Common.Metrics;
using Spear2Emu.Memory;

namespace Spear2Emu.Caches;

/// <summary>What every cache counts. Accesses are demand accesses; a prefetcher keeps its own counts.</summary>
internal sealed class CacheCounters(CounterBank bank)
{
    public Counter Reads { get; } = bank.Create("reads");

    public Counter Writes { get; } = bank.Create("writes");

    public Counter ReadMisses { get; } = bank.Create("read_misses");

    public Counter WriteMisses { get; } = bank.Create("write_misses");

    public Counter Evictions { get; } = bank.Create("evictions");

    public Counter Writebacks { get; } = bank.Create("writebacks");

    public Counter BytesIn { get; } = bank.Create("bytes_in");

    public Counter BytesOut { get; } = bank.Create("bytes_out");

    public ulong Accesses => Reads.Value + Writes.Value;

    public ulong Misses => ReadMisses.Value + WriteMisses.Value;

    public void CountLookup(in Access access, bool isHit)
    {
        if (access.IsPrefetch)
        {
            return;
        }

        (access.IsWrite ? Writes : Reads).Add();
        if (!isHit)
        {
            (access.IsWrite ? WriteMisses : ReadMisses).Add();
        }
    }

    public Table Report(ulong instructions)
    {
        Table metrics = [];
        metrics.Include(Reads, Writes, ReadMisses, WriteMisses);
        metrics["miss_rate"] = Numbers.Ratio(Misses, Accesses);
        metrics["mpki"] = Numbers.Ratio(1000.0 * Misses, instructions);
        metrics.Include(Evictions, Writebacks, BytesIn, BytesOut);
        return metrics;
    }
}
