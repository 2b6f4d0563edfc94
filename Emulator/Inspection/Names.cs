using Spear2Emu.Isa;
using Spear2Emu.Loader;
using Spear2Emu.Loader.Debugging;
using Spear2Emu.Memory;

namespace Spear2Emu.Emulator.Inspection;

/// <summary>Calls addresses and instructions what the program calls them.</summary>
internal sealed class Names(ProgramImage program, Func<Instruction, string?, string> spell)
{
    private readonly InstructionSet _isa = InstructionSet.For(program.Width);
    private readonly ElementNames _elements = new(program.Debug.Value);

    /// <summary>Such as <c>loop+2</c>.</summary>
    public string OfCode(uint pc) => program.Symbols.FunctionAt(pc) is not { } function ? $"0x{pc:x}"
        : function.Address == pc ? function.Name
        : $"{function.Name}+{pc - function.Address}";

    /// <summary>
    /// Such as <c>b[2].next</c> where C's types are known. Without them it is <c>b[4]</c>, taking the size of the
    /// access for that of an element, or else <c>b+16</c>.
    /// </summary>
    public string OfAddress(ulong address, int sizeBytes = 0)
    {
        if (address >= AddressSpace.CodeBase)
        {
            return OfCode((uint)((address - AddressSpace.CodeBase) / AddressSpace.InstructionBytes));
        }

        if (_elements.Of((uint)address) is { } element)
        {
            return element;
        }

        if (program.Symbols.VariableAt((uint)address) is not { } variable)
        {
            return $"0x{address:x}";
        }

        ulong offset = address - variable.Address;
        bool isElement = sizeBytes is > 0 and <= sizeof(uint) && variable.Size != sizeBytes
            && offset % (ulong)sizeBytes == 0;
        return isElement ? $"{variable.Name}[{offset / (ulong)sizeBytes}]"
            : offset == 0 ? variable.Name
            : $"{variable.Name}+{offset}";
    }

    public Instruction? Decode(int word) => word == CodeMemory.NoCode ? null : _isa.Decode((ushort)word);

    public string Spell(uint pc, int word) => Decode(word) is { } instruction
        ? spell(instruction, instruction.Operation == Operation.JumpRelative ? TargetOf(pc, instruction) : null)
        : "(no code)";

    // "jmpi 0" is how programs halt, and is known by that spelling.
    private string? TargetOf(uint pc, Instruction jump) =>
        jump.Immediate == 0 ? null : OfCode(pc + (uint)jump.Immediate);
}
