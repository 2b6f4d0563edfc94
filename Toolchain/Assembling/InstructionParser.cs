using System.Globalization;
using Spear2Emu.Isa;
using Spear2Emu.Toolchain.Objects;
using Spear2Emu.Toolchain.Syntax;

namespace Spear2Emu.Toolchain.Assembling;

/// <summary>Assembles instructions and pseudo-instructions.</summary>
internal sealed class InstructionParser
{
    // The original compiler keeps this one free for such uses.
    private const int DefaultScratch = 13;

    private readonly ObjectBuilder _builder;
    private readonly ExpressionParser _expressions;
    private readonly InstructionSet _instructions;
    private readonly ConstantSequence _constants;
    private readonly ScratchRegister _undeclaredScratch = new(DefaultScratch);
    private ScratchRegister _scratch;

    public InstructionParser(ObjectBuilder builder, ExpressionParser expressions)
    {
        (_builder, _expressions, _scratch) = (builder, expressions, _undeclaredScratch);
        (_instructions, _constants) = (InstructionSet.For(builder.Width), new ConstantSequence(builder.Width));
    }

    public SourceLocation? FirstPush { get; private set; }

    public static int? RegisterNumber(string name) => name.ToLowerInvariant() switch
    {
        "rts" => Instruction.LinkRegister,
        "rte" => Instruction.ExceptionRegister,
        ['r', .. var digits] when int.TryParse(digits, NumberStyles.None, null, out int number) && number < 16 =>
            number,
        _ => null,
    };

    public void AddTo(Dictionary<string, StatementHandler> handlers)
    {
        foreach (InstructionDefinition definition in _instructions.Definitions)
        {
            Add(definition.Mnemonic, (scanner, _) => Assemble(definition, scanner));
        }

        Add("li", Load);
        Add("la", Load);
        Add(
            "call", (scanner, _) =>
                _builder.Current.Append(new FunctionCall(scanner.Here, _expressions.Parse(scanner))));
        Add("push", Push);
        Add("pop", (scanner, _) => EmitForEachRegister(scanner, "ldfpz_inc", 0));
        Add("halt", (_, _) => _builder.EmitWord(_instructions.Find("jmpi")!.Encode()));
        handlers[".scratch"] = DeclareScratch;

        void Add(string mnemonic, StatementHandler emit) => handlers[mnemonic] = (scanner, location) =>
        {
            _builder.BeginInstruction(location);
            emit(scanner, location);
        };
    }

    private void Assemble(InstructionDefinition definition, Scanner scanner)
    {
        switch (definition.Form)
        {
            case OperandForm.None:
                _builder.EmitWord(definition.Encode());
                break;
            case OperandForm.Register:
                _builder.EmitWord(definition.Encode(Register(scanner)));
                break;
            case OperandForm.TwoRegisters:
                _builder.EmitWord(definition.Encode(RegisterAndComma(scanner), Register(scanner)));
                break;
            case OperandForm.RegisterAndImmediate:
                int register = RegisterAndComma(scanner);
                SourceLocation location = scanner.Here;
                _builder.EmitWithImmediate(definition, register, _expressions.Parse(scanner), location);
                break;
            default:
                Jump(definition, scanner);
                break;
        }
    }

    private void Jump(InstructionDefinition definition, Scanner scanner)
    {
        SourceLocation location = scanner.Here;
        Expression target = _expressions.Parse(scanner);
        if (target is Constant distance)
        {
            _builder.EmitWord(RelativeJump.EncodeDistance(definition, distance.Number, location, _builder.Diagnostics));
        }
        else
        {
            _builder.Current.Append(new RelativeJump(location, definition, target, _scratch));
        }
    }

    private void Load(Scanner scanner, SourceLocation location)
    {
        int register = RegisterAndComma(scanner);
        SourceLocation operand = scanner.Here;
        Expression value = _expressions.Parse(scanner);
        if (value is not Constant constant)
        {
            _builder.Current.Append(new RegisterLoad(operand, register, value));
            return;
        }

        foreach (ushort word in RegisterLoad.Encode(_constants, _builder.Width, register, new Value(constant.Number)))
        {
            _builder.EmitWord(word);
        }
    }

    private void Push(Scanner scanner, SourceLocation location)
    {
        FirstPush ??= location;
        EmitForEachRegister(scanner, "stfpz_dec", -1);
    }

    private void EmitForEachRegister(Scanner scanner, string mnemonic, int offset)
    {
        do
        {
            _builder.EmitWord(_instructions.Find(mnemonic)!.Encode(Register(scanner), offset));
        }
        while (scanner.Take(','));
    }

    private void DeclareScratch(Scanner scanner, SourceLocation location)
    {
        string name = scanner.Word();
        _scratch = new ScratchRegister(name.Equals("none", StringComparison.OrdinalIgnoreCase)
            ? null
            : RegisterNumber(name) ?? throw new StatementException(location, "'.scratch' takes a register or 'none'."));
    }

    private int RegisterAndComma(Scanner scanner)
    {
        int register = Register(scanner);
        scanner.Expect(',');
        return register;
    }

    private int Register(Scanner scanner)
    {
        int start = scanner.Position;
        if (RegisterNumber(scanner.Word()) is not { } number)
        {
            scanner.Position = start;
            throw scanner.Expected("a register (r0 to r15)");
        }

        if (number == DefaultScratch)
        {
            // A file with its own use for the register must not lose the value without having asked for that.
            _undeclaredScratch.Number = null;
        }

        return number;
    }
}
