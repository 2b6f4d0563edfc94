using Spear2Emu.Toolchain.Syntax;

namespace Spear2Emu.Toolchain.Objects;

/// <summary>A number, and what it was made from, since that decides whether it is halved.</summary>
/// <param name="Number">Addresses count bytes, in code too.</param>
/// <param name="Code">Code labels added, less those subtracted.</param>
/// <param name="Data">Data labels added, less those subtracted.</param>
/// <param name="IsDerived">It comes from another file, or from an address by more than adding.</param>
internal readonly record struct Value(long Number, int Code = 0, int Data = 0, bool IsDerived = false)
{
    public bool IsCodeAddress => Code == 1;

    public bool IsAddress => Code != 0 || Data != 0;

    /// <summary>What a register or a data word holds: a code address counts instructions there.</summary>
    public long Pointer => IsCodeAddress ? Halved() : Number;

    /// <summary>What <c>lo()</c> to <c>4th()</c> take apart. The original assembler halves constants as well.</summary>
    public long ForByteSelection => IsAddress || IsDerived ? Pointer : Halved();

    private long Halved() => Number % 2 == 0
        ? Number / 2
        : throw new ArithmeticException(IsCodeAddress
            ? "this code address is odd, but instructions are two bytes long."
            : "lo(), hi(), 3rd() and 4th() halve a constant, so it must be even; to load a constant, use 'li'.");
}

/// <summary>Evaluation throws an <see cref="ArithmeticException"/> whose message is meant for the user.</summary>
internal abstract record Expression
{
    /// <summary>Null when a symbol is undefined, which has been reported already.</summary>
    /// <param name="pass">Changes whenever addresses do.</param>
    public abstract Value? Evaluate(int pass);

    public virtual int Depth => 1;
}

internal sealed record Constant(long Number) : Expression
{
    public override Value? Evaluate(int pass) => new Value(Number);
}

/// <summary>A place in a section.</summary>
internal sealed record Position(Fragment Fragment, int Offset) : Expression
{
    public long Address => Fragment.Address + Offset;

    public override Value? Evaluate(int pass) =>
        Fragment.Section.Kind == SectionKind.Code ? new Value(Address, Code: 1) : new Value(Address, Data: 1);

    /// <summary>The bytes from <paramref name="other"/> to here, if linking cannot change that.</summary>
    public long? KnownDistanceFrom(Position other) => Fragment.Anchor == other.Fragment.Anchor
        ? Fragment.AnchorOffset + Offset - other.Fragment.AnchorOffset - other.Offset
        : null;
}

/// <summary>A data address that the linker works out, such as <c>_end</c>.</summary>
internal sealed record ProvidedAddress(Func<long> Address) : Expression
{
    public override Value? Evaluate(int pass) => new Value(Address(), Data: 1);
}

internal sealed record SymbolReference(ObjectSymbol Symbol) : Expression
{
    public override Value? Evaluate(int pass) => Symbol.Evaluate(pass);
}

/// <summary><c>lo()</c>, <c>hi()</c>, <c>3rd()</c> or <c>4th()</c>.</summary>
internal sealed record ByteSelection(int Index, Expression Operand) : Expression
{
    public override int Depth { get; } = Operand.Depth + 1;

    public override Value? Evaluate(int pass) =>
        Operand.Evaluate(pass) is { } value ? new Value((value.ForByteSelection >> (8 * Index)) & 0xFF) : null;
}

internal sealed record BinaryExpression(BinaryOperator Operator, Expression Left, Expression Right) : Expression
{
    public override int Depth { get; } = Math.Max(Left.Depth, Right.Depth) + 1;

    public override Value? Evaluate(int pass)
    {
        if (Left.Evaluate(pass) is not { } left || Right.Evaluate(pass) is not { } right)
        {
            return null;
        }

        long number = Operator.Apply(left.Number, right.Number);
        bool isDerived = left.IsDerived || right.IsDerived;
        int sign = Operator.Spelling switch { "+" => 1, "-" => -1, _ => 0 };
        return sign == 0
            ? new Value(number, IsDerived: isDerived || left.IsAddress || right.IsAddress)
            : new Value(number, left.Code + (sign * right.Code), left.Data + (sign * right.Data), isDerived);
    }
}
