namespace Spear2Emu.Toolchain.Syntax;

/// <summary>An operator with GNU's precedence, which differs from C's, and GNU's -1 for a true comparison.</summary>
internal sealed record BinaryOperator(string Spelling, int Precedence, Func<long, long, long> Apply)
{
    // Longer spellings come first, so that the first match is the right one.
    private static readonly BinaryOperator[] All =
    [
        new("<<", 6, (a, b) => (ulong)b < 64 ? a << (int)b : 0),
        new(">>", 6, (a, b) => a >> (int)Math.Min((ulong)b, 63)),
        new("==", 3, (a, b) => a == b ? -1 : 0),
        new("!=", 3, (a, b) => a != b ? -1 : 0),
        new("<>", 3, (a, b) => a != b ? -1 : 0),
        new("<=", 3, (a, b) => a <= b ? -1 : 0),
        new(">=", 3, (a, b) => a >= b ? -1 : 0),
        new("&&", 2, (a, b) => a != 0 && b != 0 ? 1 : 0),
        new("||", 1, (a, b) => a != 0 || b != 0 ? 1 : 0),
        new("*", 6, (a, b) => a * b),
        new("/", 6, (a, b) => b == -1 ? -a : a / Divisor(b)),
        new("%", 6, (a, b) => b == -1 ? 0 : a % Divisor(b)),
        new("|", 5, (a, b) => a | b),
        new("&", 5, (a, b) => a & b),
        new("^", 5, (a, b) => a ^ b),
        new("!", 5, (a, b) => a | ~b),
        new("+", 4, (a, b) => a + b),
        new("-", 4, (a, b) => a - b),
        new("<", 3, (a, b) => a < b ? -1 : 0),
        new(">", 3, (a, b) => a > b ? -1 : 0),
    ];

    /// <summary>The operator with which the text starts, or null.</summary>
    public static BinaryOperator? At(ReadOnlySpan<char> text)
    {
        if (text is not ([] or [',' or ')', ..]))
        {
            foreach (BinaryOperator candidate in All)
            {
                if (text.StartsWith(candidate.Spelling))
                {
                    return candidate;
                }
            }
        }

        return null;
    }

    private static long Divisor(long value) => value != 0 ? value : throw new ArithmeticException("division by zero.");
}
