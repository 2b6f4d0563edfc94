using Spear2Emu.Emulator.Inspection;
using Spear2Emu.Isa;
using Spear2Emu.Toolchain.C.Emitting;

namespace Spear2Emu.Cli.Debugger;

/// <summary>
/// Even at -O0, a short arm of an <c>if</c> becomes conditional instructions, which pass through the pipeline whether
/// the arm is taken or not. A user who follows the source must not be stopped in one that is not.
/// </summary>
internal static class Arms
{
    /// <param name="pc">The instruction that executes next.</param>
    public static bool IsInArmNotTaken(this Session session, uint pc)
    {
        if (!session.IsInC(pc))
        {
            return false;
        }

        // An arm may begin by loading a constant into the temporary register, which needs no condition.
        Instruction? next = session.Names.Decode(session.Machine.Code.Read(pc));
        while (next is { X: RegisterMap.Temporary, Definition.Mnemonic: "ldli" or "ldhi" or "ldliu" })
        {
            next = session.Names.Decode(session.Machine.Code.Read(++pc));
        }

        return next?.Definition.RunsWhen((session.Machine.Control.Status & StatusFlags.Cond) != 0) == false;
    }

    public static bool IsInC(this Session session, uint pc) =>
        Path.GetExtension(session.Program.Lines.At(pc)?.File) is ".c" or ".h";
}
