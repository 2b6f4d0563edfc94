using Spear2Emu.Toolchain.Objects;
using Spear2Emu.Toolchain.Syntax;

namespace Spear2Emu.Toolchain.Assembling;

/// <summary>Parses expressions, and works out at once whatever does not depend on the linker.</summary>
internal sealed class ExpressionParser(ObjectBuilder builder)
{
    public const int MaxDepth = 200;

    private static readonly string[] ByteSelectors = ["lo", "hi", "3rd", "4th"];

    public Expression Parse(Scanner scanner) => Parse(scanner, 0, 0);

    /// <summary>An expression whose value is needed now.</summary>
    public long Number(Scanner scanner, long min = long.MinValue, long max = long.MaxValue)
    {
        SourceLocation location = scanner.Here;
        if (Parse(scanner) is not Constant { Number: var number })
        {
            throw new StatementException(
                location,
                "this value must be known here: it cannot depend on an address or on a symbol defined later.");
        }

        return number >= min && number <= max
            ? number
            : throw new StatementException(location, $"{number} is out of range; it must be {min} to {max}.");
    }

    /// <summary>A further operand, which may be missing or empty.</summary>
    public long? OptionalNumber(Scanner scanner, long min = long.MinValue, long max = long.MaxValue) =>
        scanner.Take(',') && scanner.Peek() != ',' ? Number(scanner, min, max) : null;

    private static Expression Combine(BinaryOperator op, Expression left, Expression right) => (left, right) switch
    {
        (Constant a, Constant b) => new Constant(op.Apply(a.Number, b.Number)),
        (Position a, Position b) when op.Spelling == "-" && a.KnownDistanceFrom(b) is { } distance =>
            new Constant(distance),
        _ => new BinaryExpression(op, left, right),
    };

    private static Expression Combine(string spelling, long left, Expression right) =>
        Combine(BinaryOperator.At(spelling)!, new Constant(left), right);

    private static Expression Use(ObjectSymbol symbol, SourceLocation location)
    {
        symbol.FirstUse ??= location;
        bool mayBeReplaced = symbol.Binding is Binding.Weak or Binding.Common;
        return symbol.Definition is Constant or Position && !mayBeReplaced
            ? symbol.Definition
            : new SymbolReference(symbol);
    }

    private static Constant ParseNumber(string word, SourceLocation location)
    {
        (int radix, int start) = word switch
        {
            ['0', 'x' or 'X', _, ..] => (16, 2),
            ['0', 'b' or 'B', _, ..] => (2, 2),
            ['0', _, ..] => (8, 1),
            _ => (10, 0),
        };
        UInt128 value = 0;
        foreach (char character in word.AsSpan(start))
        {
            int digit = Scanner.DigitValue(character);
            value = (value * (uint)radix) + (uint)digit;
            if (digit >= radix || value > ulong.MaxValue)
            {
                throw new StatementException(location, digit < radix
                    ? $"'{word}' does not fit 64 bits."
                    : $"'{word}' is not a number{(radix == 8 ? ": a leading 0 makes it octal" : "")}.");
            }
        }

        return new Constant((long)(ulong)value);
    }

    private static StatementException TooDeep(Scanner scanner) =>
        new(scanner.Here, $"this expression is nested more than {MaxDepth} deep; split it with '.set'.");

    private Expression Parse(Scanner scanner, int weakerPrecedence, int depth)
    {
        Expression left = Operand(scanner, depth + 1);
        while (BinaryOperator.At(scanner.Rest) is { } operation && operation.Precedence > weakerPrecedence)
        {
            scanner.Position += operation.Spelling.Length;
            left = Combine(operation, left, Parse(scanner, operation.Precedence, depth + 1));
            if (left.Depth > MaxDepth)
            {
                throw TooDeep(scanner);
            }
        }

        return left;
    }

    private Expression Operand(Scanner scanner, int depth)
    {
        if (depth > MaxDepth)
        {
            throw TooDeep(scanner);
        }

        char first = scanner.Peek();
        if (first is '+' or '#' or '-' or '~' or '!')
        {
            scanner.Position++;
            Expression operand = Operand(scanner, depth + 1);
            return first switch
            {
                '-' => Combine("-", 0, operand),
                '~' => Combine("^", -1, operand),
                '!' => Combine("&", 1, Combine("==", 0, operand)),
                _ => operand,
            };
        }

        return first switch
        {
            '(' => Parenthesised(scanner, depth),
            '\'' => new Constant(scanner.Character()),
            _ => WordOperand(scanner, depth),
        };
    }

    private Expression Parenthesised(Scanner scanner, int depth)
    {
        scanner.Expect('(');
        Expression inner = Parse(scanner, 0, depth);
        scanner.Expect(')');
        return inner;
    }

    private Expression WordOperand(Scanner scanner, int depth)
    {
        SourceLocation location = scanner.Here;
        string word = scanner.Word();
        if (scanner.Peek() == '(' && Array.IndexOf(ByteSelectors, word.ToLowerInvariant()) is >= 0 and var index)
        {
            if (index >= builder.Width / 8)
            {
                throw new StatementException(location, $"{word}() needs the 32-bit data path.");
            }

            var selection = new ByteSelection(index, Parenthesised(scanner, depth));
            return selection.Operand is Constant ? new Constant(selection.Evaluate(0)!.Value.Number) : selection;
        }

        return word switch
        {
            "" => throw scanner.Expected("a number or a symbol"),
            "." => builder.Current.Here,
            [>= '0' and <= '9', .., 'b' or 'f'] when word[..^1].All(char.IsAsciiDigit) =>
                Use(builder.Symbols.Numbered(word[..^1], word[^1] == 'f', location), location),
            [>= '0' and <= '9', ..] => ParseNumber(word, location),
            _ => Use(builder.Symbols[word], location),
        };
    }
}
