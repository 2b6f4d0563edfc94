using Spear2Emu.Common.Metrics;

namespace Spear2Emu.Emulator.Running;

internal sealed class CoreCounters(CounterBank bank)
{
    /// <summary>Includes those that their condition skipped.</summary>
    public Counter Instructions { get; } = bank.Create("instructions");

    public Counter TakenJumps { get; } = bank.Create("taken_jumps");

    /// <summary>Cycles in which execute held a slot that a taken jump had discarded.</summary>
    public Counter JumpBubbles { get; } = bank.Create("jump_bubbles");

    public Counter Interrupts { get; } = bank.Create("interrupts");
}
