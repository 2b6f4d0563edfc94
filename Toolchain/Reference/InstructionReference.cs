using Spear2Emu.Isa;

namespace Spear2Emu.Toolchain.Reference;

/// <param name="Form">Such as "addi rX, s6".</param>
/// <param name="Encoding">The 16 bits, with x, y and n for the operands. Empty for a pseudo-instruction.</param>
/// <param name="Word">What the example assembles to, in hexadecimal.</param>
internal sealed record ReferenceEntry(
    string Group, string Mnemonic, string Form, string Encoding, string Effect, string Example, string Word);

/// <summary>Describes each row of the instruction table, for the manual, the lab and the assembler's errors.</summary>
internal static class InstructionReference
{
    public const string Legend =
        "rX and rY are r0 to r15. sN and uN are a signed and an unsigned constant n of N bits. "
        + "In an encoding, x, y and n stand for their bits. A compare sets the flag COND: an instruction that ends in "
        + "_ct runs only if it is true, and one that ends in _cf only if it is false. Arithmetic, logic, shifts and "
        + "compares also set Z, N, C and V. Data is declared with .byte, .word (16 bits) and .long (32 bits).";

    private const string Pseudo = "Pseudo-instructions";

    private static readonly ReferenceEntry[] PseudoInstructions =
    [
        new(Pseudo, "li", "li rX, VALUE", "", "rX = VALUE, in 1 to 6 instructions", "li r1, 1000", ""),
        new(Pseudo, "la", "la rX, LABEL", "", "rX = the label's address", "la r1, there", ""),
        new(Pseudo, "call", "call LABEL", "", "r14 = the return address; jumps to the label", "call there", ""),
        new(Pseudo, "push", "push rX, ...", "", "stores each on the stack of frame pointer Z", "push r1, r14", ""),
        new(Pseudo, "pop", "pop rX, ...", "", "loads each from that stack", "pop r14, r1", ""),
        new(Pseudo, "halt", "halt", "", "ends the run, with the exit code in r1", "halt", ""),
    ];

    /// <summary>For the 32-bit data path, by group. Each instruction is followed by its variants.</summary>
    public static IReadOnlyList<ReferenceEntry> All { get; } =
    [
        .. InstructionSet.For(32).Definitions.OrderBy(definition => definition.Operation).Select(Describe),
        .. PseudoInstructions,
    ];

    public static ReferenceEntry Find(string mnemonic) => All.First(entry => entry.Mnemonic == mnemonic);

    private static ReferenceEntry Describe(InstructionDefinition definition)
    {
        const int ExampleX = 1;
        const int ExampleY = 2;
        int number = definition.Form == OperandForm.Target ? -3 : 3;
        string immediate = $"{(definition.ImmediateIsSigned ? 's' : 'u')}{definition.ImmediateBits}";
        (string form, string example) = definition.Form switch
        {
            OperandForm.Register => (" rX", $" r{ExampleX}"),
            OperandForm.TwoRegisters => (" rX, rY", $" r{ExampleX}, r{ExampleY}"),
            OperandForm.RegisterAndImmediate => ($" rX, {immediate}", $" r{ExampleX}, {number}"),
            OperandForm.Target => ($" LABEL or {immediate}", $" {number}"),
            _ => ("", ""),
        };
        string condition = definition.Condition switch
        {
            Condition.IfTrue => "if COND: ",
            Condition.IfFalse => "unless COND: ",
            _ => "",
        };
        string name = definition.Mnemonic;
        string width = InstructionSet.For(16).Find(name) is null ? " (32-bit data path only)" : "";
        ushort word = definition.Encode(ExampleX, definition.Form == OperandForm.TwoRegisters ? ExampleY : number);
        return new ReferenceEntry(
            GroupOf(definition.Operation), name, name + form, EncodingOf(definition),
            condition + EffectOf(definition) + width, name + example, $"{word:x4}");
    }

    private static string EncodingOf(InstructionDefinition definition)
    {
        int xBits = definition.Encode(-1, 0) ^ definition.Opcode;
        int secondBits = definition.Encode(0, -1) ^ definition.Opcode;
        char Letter(int bit) => (xBits >> bit & 1) != 0 ? 'x'
            : (secondBits >> bit & 1) != 0 ? (definition.Form == OperandForm.TwoRegisters ? 'y' : 'n')
            : (char)('0' + (definition.Opcode >> bit & 1));
        IEnumerable<char> letters = Enumerable.Range(0, 16).Reverse().Select(Letter);
        return string.Join(' ', letters.Chunk(4).Select(nibble => new string(nibble)));
    }

    private static string GroupOf(Operation operation) => operation switch
    {
        <= Operation.LoadLowByte => "Moves and constants",
        <= Operation.Negate => "Arithmetic and logic",
        <= Operation.RotateThroughCarry => "Shifts",
        <= Operation.BitTest => "Compares",
        <= Operation.Store => "Loads and stores",
        <= Operation.StoreFrame => "Through frame pointers",
        <= Operation.Call => "Jumps",
        _ => "Exceptions and others",
    };

    private static string EffectOf(InstructionDefinition definition)
    {
        string second = definition.Form == OperandForm.TwoRegisters ? "rY" : "n";
        string unit = definition.AccessBytes switch { 1 => "byte", 2 => "16 bits", _ => "32 bits" };
        char pointer = "WXYZ"[definition.FramePointer];
        string frame = $"the word n words after frame pointer {pointer}";
        string step = definition.FrameStep == 0
            ? ""
            : $"; then {pointer} moves {(definition.FrameStep > 0 ? "up" : "down")} a word";
        return definition.Operation switch
        {
            Operation.Move => $"rX = {second}",
            Operation.LoadHigh => "rX = n × 256 + the low byte of rX",
            Operation.LoadLowByte => "the low byte of rX = n",
            Operation.Add => $"rX = rX + {second}",
            Operation.AddWithCarry => "rX = rX + rY + C",
            Operation.Subtract => "rX = rX - rY",
            Operation.SubtractWithBorrow => "rX = rX - rY - C",
            Operation.And when definition.ImmediateUse != ImmediateUse.Value => "clears bit n of rX",
            Operation.Or when definition.ImmediateUse != ImmediateUse.Value => "sets bit n of rX",
            Operation.And => "rX = rX AND rY",
            Operation.Or => "rX = rX OR rY",
            Operation.Xor => "rX = rX XOR rY",
            Operation.Not => "inverts each bit of rX",
            Operation.Negate => "rX = -rX",
            Operation.ShiftLeft => $"shifts rX left by {second} bits",
            Operation.ShiftRight => $"shifts rX right by {second} bits, filling with zeros",
            Operation.ShiftRightArithmetic => $"shifts rX right by {second} bits, keeping its sign",
            Operation.RotateThroughCarry => "rotates rX right by a bit, through C",
            Operation.CompareEqual => $"COND = rX equals {second}",
            Operation.CompareLess => $"COND = rX < {second}, signed",
            Operation.CompareGreater => $"COND = rX > {second}, signed",
            Operation.CompareLessUnsigned => "COND = rX < rY, unsigned",
            Operation.CompareGreaterUnsigned => "COND = rX > rY, unsigned",
            Operation.BitTest => "COND = bit n of rX",
            Operation.LoadUnsigned when definition.AccessBytes == sizeof(uint) => "rX = the 32 bits at address rY",
            Operation.LoadSigned => $"rX = the {unit} at address rY, signed",
            Operation.LoadUnsigned => $"rX = the {unit} at address rY, unsigned",
            Operation.Store => $"the {unit} at address rY = rX",
            Operation.LoadFrame => $"rX = {frame}{step}",
            Operation.StoreFrame => $"{frame} = rX{step}",
            Operation.JumpRelative => "jumps to the label, or n instructions on from this one",
            Operation.JumpRegister when definition.Form == OperandForm.None => "returns: jumps to the address in r14",
            Operation.JumpRegister => "jumps to the address in rX",
            Operation.Call => "r14 = the return address; jumps to the address in rX",
            Operation.Trap => "saves the status; r15 = the return address; jumps to vector 16 + n",
            Operation.ReturnFromException => "restores the status, and jumps to the address in r15",
            Operation.LoadVector => "rX = exception vector n; -16 to -1 are 16 to 31",
            Operation.StoreVector => "exception vector n = rX",
            Operation.Nop => "does nothing",
            Operation.Illegal => "raises interrupt line 15, as any illegal instruction does",
            _ => throw new ArgumentOutOfRangeException(nameof(definition), definition.Operation, "Describe it here."),
        };
    }
}
