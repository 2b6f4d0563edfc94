using System.Text;

namespace Spear2Emu.Toolchain.Syntax;

/// <summary>Reads one statement from left to right, skipping blanks between its parts.</summary>
internal sealed class Scanner(Statement statement)
{
    private readonly string _text = statement.Text;

    public int Position { get; set; }

    public bool AtEnd => Rest.IsEmpty;

    public ReadOnlySpan<char> Rest
    {
        get
        {
            while (Position < _text.Length && char.IsWhiteSpace(_text[Position]))
            {
                Position++;
            }

            return _text.AsSpan(Position);
        }
    }

    /// <summary>The place of the next part.</summary>
    public SourceLocation Here => Rest.Length == _text.Length
        ? statement.Location
        : statement.Location with { Column = statement.Location.Column + Position };

    public static bool IsWordCharacter(char character) =>
        char.IsLetterOrDigit(character) || character is '_' or '.' or '$';

    public static int WordLength(ReadOnlySpan<char> text)
    {
        int length = 0;
        while (length < text.Length && IsWordCharacter(text[length]))
        {
            length++;
        }

        return length;
    }

    /// <summary>
    /// The length of the string or character constant with which the text starts; it ends with its line.
    /// </summary>
    public static int QuotedLength(ReadOnlySpan<char> text)
    {
        int length = 1;
        while (length < text.Length && text[length] != '\n')
        {
            char character = text[length++];
            if (character == '\\' && length < text.Length && text[length] != '\n')
            {
                length++;
            }

            if (text[0] == '\'')
            {
                length += character == '\\' ? WordLength(text[length..]) : 0;
                return text[length..].StartsWith('\'') ? length + 1 : length;
            }

            if (character == '"')
            {
                break;
            }
        }

        return length;
    }

    public char Peek() => Rest is [var next, ..] ? next : '\n';

    public bool Take(char expected)
    {
        bool found = Peek() == expected;
        Position += found ? 1 : 0;
        return found;
    }

    public void Expect(char expected)
    {
        if (!Take(expected))
        {
            throw Expected($"'{expected}'");
        }
    }

    public void ExpectEnd()
    {
        if (!AtEnd)
        {
            throw Expected("the end of the statement");
        }
    }

    /// <summary>A name or a number; empty if neither comes next.</summary>
    public string Word()
    {
        int length = WordLength(Rest);
        Position += length;
        return _text.Substring(Position - length, length);
    }

    public string Name() => char.IsAsciiDigit(Peek()) || !IsWordCharacter(Peek()) ? throw Expected("a name") : Word();

    /// <summary>The next label, if one comes next.</summary>
    public string? Label()
    {
        ReadOnlySpan<char> rest = Rest;
        int length = WordLength(rest);
        if (length == 0 || !rest[length..].TrimStart().StartsWith(':'))
        {
            return null;
        }

        string name = Word();
        Take(':');
        return name;
    }

    public string TakeRest()
    {
        string rest = Rest.TrimEnd().ToString();
        Position = _text.Length;
        return rest;
    }

    /// <summary>Calls <paramref name="readItem"/> for each item of a list with commas, which may be empty.</summary>
    public void ForEachItem(Action readItem)
    {
        for (bool more = !AtEnd; more; more = Take(','))
        {
            readItem();
        }
    }

    public string Text() => Encoding.UTF8.GetString([.. StringBytes()]);

    public List<byte> StringBytes()
    {
        SourceLocation start = Here;
        if (!Take('"'))
        {
            throw Expected("a string in double quotes");
        }

        List<byte> bytes = [];
        while (Position < _text.Length && _text[Position] != '"')
        {
            if (_text[Position] == '\\')
            {
                bytes.Add(Escape());
                continue;
            }

            int length = _text.AsSpan(Position).IndexOfAny('"', '\\') is >= 0 and var end
                ? end
                : _text.Length - Position;
            bytes.AddRange(Encoding.UTF8.GetBytes(_text, Position, length));
            Position += length;
        }

        return Take('"') ? bytes : throw new StatementException(start, "this string is never closed; add '\"'.");
    }

    /// <summary>A character constant, whose closing quote is optional.</summary>
    public int Character()
    {
        Expect('\'');
        if (Position == _text.Length || !char.IsAscii(_text[Position]))
        {
            throw Expected("an ASCII character");
        }

        int value = _text[Position] == '\\' ? Escape() : _text[Position++];
        Position += _text.AsSpan(Position).StartsWith('\'') ? 1 : 0;
        return value;
    }

    public StatementException Expected(string what)
    {
        ReadOnlySpan<char> next = Rest[..Math.Min(Math.Clamp(WordLength(Rest), 1, 40), Rest.Length)];
        return new(
            Here, next.IsEmpty ? $"expected {what}, but the statement ends." : $"expected {what}, not '{next}'.");
    }

    private byte Escape()
    {
        const string Letters = "abfnrtv\\\"'";
        const string Meanings = "\a\b\f\n\r\t\v\\\"'";
        int backslash = Position++;
        char letter = Position < _text.Length ? _text[Position] : ' ';
        if (Letters.IndexOf(letter) is >= 0 and var known)
        {
            Position++;
            return (byte)Meanings[known];
        }

        (int radix, int most) = letter is 'x' or 'X' ? (16, int.MaxValue) : (8, 3);
        Position += radix == 16 ? 1 : 0;
        (int value, int digits) = (0, 0);
        for (; digits < most && Position < _text.Length && DigitValue(_text[Position]) < radix; digits++)
        {
            value = (value * radix) + DigitValue(_text[Position++]);
        }

        if (digits == 0)
        {
            Position = backslash;
            throw new StatementException(Here, $"unknown escape '\\{letter}'; write '\\\\' for a backslash.");
        }

        return (byte)value;
    }

    /// <summary>0 to 15, or more for what is no digit.</summary>
    public static int DigitValue(char digit) =>
        char.IsAsciiDigit(digit) ? digit - '0' : char.IsAsciiHexDigit(digit) ? (digit | 0x20) - 'a' + 10 : 99;
}
