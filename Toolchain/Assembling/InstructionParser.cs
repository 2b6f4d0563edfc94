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
            Add(definition.Mnemonic, (scanner, location) => Assemble(definition, scanner, location));
        }

        Add("li", Load);
        Add("la", Load);
        Add("call", Call);
        Add("push", Push);
        Add("pop", (scanner, _) => EmitForEachRegister(scanner, "ldfpz_inc", 0));
        Add("halt", (_, _) => _builder.EmitWord(_instructions.Find("jmpi")!.Encode()));
        handlers[".scratch"] = DeclareScratch;

        void Add(string mnemonic, StatementHandler emit) => handlers[mnemonic] = (scanner, location) =>
        {
            _builder.BeginInstruction(location);
            int start = scanner.Position;
            try
            {
                emit(scanner, location);
                scanner.ExpectEnd();
            }
            catch (StatementException error)
            {
                scanner.Position = start;
                string hint = OperandHints.For(mnemonic, scanner.TakeRest(), _instructions);
                throw new StatementException(error.Location, $"{error.Message} {hint}");
            }
        };
    }

    private void Assemble(InstructionDefinition definition, Scanner scanner, SourceLocation location)
    {
        ushort word = definition.Encode();
        switch (definition.Form)
        {
            case OperandForm.None:
                _builder.EmitWord(word);
                break;
            case OperandForm.Register:
                word = definition.Encode(Register(scanner));
                _builder.EmitWord(word);
                break;
            case OperandForm.TwoRegisters:
                word = definition.Encode(RegisterAndComma(scanner), Register(scanner));
                _builder.EmitWord(word);
                break;
            case OperandForm.RegisterAndImmediate:
                int register = RegisterAndComma(scanner);
                SourceLocation operand = scanner.Here;
                word = definition.Encode(register);
                _builder.EmitWithImmediate(definition, register, Number(scanner), operand);
                break;
            default:
                Jump(definition, scanner);
                break;
        }

        _builder.WordData.NoteInstruction(new Instruction(definition, word), location);
    }

    /// <summary>The linker would find a register out too, but could no longer say what to write instead.</summary>
    private Expression Number(Scanner scanner)
    {
        int start = scanner.Position;
        string word = scanner.Word();
        bool isRegister = RegisterNumber(word) is not null && scanner.Peek() == ',';
        scanner.Position = start;
        if (isRegister)
        {
            throw scanner.Expected("a number");
        }

        return _expressions.Parse(scanner);
    }

    private void Call(Scanner scanner, SourceLocation location)
    {
        _builder.Current.Append(new FunctionCall(scanner.Here, _expressions.Parse(scanner)));
        _builder.WordData.ForgetRegisters();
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
        _builder.WordData.NoteLoad(register, value);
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
            InstructionDefinition definition = _instructions.Find(mnemonic)!;
            ushort word = definition.Encode(Register(scanner), offset);
            _builder.EmitWord(word);
            _builder.WordData.NoteInstruction(new Instruction(definition, word), scanner.Here);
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
