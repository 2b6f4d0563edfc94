using System.Numerics;
using Spear2Emu.Toolchain.Objects;
using Spear2Emu.Toolchain.Syntax;

namespace Spear2Emu.Toolchain.Assembling;

/// <summary>The directives that define and describe symbols and source lines.</summary>
internal sealed class SymbolDirectives(ObjectBuilder builder, ExpressionParser expressions)
{
    private readonly HashSet<string> _declaredLocal = [];
    private readonly Dictionary<long, string> _files = [];

    public void AddTo(Dictionary<string, StatementHandler> handlers)
    {
        handlers.AddAll(".global .globl", (scanner, _) => ForEachSymbol(scanner, symbol =>
            symbol.Binding = symbol.Binding == Binding.Local ? Binding.Global : symbol.Binding));
        handlers[".weak"] = (scanner, _) => ForEachSymbol(scanner, symbol => symbol.Binding = Binding.Weak);
        handlers[".local"] = (scanner, _) => ForEachSymbol(scanner, symbol =>
        {
            symbol.Binding = Binding.Local;
            _declaredLocal.Add(symbol.Name);
        });
        handlers.AddAll(".equ .set", (scanner, location) => Assign(NameAndComma(scanner), scanner, location));
        handlers[".equiv"] = (scanner, location) =>
            builder.Symbols.Define(NameAndComma(scanner), expressions.Parse(scanner), location);
        handlers[".comm"] = (scanner, location) => Reserve(scanner, location, isShared: true);
        handlers[".lcomm"] = (scanner, location) => Reserve(scanner, location, isShared: false);
        handlers[".type"] = (scanner, _) => DeclareType(scanner);
        handlers[".size"] = (scanner, _) => builder.Symbols[NameAndComma(scanner)].Size = expressions.Parse(scanner);
        handlers[".file"] = (scanner, _) => DeclareFile(scanner);
        handlers[".loc"] = DeclareLine;
    }

    /// <summary>Gives a name the value that comes next. The name <c>.</c> moves the current position.</summary>
    public void Assign(string name, Scanner scanner, SourceLocation location)
    {
        Expression value = expressions.Parse(scanner);
        if (name == ".")
        {
            builder.EmitPadding(new OriginPadding(location, [0], builder.Current, value));
        }
        else
        {
            builder.Symbols.Assign(name, value, location);
        }
    }

    private static string NameAndComma(Scanner scanner)
    {
        string name = scanner.Name();
        scanner.Expect(',');
        return name;
    }

    private void ForEachSymbol(Scanner scanner, Action<ObjectSymbol> change) =>
        scanner.ForEachItem(() => change(builder.Symbols[scanner.Name()]));

    private void Reserve(Scanner scanner, SourceLocation location, bool isShared)
    {
        string name = NameAndComma(scanner);
        long size = expressions.Number(scanner, 0, uint.MaxValue);
        long alignment = scanner.Take(',')
            ? DataDirectives.Boundary(scanner, expressions)
            : 1 << BitOperations.Log2((ulong)Math.Clamp(size, 1, 8));
        ObjectSymbol symbol = builder.Symbols.Define(name, builder.Reserve(size, alignment, location), location);
        symbol.Size = new Constant(size);
        if (isShared && !_declaredLocal.Contains(name))
        {
            symbol.Binding = Binding.Common;
        }
    }

    private void DeclareType(Scanner scanner)
    {
        ObjectSymbol symbol = builder.Symbols[scanner.Name()];
        scanner.Take(',');
        SourceLocation location = scanner.Here;
        symbol.IsFunction = scanner.TakeRest().Trim('@', '%', '#', '"') switch
        {
            "function" or "STT_FUNC" => true,
            "object" or "STT_OBJECT" or "notype" or "STT_NOTYPE" or "common" => false,
            _ => throw new StatementException(location, "expected '@function', '@object' or '@notype'."),
        };
    }

    private void DeclareFile(Scanner scanner)
    {
        long? number = scanner.Peek() == '"' ? null : expressions.Number(scanner, 0);
        string name = scanner.Text();
        if (number is not null)
        {
            _files[number.Value] = name;
            builder.LinesAreDeclared = true;
        }
    }

    private void DeclareLine(Scanner scanner, SourceLocation location)
    {
        long number = expressions.Number(scanner, 0);
        string file = _files.GetValueOrDefault(number)
            ?? throw new StatementException(
                location, $"file {number} has no name; add '.file {number} \"NAME\"' above.");
        builder.DeclareLine(file, (int)expressions.Number(scanner, 0, int.MaxValue));
        scanner.TakeRest();
    }
}
