using Spear2Emu.Common;

namespace Spear2Emu.Toolchain.Syntax;

/// <summary>Abandons one statement; assembly goes on with the next.</summary>
internal sealed class StatementException(SourceLocation location, string message) : Exception(message)
{
    public SourceLocation Location => location;
}

/// <summary>Collects errors and warnings, so that the user sees them all at once.</summary>
internal sealed class Diagnostics
{
    public const int MaxErrors = 200;

    // A repetition can make the same mistake millions of times, which is shown once but takes time.
    private const int MaxRepeats = 5000;

    private readonly List<(SourceLocation Location, string Text)> _errors = [];
    private readonly List<string> _warnings = [];
    private readonly HashSet<string> _seen = [];
    private int _repeats;

    public IReadOnlyList<string> Warnings => _warnings;

    public void Error(SourceLocation location, string message)
    {
        string text = Format(location, "error", message);
        if (_seen.Add(text))
        {
            _errors.Add((location.Outermost, text));
        }
        else
        {
            _repeats++;
        }

        if (_errors.Count == MaxErrors || _repeats == MaxRepeats)
        {
            throw new InputException($"{Report()}\nStopped after {_errors.Count + _repeats} errors.");
        }
    }

    public void Warning(SourceLocation location, string message)
    {
        string text = Format(location, "warning", message);
        if (_warnings.Count < MaxErrors && _seen.Add(text))
        {
            _warnings.Add(text);
        }
    }

    /// <summary>For an error after which nothing sensible can follow. Throw the result.</summary>
    public InputException Fatal(SourceLocation location, string message)
    {
        Error(location, message);
        return new InputException(Report());
    }

    public void ThrowIfFailed()
    {
        if (_errors.Count > 0)
        {
            throw new InputException(Report());
        }
    }

    private static string Format(SourceLocation location, string severity, string message) =>
        $"{location}: {severity}: {message}"
        + (location.Caller is null ? "" : $" (In a macro used at {location.Outermost}.)");

    private string Report() => string.Join('\n', _errors
        .GroupBy(error => error.Location.File)
        .SelectMany(file => file.OrderBy(error => (error.Location.Line, error.Location.Column)))
        .Select(error => error.Text));
}
