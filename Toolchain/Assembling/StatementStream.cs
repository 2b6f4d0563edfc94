using Spear2Emu.Toolchain.Syntax;

namespace Spear2Emu.Toolchain.Assembling;

/// <summary>The statements still to be assembled: those of the file, and of what has been expanded inside it.</summary>
internal sealed class StatementStream
{
    public const int MaxDepth = 100;
    public const int MaxExpandedStatements = 2_000_000;
    public const int MaxExpandedCharacters = 64 << 20;

    private readonly Stack<(IEnumerator<Statement> Statements, SourceLocation? Origin, Action? OnExit)> _frames = [];
    private readonly Diagnostics _diagnostics;
    private long _statements;
    private long _characters;

    public StatementStream(IEnumerable<Statement> file, Diagnostics diagnostics)
    {
        _diagnostics = diagnostics;
        _frames.Push((file.GetEnumerator(), null, null));
    }

    public Statement? Next()
    {
        for (; _frames.Count > 0; _frames.Pop())
        {
            if (NextInFrame() is { } statement)
            {
                return statement;
            }
        }

        return null;
    }

    /// <summary>Makes these statements come next.</summary>
    /// <param name="onExit">Given for a macro: called if <c>.exitm</c> leaves it early.</param>
    public void Insert(IEnumerable<Statement> statements, SourceLocation origin, Action? onExit = null)
    {
        if (_frames.Count > MaxDepth)
        {
            throw _diagnostics.Fatal(origin, $"macros, repetitions and includes are nested more than {MaxDepth} deep; "
                + "does one use itself without end?");
        }

        _frames.Push((statements.GetEnumerator(), origin, onExit));
    }

    /// <summary>Counts expanded text against the limit.</summary>
    public void Charge(long characters, SourceLocation origin)
    {
        _characters += characters;
        if (++_statements > MaxExpandedStatements || _characters > MaxExpandedCharacters)
        {
            throw _diagnostics.Fatal(origin, "macros, repetitions and includes expand to more than the limit of "
                + $"{MaxExpandedStatements:N0} statements or {MaxExpandedCharacters >> 20} MiB; '.fill' repeats data.");
        }
    }

    public void ExitMacro(SourceLocation location)
    {
        if (_frames.All(frame => frame.OnExit is null))
        {
            throw new StatementException(location, "'.exitm' is outside any macro.");
        }

        while (_frames.Peek().OnExit is null)
        {
            _frames.Pop();
        }

        _frames.Pop().OnExit!();
    }

    public void End() => _frames.Clear();

    /// <summary>Takes the statements up to the matching <paramref name="closer"/> without assembling them.</summary>
    public List<Statement> TakeBlock(string[] openers, string closer, SourceLocation start)
    {
        List<Statement> body = [];
        for (int depth = 1; NextInFrame() is { } statement; body.Add(statement))
        {
            var scanner = new Scanner(statement);
            int labelsEnd = 0;
            while (scanner.Label() is not null)
            {
                labelsEnd = scanner.Position;
            }

            string name = scanner.Word().ToLowerInvariant();
            depth += name == closer ? -1 : openers.Contains(name) ? 1 : 0;
            if (depth == 0)
            {
                return labelsEnd == 0 ? body : [.. body, statement with { Text = statement.Text[..labelsEnd] }];
            }
        }

        throw new StatementException(start, $"this block is never closed; add '{closer}'.");
    }

    private Statement? NextInFrame()
    {
        (IEnumerator<Statement> statements, SourceLocation? origin, _) = _frames.Peek();
        if (!statements.MoveNext())
        {
            return null;
        }

        if (origin is not null)
        {
            Charge(statements.Current.Text.Length, origin);
        }

        return statements.Current;
    }
}
