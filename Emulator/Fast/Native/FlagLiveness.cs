using Spear2Emu.Isa;

namespace Spear2Emu.Emulator.Fast.Native;

/// <summary>For each instruction of a block, whether anything can see the flags that it sets.</summary>
internal sealed class FlagLiveness
{
    public FlagLiveness(Instruction[] body)
    {
        After = new FlagUse[body.Length];
        var use = new FlagUse(AtExit: true, Carry: false);
        for (int i = body.Length - 1; i >= 0; i--)
        {
            After[i] = use;
            InstructionDefinition definition = body[i].Definition;
            if (definition is { SetsFlags: true, Condition: Condition.Always })
            {
                use = default;
            }

            // A load or store leaves the block if its address turns out to be a module's.
            bool mayLeave = definition.IsJump || definition.AccessBytes > 0;
            use = new FlagUse(use.AtExit || mayLeave, use.Carry || definition.ReadsCarry);
        }

        NeedsCarryOnEntry = use.Carry;
    }

    public FlagUse[] After { get; }

    public bool NeedsCarryOnEntry { get; }
}

/// <param name="AtExit">The block may be left before the flags are set again.</param>
/// <param name="Carry">A later instruction of the block may read C.</param>
internal readonly record struct FlagUse(bool AtExit, bool Carry);
