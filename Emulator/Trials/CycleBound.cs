using Spear2Emu.Caches.Levels;
using Spear2Emu.Emulator.Fast;
using Spear2Emu.Emulator.Observers;
using Spear2Emu.Memory;

namespace Spear2Emu.Emulator.Trials;

/// <summary>
/// Works out, without the caches, a cycle by which a run has surely come so far. It takes the fast engine's log, and
/// observes the cycles that the pipeline runs in between.
/// </summary>
internal sealed class CycleBound(Hierarchy hierarchy) : ILogPlayer, IRunObserver
{
    public PortBound Fetches { get; } = new(hierarchy.Instructions, unitShift: 1);

    public PortBound Data { get; } = new(hierarchy.Data, unitShift: 0);

    /// <summary>The clock would not have passed this cycle.</summary>
    public ulong Latest { get; private set; } = Math.Max(hierarchy.Clock.Now, hierarchy.BusyUntil);

    public bool NeedsEveryCycle => false;

    public static bool Suits(Hierarchy hierarchy) =>
        hierarchy.Ticks is null && PortBound.Suits(hierarchy.Instructions, hierarchy)
        && PortBound.Suits(hierarchy.Data, hierarchy);

    public void Play(ReadOnlySpan<LogRecord> log, Batch batch)
    {
        long cycles = (batch.Cycles * (1 + Fetches.AccessCycles)) + ((batch.Loads + batch.Stores) * Data.AccessCycles);
        foreach (ref readonly LogRecord record in log)
        {
            cycles += record.Kind == LogKind.Fetch
                ? Fetches.FurtherCycles(record.Address, isWrite: false)
                : Data.FurtherCycles(record.Address, record.Kind == LogKind.Store);
        }

        Latest += (ulong)cycles;
    }

    public void OnCycle(uint fetchPc, uint pc, bool executes) =>
        Latest += (ulong)(1 + Fetches.AccessCycles + Fetches.FurtherCycles(fetchPc, isWrite: false));

    public void OnData(AccessKind kind, uint address, int sizeBytes) =>
        Latest += (ulong)(Data.AccessCycles + Data.FurtherCycles(address, kind == AccessKind.Write));

    // The write invalidates lines, after which no hit is sure. Any limit is passed.
    public void OnCodeWritten(uint index) => Latest = long.MaxValue;
}
