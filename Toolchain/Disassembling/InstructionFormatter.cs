using Spear2Emu.Isa;

namespace Spear2Emu.Toolchain.Disassembling;

/// <summary>Spells one instruction so that it assembles to the same word.</summary>
internal static class InstructionFormatter
{
    /// <summary>Like the original objdump, prints signed fields in decimal and unsigned ones in hexadecimal.</summary>
    /// <param name="target">What to call the target of a <c>jmpi</c>; by default its distance.</param>
    public static string Format(Instruction instruction, string? target = null)
    {
        InstructionDefinition definition = instruction.Definition;
        string head = $"{definition.Mnemonic} r{instruction.X}";
        return definition.Form switch
        {
            _ when !instruction.IsCanonical => $".short 0x{instruction.Word:x4}",
            OperandForm.None => definition.Mnemonic,
            OperandForm.Register => head,
            OperandForm.TwoRegisters => $"{head}, r{instruction.Y}",
            OperandForm.Target => $"{definition.Mnemonic} {target ?? $"{instruction.Immediate}"}",
            _ =>
                definition.ImmediateIsSigned
                    ? $"{head}, {instruction.Immediate}"
                    : $"{head}, 0x{instruction.Immediate:x}",
        };
    }
}
