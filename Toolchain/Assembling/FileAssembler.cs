using Spear2Emu.Common;
using Spear2Emu.Isa;
using Spear2Emu.Toolchain.Objects;
using Spear2Emu.Toolchain.Reference;
using Spear2Emu.Toolchain.Syntax;

namespace Spear2Emu.Toolchain.Assembling;

/// <summary>Reads the operands of an instruction or directive, and carries it out.</summary>
internal delegate void StatementHandler(Scanner operands, SourceLocation location);

internal static class StatementHandlers
{
    /// <summary>Registers one handler under several names, which blanks separate.</summary>
    public static void AddAll(
        this Dictionary<string, StatementHandler> handlers, string names, StatementHandler handler)
    {
        foreach (string name in names.Split(' '))
        {
            handlers.Add(name, handler);
        }
    }
}

/// <summary>Assembles one file in a single pass; whatever depends on addresses is left to the linker.</summary>
internal sealed class FileAssembler
{
    // Listing controls, and information that has no place in our executables.
    private const string Ignored = ".extern .ident .hidden .protected .internal .stabs .stabn .stabd .func .endfunc "
        + ".list .nolist .title .sbttl .psize .eject .line .version";

    private readonly Dictionary<string, StatementHandler> _handlers = new(StringComparer.OrdinalIgnoreCase);
    private readonly ObjectBuilder _builder;
    private readonly InstructionParser _instructions;
    private readonly SymbolDirectives _symbols;
    private readonly StatementStream _stream;
    private readonly Conditionals _conditionals;
    private readonly Expansions _expansions;

    private FileAssembler(SourceFile source, AssemblerOptions options, Diagnostics diagnostics)
    {
        _builder = new ObjectBuilder(source, options.Width, diagnostics);
        var expressions = new ExpressionParser(_builder);
        _instructions = new InstructionParser(_builder, expressions);
        _symbols = new SymbolDirectives(_builder, expressions);
        _stream = new StatementStream(new StatementSplitter(source, diagnostics).Split(), diagnostics);
        _conditionals = new Conditionals(_builder.Symbols, expressions);
        _expansions = new Expansions(_stream, _conditionals, _builder, expressions, options.Includes);

        _instructions.AddTo(_handlers);
        _symbols.AddTo(_handlers);
        _conditionals.AddTo(_handlers);
        _expansions.AddTo(_handlers);
        new DataDirectives(_builder, expressions).AddTo(_handlers);
        new SectionDirectives(_builder, expressions).AddTo(_handlers);
        _handlers.AddAll(Ignored, (scanner, _) => scanner.TakeRest());
        _handlers.AddAll(".error .err", (scanner, location) =>
            diagnostics.Error(location, scanner.AtEnd ? "the source asks for an error here." : scanner.Text()));
        _handlers[".warning"] = (scanner, location) => diagnostics.Warning(location, scanner.Text());
    }

    public static ObjectFile Assemble(SourceFile source, AssemblerOptions options, Diagnostics diagnostics)
    {
        var assembler = new FileAssembler(source, options, diagnostics);
        while (assembler._stream.Next() is { } statement)
        {
            try
            {
                assembler.Execute(new Scanner(statement));
            }
            catch (StatementException error)
            {
                diagnostics.Error(error.Location, error.Message);
            }
            catch (ArithmeticException error)
            {
                diagnostics.Error(statement.Location, error.Message);
            }
        }

        assembler._conditionals.ReportUnclosed(diagnostics);
        ObjectBuilder built = assembler._builder;
        built.WordData.Report(built.Symbols, diagnostics);
        return new ObjectFile(source.Name, built.Sections, built.Symbols.All, assembler._instructions.FirstPush);
    }

    private void Execute(Scanner scanner)
    {
        SourceLocation location = scanner.Here;
        for (; scanner.Label() is { } label; location = scanner.Here)
        {
            if (_conditionals.IsActive)
            {
                _builder.Symbols.DefineLabel(label, _builder.Current.Here, location);
            }
        }

        if (scanner.AtEnd || scanner.Peek() == '#')
        {
            return;
        }

        string name = scanner.Word();
        if (!_conditionals.IsActive && !_conditionals.Handles(name))
        {
            return;
        }

        if (name is "" or [>= '0' and <= '9', ..])
        {
            throw new StatementException(location, "expected a label, an instruction or a directive. "
                + "Comments start with ';', and '|' means OR only inside parentheses.");
        }

        if (scanner.Take('='))
        {
            _symbols.Assign(name, scanner, location);
        }
        else if (name.StartsWith(".cfi_", StringComparison.Ordinal))
        {
            scanner.TakeRest();
        }
        else if (!_expansions.TryExpandMacro(name, scanner, location))
        {
            StatementHandler handler = _handlers.GetValueOrDefault(name) ?? throw Unknown(name, location);
            handler(scanner, location);
        }

        scanner.ExpectEnd();
    }

    private StatementException Unknown(string name, SourceLocation location)
    {
        if (InstructionSet.For(32).Find(name) is not null)
        {
            return new StatementException(location, $"'{name}' needs the 32-bit data path; use 'ldh' and 'sth' here.");
        }

        if (Translations.For(name) is { } translation)
        {
            return new StatementException(location, $"unknown instruction '{name}'. {translation.Hint}");
        }

        string suggestion = Suggestion.DidYouMean(name, _handlers.Keys.Concat(_expansions.MacroNames));
        return new StatementException(
            location, $"unknown {(name[0] == '.' ? "directive" : "instruction")} '{name}'.{suggestion}");
    }
}
