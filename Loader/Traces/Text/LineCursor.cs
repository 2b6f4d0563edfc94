using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;

namespace Spear2Emu.Loader.Traces.Text;

/// <summary>
/// Reads the fields of a text trace, and throws <see cref="FormatException"/> at a wrong one. The text ends with a
/// line break and then <see cref="Padding"/> bytes, so no step has to look for its end.
/// </summary>
internal ref struct LineCursor(ReadOnlySpan<byte> text)
{
    public const int Padding = 32;

    private readonly ReadOnlySpan<byte> _text = text;

    public int Position { get; set; }

    public readonly byte Next => _text[Position];

    public readonly bool IsAtLineEnd => Next is (byte)'\n' or (byte)'\r';

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void SkipBlanks()
    {
        while (Next is (byte)' ' or (byte)'\t')
        {
            Position++;
        }
    }

    /// <summary>A field of one character, in lower case; or 0 if the field is longer.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public char Letter()
    {
        byte letter = _text[Position++];
        return Next <= ' ' && letter > ' ' ? (char)(letter >= 'A' ? letter | 0x20 : letter) : '\0';
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public ulong Hex(string what)
    {
        if (!TryHex(out ulong value))
        {
            throw NoHex(what);
        }

        return value;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public bool TryHex(out ulong value)
    {
        SkipBlanks();
        if ((_text[Position + 1] | 0x20) == 'x' && Next == '0')
        {
            Position += 2;
        }

        int count = HexDigits.Parse(Vector128.Create(_text.Slice(Position, HexDigits.Max)), out value);
        Position += count;
        return count > 0 && Next is <= (byte)' ' or (byte)',';
    }

    /// <summary>A comma and a decimal number, which stops growing once it is too large for any size.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public bool TrySizeAfterComma(out ulong value)
    {
        SkipBlanks();
        bool hasComma = Next == ',';
        Position += hasComma ? 1 : 0;
        SkipBlanks();
        int start = Position;
        for (value = 0; char.IsAsciiDigit((char)Next); Position++)
        {
            value = Math.Min((10 * value) + Next - '0', uint.MaxValue);
        }

        return hasComma && Position > start;
    }

    /// <summary>The rest of the line, without its break.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public ReadOnlySpan<byte> TakeLine()
    {
        int start = Position;
        SkipRestOfLine();
        return _text[start..Position];
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void SkipRestOfLine()
    {
        if (Next != '\n')
        {
            Position += _text[Position..].IndexOfAny((byte)'\n', (byte)'\r');
        }
    }

    /// <summary>Steps over the line break. Only a comment may come before it.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void EndLine()
    {
        if (Next != '\n')
        {
            SkipBlanks();
            if (!IsAtLineEnd && Next != '#')
            {
                throw new FormatException("there is more on the line than a record has");
            }

            SkipRestOfLine();
            Position += Next == '\r' && _text[Position + 1] == '\n' ? 1 : 0;
        }

        Position++;
    }

    private static FormatException NoHex(string what) =>
        new($"the {what} must be a hexadecimal number of at most 16 digits");
}
