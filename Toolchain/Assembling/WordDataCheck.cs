using Spear2Emu.Isa;
using Spear2Emu.Toolchain.Objects;
using Spear2Emu.Toolchain.Syntax;

namespace Spear2Emu.Toolchain.Assembling;

/// <summary>
/// Warns when <c>ldw</c> or <c>stw</c> uses data that <c>.word</c> declares, which has 32 bits in the assemblers of
/// RISC-V and MIPS, but 16 here. It follows addresses through the registers in the order of the text.
/// </summary>
internal sealed class WordDataCheck
{
    private readonly HashSet<Position> _words = [];
    private readonly Expression?[] _pointsInto = new Expression?[16];
    private readonly List<(Expression Label, string Mnemonic, SourceLocation Location)> _uses = [];

    public void NoteWords(Position start) => _words.Add(start);

    public void NoteLoad(int register, Expression value) => _pointsInto[register] = LabelIn(value);

    public void ForgetRegisters() => Array.Clear(_pointsInto);

    public void NoteInstruction(Instruction instruction, SourceLocation location)
    {
        InstructionDefinition definition = instruction.Definition;
        Expression? second = definition.Form == OperandForm.TwoRegisters ? _pointsInto[instruction.Y] : null;
        if (definition.AccessBytes == sizeof(uint) && second is not null)
        {
            _uses.Add((second, definition.Mnemonic, location));
        }

        if (definition.IsJump && definition.Operation != Operation.JumpRelative)
        {
            ForgetRegisters();
        }
        else if (definition.WritesX)
        {
            _pointsInto[instruction.X] = definition.Operation switch
            {
                Operation.Move => second,
                Operation.Add => _pointsInto[instruction.X] ?? second,
                Operation.Subtract when second is null => _pointsInto[instruction.X],
                _ => null,
            };
        }
    }

    /// <summary>Call it at the end of the file, since data often follows the code.</summary>
    public void Report(SymbolScope symbols, Diagnostics diagnostics)
    {
        Dictionary<Position, string> names = [];
        foreach (ObjectSymbol symbol in _words.Count > 0 ? symbols.All : [])
        {
            if (symbol.Definition is Position start && _words.Contains(start))
            {
                names[start] = symbol.Name;
            }
        }

        foreach ((Expression label, string mnemonic, SourceLocation location) in _uses)
        {
            Expression? definition = label is SymbolReference reference ? reference.Symbol.Definition : label;
            if (definition is Position start && names.TryGetValue(start, out string? name))
            {
                diagnostics.Warning(
                    location,
                    $"'{mnemonic}' moves 32 bits, but '{name}' is declared with '.word', which has 16; "
                    + $"declare it with '.long', or use '{mnemonic[..2]}h'.");
            }
        }
    }

    private static Expression? LabelIn(Expression value) => value switch
    {
        SymbolReference or Position => value,
        BinaryExpression { Operator.Spelling: "+" or "-", Right: Constant } sum => LabelIn(sum.Left),
        _ => null,
    };
}
