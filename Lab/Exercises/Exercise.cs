namespace Spear2Emu.Lab.Exercises;

/// <summary>One run of a submission, and what it must show to earn the points.</summary>
/// <param name="Origin">The file and line at which its table starts.</param>
internal sealed record Check(string Origin, string Name)
{
    public double Points { get; init; } = 1;

    public string Input { get; init; } = "";

    public string[] Arguments { get; init; } = [];

    public uint? ExpectedExitCode { get; init; }

    public string? ExpectedOutput { get; init; }

    /// <summary>A dotted path into the JSON of a run.</summary>
    public string? Metric { get; init; }

    public double? AtMost { get; init; }

    public double? AtLeast { get; init; }

    public bool Expects => ExpectedExitCode is not null || ExpectedOutput is not null;
}

/// <summary>One move of a lesson's step, as the page sends it back.</summary>
internal sealed record StepMove(Motion Motion, ulong Cycle = 0, string Flip = "", int Machine = 0);

/// <summary>The page makes the moves, from where the step before has ended, and then shows the text.</summary>
internal sealed record Step(string Text, IReadOnlyList<StepMove> Moves);

/// <summary>A question that the page checks by itself. It earns no points.</summary>
/// <param name="Choices">Empty if the answer is typed.</param>
internal sealed record Question(string Text, string Answer, IReadOnlyList<string> Choices, string Explanation);

/// <summary>A lesson or an exercise, as its file describes it. All its texts are Markdown.</summary>
/// <param name="Machines">The first one runs the checks. A second one is only shown beside it.</param>
internal sealed record Exercise(string Title, IReadOnlyList<MachineRequest> Machines)
{
    public const ulong DefaultMaxCycles = 100_000_000;

    public string Text { get; init; } = "";

    /// <summary>A path within the exercise's folder.</summary>
    public string? Starter { get; init; }

    public string Optimisation { get; init; } = LabPrograms.DefaultOptimisation;

    public string? Region { get; init; }

    public ulong MaxCycles { get; init; } = DefaultMaxCycles;

    public IReadOnlyList<string> Views { get; init; } = [];

    public IReadOnlyList<Step> Steps { get; init; } = [];

    public IReadOnlyList<Question> Questions { get; init; } = [];

    public IReadOnlyList<Check> Checks { get; init; } = [];

    public double MostPoints => Checks.Sum(check => check.Points);
}
