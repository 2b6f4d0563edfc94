using Spear2Emu.Common;
using Spear2Emu.Memory;

namespace Spear2Emu.Emulator.Inspection;

/// <summary>
/// Snapshots of a run: evenly spaced ones, thinned out as they grow in number or size, and a few near the place
/// that is being looked at, which make repeated steps back cheap.
/// </summary>
internal sealed class Checkpoints
{
    private const int MostSnapshots = 128;
    private const int MostNearSnapshots = 8;
    private const long MostBytes = 192 << 20;
    private const int PageBytes = 4096;

    private readonly DeepCopy _copier = new();

    // Snapshots keep only the pages that are not zero, and hold this in the place of data memory.
    private readonly DataMemory _standIn = new(1);
    private readonly List<Snapshot> _spaced = [];
    private readonly List<Snapshot> _near = [];
    private ulong _spacing = 1 << 16;

    public Checkpoints(RecordedRun atReset) => _spaced.Add(Take(atReset));

    public ulong NextDue => _spaced[^1].Cycle + _spacing;

    private long Bytes => _spaced.Sum(snapshot => snapshot.Bytes);

    public void Add(RecordedRun run)
    {
        _spaced.Add(Take(run));
        while (_spaced.Count > MostSnapshots || (Bytes > MostBytes && _spaced.Count > 2))
        {
            Snapshot[] kept = [.. _spaced.Where((_, index) => index % 2 == 0)];
            _spaced.Clear();
            _spaced.AddRange(kept);
            _spacing *= 2;
        }
    }

    public void KeepNear(RecordedRun run)
    {
        _near.RemoveAll(snapshot => snapshot.Cycle >= run.Now);
        _near.Add(Take(run));
        while (_near.Count > MostNearSnapshots || (_near.Sum(each => each.Bytes) > MostBytes / 2 && _near.Count > 1))
        {
            _near.RemoveAt(0);
        }
    }

    /// <summary>Drops those that have run a cycle, but for the one at reset.</summary>
    public void ForgetFrom(ulong cycle)
    {
        _spaced.RemoveAll(snapshot => snapshot.Cycle >= Math.Max(cycle, 1));
        _near.RemoveAll(snapshot => snapshot.Cycle >= cycle);
    }

    public ulong LatestAtOrBefore(ulong cycle) => Find(cycle).Cycle;

    /// <param name="memory">Is overwritten, and becomes the restored run's.</param>
    public RecordedRun Restore(ulong cycle, DataMemory memory)
    {
        Snapshot snapshot = Find(cycle);
        foreach (int start in PagesInUse(memory))
        {
            Page(memory, start).Clear();
        }

        snapshot.Pages.ForEach(page => memory.Load((uint)page.Start, page.Content));
        return _copier.Of(snapshot.Run, (_standIn, memory));
    }

    /// <summary>A copy that shares data memory, and so must not run.</summary>
    public RecordedRun CopyToFinish(RecordedRun run) => _copier.Of(run, (run.Machine.Data, run.Machine.Data));

    private static Span<byte> Page(DataMemory memory, int start) =>
        memory.Bytes.AsSpan(start, Math.Min(PageBytes, memory.Bytes.Length - start));

    private static IEnumerable<int> PagesInUse(DataMemory memory) =>
        Enumerable.Range(0, ((memory.Bytes.Length - 1) / PageBytes) + 1).Select(page => page * PageBytes)
            .Where(start => Page(memory, start).ContainsAnyExcept((byte)0));

    private Snapshot Find(ulong cycle)
    {
        Snapshot spaced = _spaced.FindLast(snapshot => snapshot.Cycle <= cycle)!;
        return _near.FindLast(snapshot => snapshot.Cycle <= cycle && snapshot.Cycle > spaced.Cycle) ?? spaced;
    }

    private Snapshot Take(RecordedRun run)
    {
        long before = GC.GetAllocatedBytesForCurrentThread();
        DataMemory memory = run.Machine.Data;
        RecordedRun copy = _copier.Of(run, (memory, _standIn));
        List<(int, byte[])> pages = [.. PagesInUse(memory).Select(start => (start, Page(memory, start).ToArray()))];
        return new Snapshot(run.Now, copy, pages, GC.GetAllocatedBytesForCurrentThread() - before);
    }

    private sealed record Snapshot(ulong Cycle, RecordedRun Run, List<(int Start, byte[] Content)> Pages, long Bytes);
}
