using Spear2Emu.Isa;

namespace Spear2Emu.Emulator.Fast;

/// <summary>
/// An instruction as the interpreter wants it. Its second operand, address or target is always
/// register <paramref name="Y"/> plus <paramref name="Operand"/>.
/// </summary>
/// <param name="SkipWhen">The value of COND that skips it; 2 if none does.</param>
/// <param name="PointerStep">Bytes by which its frame pointer, which is Y, moves.</param>
internal readonly record struct DecodedInstruction(
    uint Operand, Operation Operation, byte X, byte Y, byte SkipWhen, bool ChecksFetch, byte SizeBytes,
    sbyte PointerStep)
{
    public static DecodedInstruction[] From(Block block, LogPlan fetches, uint mask)
    {
        var decoded = new DecodedInstruction[block.Body.Length];
        for (int i = 0; i < decoded.Length; i++)
        {
            Instruction instruction = block.Body[i];
            InstructionDefinition definition = instruction.Definition;
            (int y, uint operand) = definition.Operation switch
            {
                Operation.LoadFrame or Operation.StoreFrame => (
                    CoreFrame.FirstFramePointer + definition.FramePointer,
                    (uint)(instruction.Immediate * definition.AccessBytes)),
                Operation.JumpRelative => (CoreFrame.ZeroRegister, block.PcOf(i) + instruction.ImmediateOperand),
                Operation.JumpRegister or Operation.Call => (instruction.X, 0u),
                _ => definition.ReadsY ? (instruction.Y, 0u) : (CoreFrame.ZeroRegister, instruction.ImmediateOperand),
            };
            decoded[i] = new DecodedInstruction(
                operand & mask,
                definition.Operation,
                (byte)instruction.X,
                (byte)y,
                SkipWhen: (byte)(!definition.RunsWhen(false) ? 0 : !definition.RunsWhen(true) ? 1 : 2),
                fetches.ChecksFetch(block, block.Bubbles + i),
                (byte)definition.AccessBytes,
                (sbyte)(definition.FrameStep * definition.AccessBytes));
        }

        return decoded;
    }
}
