using System.Text;

namespace Spear2Emu.Toolchain.Syntax;

/// <summary>Labels and at most one instruction or directive, without comments.</summary>
internal readonly record struct Statement(string Text, SourceLocation Location);

/// <summary>Cuts a file into statements at line ends and vertical bars.</summary>
internal sealed class StatementSplitter(SourceFile file, Diagnostics diagnostics)
{
    private readonly string _text = file.Text;
    private readonly List<Statement> _statements = [];
    private readonly StringBuilder _current = new();
    private SourceLocation? _start;
    private int _position;
    private int _line = 1;
    private int _lineStart;
    private int _openParentheses;

    private SourceLocation Here => new(file.Name, _line, _position - _lineStart + 1);

    public List<Statement> Split()
    {
        while (_position < _text.Length)
        {
            Step();
        }

        EndStatement();
        return _statements;
    }

    private void Step()
    {
        switch (_text[_position])
        {
            case '\n':
                EndStatement();
                NextLine();
                break;
            case '|' when Ahead(1) == '|':
                Keep(2);
                break;
            case '|' when _openParentheses <= 0:
                EndStatement();
                _position++;
                break;
            case ';':
            case '#' when _start is null:
                int end = _text.IndexOf('\n', _position);
                _position = end < 0 ? _text.Length : end;
                break;
            case '/' when Ahead(1) == '*':
                SkipBlockComment();
                break;
            case '"' or '\'':
                Keep(Scanner.QuotedLength(_text.AsSpan(_position)));
                break;
            case var blank when _start is null && char.IsWhiteSpace(blank):
                _position++;
                break;
            case var other:
                _openParentheses += other == '(' ? 1 : other == ')' ? -1 : 0;
                Keep(1);
                break;
        }
    }

    private char Ahead(int distance) => _position + distance < _text.Length ? _text[_position + distance] : '\n';

    private void Keep(int count)
    {
        _start ??= Here;
        _current.Append(_text, _position, count);
        _position += count;
    }

    private void NextLine()
    {
        _line++;
        _lineStart = ++_position;
    }

    private void SkipBlockComment()
    {
        int close = _text.IndexOf("*/", _position + 2, StringComparison.Ordinal);
        if (close < 0)
        {
            diagnostics.Error(Here, "this comment is never closed; add '*/'.");
        }

        for (int end = close < 0 ? _text.Length : close + 2; _position < end;)
        {
            if (_text[_position] == '\n')
            {
                EndStatement();
                NextLine();
            }
            else
            {
                // Blanks keep the columns of what follows right.
                _current.Append(' ', _start is null ? 0 : 1);
                _position++;
            }
        }
    }

    private void EndStatement()
    {
        if (_start is not null)
        {
            _statements.Add(new Statement(_current.ToString(), _start));
        }

        _current.Clear();
        (_start, _openParentheses) = (null, 0);
    }
}
