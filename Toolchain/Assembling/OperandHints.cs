using System.Text.RegularExpressions;
using Spear2Emu.Isa;
using Spear2Emu.Toolchain.Reference;

namespace Spear2Emu.Toolchain.Assembling;

/// <summary>Says how to write an instruction whose operands are wrong, often in the way of another processor.</summary>
internal static partial class OperandHints
{
    // Longer operands are no slip of a beginner, and are not quoted back.
    private const int MostLength = 80;

    public static string For(string mnemonic, string operands, InstructionSet instructions)
    {
        string[] parts = operands.Length > MostLength ? [] : operands.Split(',', StringSplitOptions.TrimEntries);
        ReferenceEntry entry = InstructionReference.Find(mnemonic);
        string form = entry.Form == entry.Example
            ? $"Write '{entry.Form}' alone."
            : $"The form is '{entry.Form}', as in '{entry.Example}'.";
        if (parts.Any(ForeignRegister().IsMatch))
        {
            return $"Registers are named r0 to r15, and none is always zero. {form}";
        }

        InstructionDefinition? definition = instructions.Find(mnemonic);
        return definition is null ? form : Rewrite(definition, parts, instructions) ?? form;
    }

    private static string? Rewrite(InstructionDefinition definition, string[] parts, InstructionSet instructions)
    {
        string name = definition.Mnemonic;
        bool takesRegisters = definition.Form == OperandForm.TwoRegisters;
        if (parts is not [string target, string second, ..] || !IsRegister(target) || parts.Contains(""))
        {
            return null;
        }

        if (takesRegisters && definition.AccessBytes > 0)
        {
            return IsRegister(second) ? null : RewriteAddress(definition, target, string.Join(", ", parts[1..]));
        }

        bool computes = definition.Operation is >= Operation.Add and <= Operation.RotateThroughCarry;
        if (parts is [_, _, string third] && computes && definition.Form != OperandForm.Register && IsRegister(second))
        {
            return RewriteThreeOperands(name, target, second, third);
        }

        if (parts.Length != 2 || !takesRegisters || IsRegister(second))
        {
            return null;
        }

        string constant = second.TrimStart('#');
        InstructionDefinition? twin = instructions.Definitions.FirstOrDefault(each =>
            each is { Form: OperandForm.RegisterAndImmediate, ImmediateUse: ImmediateUse.Value }
            && each.Operation == definition.Operation && each.Condition == definition.Condition);
        return name == "mov" ? $"For a constant, write 'li {target}, {constant}'."
            : twin is not null ? $"For a constant, write '{twin.Mnemonic} {target}, {constant}'."
            : $"'{name}' takes no constant: write 'li {Spare(target)}, {constant}' and then "
                + $"'{name} {target}, {Spare(target)}'.";
    }

    private static string RewriteThreeOperands(string name, string target, string first, string second)
    {
        const string Rule = "The first operand is also the destination";
        string spare = Spare(target, first);
        return IsSame(target, first) ? $"{Rule}: write '{name} {target}, {second}'."
            : IsSame(target, second)
                ? $"{Rule}: write 'mov {spare}, {first}', '{name} {spare}, {second}' and then 'mov {target}, {spare}'."
            : $"{Rule}: write 'mov {target}, {first}' and then '{name} {target}, {second}'.";
    }

    private static string RewriteAddress(InstructionDefinition definition, string value, string address)
    {
        const string Rule = "The address is one register, without offset or brackets";
        Match match = OffsetAndBase().Match(address);
        string pointer = match.Groups["base"].Value;
        string offset = match.Groups["offset"].Value.Trim().TrimStart('#', '+');

        // A load can build the address in the register that it overwrites anyway.
        string spare = definition.IsLoad ? value : Spare(value, pointer);
        string access = $"'{definition.Mnemonic} {value}, {spare}'";
        return !match.Success ? $"{Rule}: write 'la {spare}, {address}' and then {access}."
            : offset is "" or "0" ? $"{Rule}: write '{definition.Mnemonic} {value}, {pointer}'."
            : $"{Rule}: write 'mov {spare}, {pointer}', 'addi {spare}, {offset}' and then {access}.";
    }

    private static bool IsRegister(string text) => InstructionParser.RegisterNumber(text) is not null;

    private static bool IsSame(string one, string other) =>
        InstructionParser.RegisterNumber(one) == InstructionParser.RegisterNumber(other);

    private static string Spare(params string[] taken) =>
        ((string[])["r12", "r11", "r10"]).First(register => !taken.Any(each => IsSame(each, register)));

    [GeneratedRegex(@"(^|\()(\$\w+|[xats]\d\d?|zero|ra|sp)\)?$", RegexOptions.IgnoreCase)]
    private static partial Regex ForeignRegister();

    [GeneratedRegex(
        @"^((?<offset>[^()]*)\(\s*(?<base>r\d+)\s*\)|\[\s*(?<base>r\d+)\s*,?(?<offset>[^\]]*)\])$",
        RegexOptions.IgnoreCase)]
    private static partial Regex OffsetAndBase();
}
