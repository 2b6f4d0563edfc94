using System.Diagnostics;
using Spear2Emu.Studies;

namespace Spear2Emu.Cli.Terminal;

/// <summary>Shows how far a study has come, whichever threads it runs on, and lets Ctrl-C stop it.</summary>
internal sealed class StudyProgress : IDisposable
{
    private readonly Interruption _interruption = new();
    private readonly ProgressLine _line = new();
    private readonly Stopwatch _watch = Stopwatch.StartNew();
    private readonly Lock _lock = new();
    private ulong _instructions;

    /// <summary>Names the part of the study that is running, if it has parts.</summary>
    public string? Stage { get; set; }

    public int StatusAfter(bool allRunsEnded) => _interruption.Token.IsCancellationRequested ? ExitStatus.Interrupted
        : allRunsEnded ? ExitStatus.Success
        : ExitStatus.GuestStopped;

    public StudyOptions Watch(StudyOptions options) =>
        options with { Progress = Add, Cancellation = _interruption.Token };

    /// <returns>The seconds that the study took.</returns>
    public double Finish()
    {
        _line.Clear();
        return _watch.Elapsed.TotalSeconds;
    }

    public void Dispose()
    {
        _line.Clear();
        _interruption.Dispose();
    }

    private void Add(ulong instructions)
    {
        lock (_lock)
        {
            _instructions += instructions;
            if (_line.IsDue)
            {
                _line.Show($"{(Stage is null ? "" : $"{Stage}; ")}{_instructions:N0} instructions");
            }
        }
    }
}
