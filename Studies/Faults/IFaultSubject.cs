using Spear2Emu.Caches.Faults;
using Spear2Emu.Caches.Levels;
using Spear2Emu.Common;
using Spear2Emu.Emulator.Results;
using Spear2Emu.Emulator.Running;
using Spear2Emu.Emulator.Trials;
using Spear2Emu.Memory;

namespace Spear2Emu.Studies.Faults;

/// <summary>How a run ended.</summary>
/// <param name="Behaviour">A digest of all that the outside saw: output, files and exit code.</param>
internal sealed record Ending(RunResult Result, string Behaviour)
{
    public Conclusion Conclusion => new(Result.Stop, Behaviour);
}

/// <summary>The part of an <see cref="Ending"/> by which a trial is judged.</summary>
internal readonly record struct Conclusion(StopReason Stop, string Behaviour);

/// <summary>What one thread needs to take snapshots. Only its latest snapshot may be in use.</summary>
internal sealed class SnapshotTools : IDisposable
{
    public DeepCopy Copier { get; } = new();

    public SharedEngines Engines { get; } = new();

    public DataMemory? Memory { get; set; }

    /// <summary>For a copy of the latest snapshot, which runs ahead of it without the caches.</summary>
    public DataMemory? UntimedMemory { get; set; }

    public void Dispose() => Engines.Dispose();
}

/// <summary>A run, of a program or a trace, that faults can be injected into.</summary>
internal interface IFaultSubject : IDisposable
{
    Hierarchy Hierarchy { get; }

    IBackingStore Memory { get; }

    DataPath? DataPath { get; set; }

    bool HasEnded { get; }

    /// <summary>Null for a trace.</summary>
    Simulation? Simulation { get; }

    /// <summary>Runs every unfrozen cycle up to and including this one.</summary>
    void RunUntil(ulong cycle);

    /// <summary>Runs to the end, where the damaged cache's lines are checked. Call it once.</summary>
    Ending Finish();

    /// <summary>In place of <see cref="Finish"/>, for a run whose figures nobody will read.</summary>
    /// <param name="tools">Those that made this snapshot, if it may leave the caches out where that is safe.</param>
    Conclusion Conclude(SnapshotTools? tools = null);

    IFaultSubject Snapshot(SnapshotTools tools);
}
