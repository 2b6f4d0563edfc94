using System.Diagnostics;

namespace Spear2Emu.Cli.Terminal;

/// <summary>One line on standard error that is rewritten during long work. It shows only on a terminal.</summary>
internal sealed class ProgressLine
{
    private static readonly TimeSpan QuietStart = TimeSpan.FromSeconds(1);
    private static readonly TimeSpan Interval = TimeSpan.FromSeconds(0.25);

    private readonly Stopwatch _watch = Stopwatch.StartNew();
    private TimeSpan _nextUpdate = QuietStart;
    private int _shownLength;

    /// <summary>Whether <see cref="Show"/> would write anything now.</summary>
    public bool IsDue => _watch.Elapsed >= _nextUpdate && !Console.IsErrorRedirected;

    public void Show(string status)
    {
        if (IsDue)
        {
            string line = $"{status}, {_watch.Elapsed.TotalSeconds:F0} s. Ctrl-C stops.";
            Console.Error.Write($"\r{line.PadRight(_shownLength)}");
            (_shownLength, _nextUpdate) = (line.Length, _watch.Elapsed + Interval);
        }
    }

    /// <summary>Makes room for other output, and stays away for a while.</summary>
    public void Clear()
    {
        if (_shownLength > 0)
        {
            Console.Error.Write($"\r{new string(' ', _shownLength)}\r");
        }

        (_shownLength, _nextUpdate) = (0, _watch.Elapsed + QuietStart);
    }
}
