using Spear2Emu.Isa;

namespace Spear2Emu.Emulator.Pipeline;

/// <summary>What occupies a stage.</summary>
internal enum Slot : byte
{
    /// <summary>Nothing has arrived yet, after reset or the entry to an interrupt handler.</summary>
    Empty,
    Instruction,

    /// <summary>A wrong-path fetch that a taken jump discarded.</summary>
    JumpBubble,

    /// <summary>Stands in for an instruction while an interrupt is taken.</summary>
    InterruptEntry,
}

/// <summary>Between fetch and decode.</summary>
/// <param name="Word">The word fetched, or <see cref="Memory.CodeMemory.NoCode"/>.</param>
internal readonly record struct DecodeLatch(Slot Slot, uint Pc = 0, int Word = 0);

/// <summary>Between decode and execute: the instruction with what decode read for it.</summary>
/// <param name="Pc">For an interrupt entry, the address to return to.</param>
/// <param name="X">The register file's value for bits 3:0, which forwarding may yet replace; likewise Y for
/// 7:4.</param>
internal readonly record struct ExecuteLatch(
    Slot Slot, uint Pc = 0, Instruction Instruction = default, uint X = 0, uint Y = 0, uint Vector = 0)
{
    public bool HasCode => Instruction.Definition is not null;
}

internal enum Destination : byte
{
    None,
    Register,
    Vector,
}

/// <summary>Between execute and write-back.</summary>
internal readonly record struct WriteBackLatch(Destination Destination, int Index, uint Value);

/// <summary>
/// A state in which one engine can take over from the other, because the latches follow from one address.
/// </summary>
/// <param name="AfterJump">
/// True: decode and execute hold a jump's bubbles, and <paramref name="Pc"/> is fetched next. False: it executes
/// next, and the word after it has been fetched too.
/// </param>
internal readonly record struct Handover(uint Pc, bool AfterJump);
