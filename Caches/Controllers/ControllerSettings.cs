using Spear2Emu.Caches.Description;
using Spear2Emu.Common.Settings;

namespace Spear2Emu.Caches.Controllers;

internal enum ControllerKind
{
    Blocking,
    NonBlocking,
}

internal enum MissResponse
{
    StallOnUse,
    Freeze,
}

internal sealed record ControllerSettings : IChecksHierarchy
{
    [Setting("Saljooghi et al.'s state machines, or Hassan and Kani's MSHRs.")]
    public ControllerKind Kind { get; init; }

    [Setting("Blocking: whether the core waits after reset, while the cache clears a set a cycle.")]
    public bool ResetFlush { get; init; } = true;

    [Setting("Blocking: cycles that a store takes to update the line that it has fetched.", Max = 1000)]
    public int UpdateCycles { get; init; } = 1;

    [Setting("Non-blocking: misses that can be under way at once.", Min = 1, Max = 256)]
    public int Mshrs { get; init; } = 4;

    [Setting("Non-blocking: requests that can wait for the line or frame of another miss.", Min = 1, Max = 256)]
    public int SameLineEntries { get; init; } = 1;

    [Setting("Non-blocking: whether hits, too, are refused while every MSHR is taken.")]
    public bool StallWhenFull { get; init; } = true;

    [Setting("Non-blocking: cycles from a victim's write-back to the read that follows.", Min = 1, Max = 1000)]
    public int SyncCycles { get; init; } = 2;

    [Setting("Non-blocking, above another cache: requests that the FIFO between them holds.", Min = 2, Max = 256)]
    public int FifoDepth { get; init; } = 4;

    [Setting("Non-blocking, l2 and l3: core cycles in one of its own.", Min = 1, Max = 64)]
    public int ClockDivider { get; init; } = 1;

    [Setting("Non-blocking, last level: memory replies up to this many cycles late, at random.", Max = 10_000)]
    public int ReplyJitter { get; init; }

    [Setting("Non-blocking, l1d or l1: whether the core goes on after a miss, until it needs the data.")]
    public MissResponse OnMiss { get; init; }

    [Setting("Non-blocking, l1d or l1: a load's data is needed this many records later.", Min = 1, Max = 4096)]
    [AppliesOnly(nameof(MayReplayTrace), "to traces")]
    public int UseDistance { get; init; } = 2;

    public static bool MayReplayTrace(MachineUse use) => use.Driver != Driver.Program;

    public void Check(HierarchyDescription hierarchy, CacheDescription cache) =>
        ControllerRules.Check(hierarchy, cache, this);
}
