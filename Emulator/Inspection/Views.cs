using Spear2Emu.Memory;

namespace Spear2Emu.Emulator.Inspection;

internal enum Stage
{
    Fetch,
    Decode,
    Execute,
    WriteBack,
}

/// <summary>Why no stage moves in a cycle.</summary>
internal enum Freeze
{
    None,
    Fetch,
    Data,

    /// <summary>A donor stage.</summary>
    Core,
    Sleep,
}

/// <param name="Id">Numbers the fetches from 1, and follows each through the stages. Below 1 after reset.</param>
/// <param name="Pc">An instruction index; null for a bubble.</param>
/// <param name="Bubble">Why the stage holds no instruction, if it holds none.</param>
/// <param name="Note">What the instruction does here, such as "r1 = 0x5".</param>
internal sealed record StageView(Stage Stage, long Id, uint? Pc, string Text, string? Bubble, string? Note);

/// <summary>The result in write-back goes straight to a stage that reads its register.</summary>
internal sealed record Forwarding(Stage To, int Register, uint Value);

/// <summary>One lookup in one cache, or an access by the core that no L1 serves.</summary>
/// <param name="Cache">Null without an L1; set and way are then -1.</param>
/// <param name="Way">Where the line is afterwards, or -1.</param>
/// <param name="Outcome">"hit", "miss", "conflict miss" and so on, or "uncached".</param>
internal sealed record AccessView(
    string? Cache, AccessKind Kind, ulong Address, int Set, int Way, bool IsMiss, string Outcome, string Sentence);

/// <summary>One cycle. Frozen cycles show the stages and the accesses of the cycle that caused them.</summary>
/// <param name="Cause">The freeze in words, such as "l1d miss".</param>
/// <param name="FrozenFor">The frozen cycles so far, this one included, out of <paramref name="FreezeLength"/>.</param>
/// <param name="Jumps">Whether execute takes a jump, which discards fetch and decode.</param>
internal sealed record CycleView(
    ulong Cycle, IReadOnlyList<StageView> Stages, Freeze Freeze, string? Cause, int FrozenFor, int FreezeLength,
    bool Jumps, IReadOnlyList<Forwarding> Forwardings, IReadOnlyList<AccessView> Accesses, Wires Wires);

/// <param name="Address">Of the line's first byte; null if the frame is empty.</param>
/// <param name="Holds">The symbol at that address.</param>
/// <param name="Rank">0 for the next victim; null if the policy keeps no order.</param>
/// <param name="Latency">The frame's own, under process variation.</param>
/// <param name="IsDamaged">Whether a flip has changed the tag, and nothing has put it right.</param>
internal sealed record FrameView(
    int Way, ulong? Address, ulong? Tag, string? Holds, bool IsDirty, int? Rank, int? Latency, bool IsSlow,
    bool HasReplica, bool IsDamaged)
{
    /// <summary>The line's first words, for views that show them.</summary>
    public IReadOnlyList<uint> Words { get; init; } = [];
}

internal sealed record SetView(int Set, IReadOnlyList<FrameView> Frames);

/// <summary>The cycles since reset by cause. They add up to the cycle that is shown.</summary>
/// <param name="Other">Filling the pipeline, entering interrupt handlers, and the last cycle.</param>
internal sealed record CpiStack(
    ulong Instructions, ulong JumpBubbles, ulong FetchStalls, ulong DataStalls, ulong CoreStalls, ulong Sleep,
    ulong Other);

/// <summary>Each cache's counts since reset, in the order of the hierarchy.</summary>
/// <param name="Steps">The unfrozen cycles so far.</param>
[Common.Shared]
internal sealed record Sample(ulong Cycle, ulong Steps, ulong[] Accesses, ulong[] Misses);

/// <summary>A flip, or something that became of it.</summary>
[Common.Shared]
internal sealed record FlipEvent(ulong Cycle, string Text);
