using Spear2Emu.Caches.Description;
using Spear2Emu.Caches.Variation;
using Spear2Emu.Isa;
using Spear2Emu.Loader;
using Spear2Emu.Memory;

namespace Spear2Emu.Emulator.Running;

/// <summary>Finds a linked program's jumps. Instructions have no spare bits, so hints form a side table.</summary>
internal static class JumpScan
{
    /// <returns>Null if there is no program, or the hierarchy has no use for it.</returns>
    public static ProgramFlow? For(HierarchyDescription hierarchy, ProgramImage? program) =>
        program is not null && hierarchy.NeedsProgram ? Of(program) : null;

    public static ProgramFlow Of(ProgramImage program)
    {
        var isa = InstructionSet.For(program.Width);
        uint pcMask = new Alu(program.Width).Mask;
        List<(ulong, ulong)> code = [];
        Dictionary<ulong, Jump> jumps = [];
        foreach ((uint start, ushort[] words) in program.Code)
        {
            code.Add((AddressSpace.OfInstruction(start), AddressSpace.OfInstruction(start + (uint)words.Length)));
            for (uint pc = start; pc - start < words.Length; pc++)
            {
                Instruction instruction = isa.Decode(words[pc - start]);
                if (instruction.Operation is >= Operation.JumpRelative and <= Operation.ReturnFromException)
                {
                    ulong? target = instruction.Operation == Operation.JumpRelative
                        ? AddressSpace.OfInstruction((pc + (uint)instruction.Immediate) & pcMask)
                        : null;
                    jumps[AddressSpace.OfInstruction(pc)] =
                        new Jump(target, instruction.Definition.Condition != Condition.Always);
                }
            }
        }

        return new ProgramFlow(code, jumps)
        {
            AddedBytes = program.Symbols.Find(ProgramFlow.GrowthSymbol)?.Address ?? 0,
            Chip = program.Symbols.Find(ProgramFlow.ChipSymbol)?.Address,
        };
    }
}
