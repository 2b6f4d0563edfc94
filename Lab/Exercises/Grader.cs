using System.Text;
using Spear2Emu.Common;
using Spear2Emu.Emulator.Description;
using Spear2Emu.Emulator.Results;
using Spear2Emu.Emulator.Running;
using Spear2Emu.Loader;
using Spear2Emu.Studies.Suites;
using Spear2Emu.Studies.Workloads;
using Spear2Emu.Toolchain;

namespace Spear2Emu.Lab.Exercises;

/// <param name="Value">The metric, if the check has one and the run has ended.</param>
/// <param name="Detail">What was found, in words. Empty if there is nothing to say.</param>
internal sealed record CheckResult(string Name, bool Passed, double Points, double? Value, string Detail);

/// <param name="Error">Why the submission did not build, or why one of its runs did not end.</param>
internal sealed record Grade(IReadOnlyList<CheckResult> Checks, string? Error)
{
    public double Points => Checks.Sum(check => check.Points);
}

/// <summary>Marks submissions against an exercise, from any number of threads.</summary>
internal sealed class Grader
{
    // Longer than in the lab, since a busy host must not cost a student their marks.
    private const int CompileSeconds = 30;

    private readonly Exercise _exercise;
    private readonly MachineDescription _machine;

    /// <exception cref="InputException">A check names a metric that the machine does not have.</exception>
    public Grader(Exercise exercise)
    {
        _exercise = exercise;
        _machine = MachineForm.Read(exercise.Machines[0]);
        List<Check> measured = [.. exercise.Checks.Where(check => check.Metric is not null)];
        if (measured.Count == 0)
        {
            return;
        }

        // The shortest program has every metric that any other has.
        ProgramImage empty = Assembler.Assemble("halt", _machine.Core.Width ?? 32);
        var options = new RunOptions { Classify = true, Engine = Engine.Pipeline };
        List<string> known = [.. MetricsOf(Simulation.Run(_machine, empty, options)).Keys];
        if (measured.Find(check => !known.Contains(check.Metric!)) is { } unknown)
        {
            throw new InputException(
                $"{unknown.Origin}: this machine has no metric '{unknown.Metric}'."
                + $"{Suggestion.DidYouMean(unknown.Metric!, known)} 'spear2 run --classify --json FILE' shows them.");
        }
    }

    public IReadOnlyList<string> Warnings => _machine.Warnings;

    public Grade Refuse(string error) =>
        new([.. _exercise.Checks.Select(check => new CheckResult(check.Name, false, 0, null, ""))], error);

    /// <exception cref="OperationCanceledException">Never because of the submission.</exception>
    public Grade Mark(ProgramKind kind, string text, CancellationToken cancellation = default)
    {
        try
        {
            var request = new ProgramRequest(kind, text, _exercise.Optimisation);
            ProgramImage program = LabPrograms.Build(request, _machine, CompileSeconds).Image;

            // Checks with the same input and arguments share a run.
            Dictionary<string, Outcome> runs = [];
            List<(Check Check, Outcome Run)> checks = [];
            foreach (Check check in _exercise.Checks)
            {
                string key = string.Join('\0', check.Arguments.Prepend(check.Input));
                checks.Add((check, runs.GetValueOrDefault(key) ?? (runs[key] = Run(program, check, cancellation))));
            }

            bool isRight = checks.TrueForAll(each => !each.Check.Expects || Mismatch(each.Check, each.Run) is null);
            return new Grade(
                checks.ConvertAll(each => Judge(each.Check, each.Run, isRight)),
                checks.Select(each => each.Run.Error).FirstOrDefault(error => error is not null));
        }
        catch (InputException error)
        {
            cancellation.ThrowIfCancellationRequested();
            return Refuse(error.Message);
        }
    }

    private static Dictionary<string, double> MetricsOf(RunResult result) =>
        ProgramScore.NumbersOf(result.Describe()).ToDictionary(number => number.Path, number => number.Value);

    private static string? Mismatch(Check check, Outcome run) => run.Error ?? new Expectation
    {
        ExitCode = check.ExpectedExitCode,
        Output = check.ExpectedOutput is { } text ? new("the expected text", Encoding.UTF8.GetBytes(text)) : null,
    }.FindMismatch(run.Result.ExitCode, run.Output, files: null);

    /// <param name="isRight">Whether the submission has passed every check that expects something.</param>
    private static CheckResult Judge(Check check, Outcome run, bool isRight)
    {
        CheckResult Result(bool passed, double? value, string detail) =>
            new(check.Name, passed, passed ? check.Points : 0, value, detail);

        string? mismatch = Mismatch(check, run);
        if (run.Error is not null || check.Metric is null)
        {
            return Result(mismatch is null, null, mismatch ?? "");
        }

        double value = MetricsOf(run.Result).GetValueOrDefault(check.Metric, double.NaN);
        string? problem = mismatch
            ?? (!double.IsFinite(value) ? $"this run has no {check.Metric}"
                : value > check.AtMost ? $"{check.Metric} is {value:0.#####}, but may be at most {check.AtMost}"
                : value < check.AtLeast ? $"{check.Metric} is {value:0.#####}, but must be at least {check.AtLeast}"
                : !isRight ? "counts only when the result is right"
                : null);
        return Result(
            problem is null, double.IsFinite(value) ? value : null, problem ?? $"{check.Metric} is {value:0.#####}");
    }

    private Outcome Run(ProgramImage program, Check check, CancellationToken cancellation)
    {
        // Of an endless output, only enough is kept to quote the difference.
        int longest = _exercise.Checks.Max(each => Encoding.UTF8.GetByteCount(each.ExpectedOutput ?? ""));
        var console = new SilentConsole(Encoding.UTF8.GetBytes(check.Input), longest + Expectation.QuotedBytes);
        var options = new RunOptions
        {
            Console = console,
            Arguments = [LabPrograms.SourceName, .. check.Arguments],
            MaxCycles = _exercise.MaxCycles,
            Region = _exercise.Region,
            IgnoresMarks = true,
            Classify = true,
        };
        using var simulation = new Simulation(_machine, program, options, cancellation);
        RunResult result = simulation.Run(progress: null, cancellation);
        cancellation.ThrowIfCancellationRequested();
        string? error = result.Stop switch
        {
            StopReason.Halt when result.MissedRegion is { } region => $"it never calls '{region}', which is measured",
            StopReason.Halt => null,
            StopReason.Limit => $"it did not end within the limit of {_exercise.MaxCycles:N0} cycles",
            _ => $"guest fault: {result.Fault}",
        };
        return new Outcome(result, console.Output, error);
    }

    private sealed record Outcome(RunResult Result, List<byte> Output, string? Error);
}
