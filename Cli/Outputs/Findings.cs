using Spear2Emu.Cli.Html;
using Spear2Emu.Common.Metrics;
using Spear2Emu.Studies.Suites;

namespace Spear2Emu.Cli.Outputs;

/// <summary>
/// What a command has found, in every form. No form shows the warnings by itself: <see cref="StudyOutputs"/> adds them
/// to each, so that no command can drop one.
/// </summary>
/// <param name="Warnings">Without the word in front.</param>
internal sealed record Findings(
    string Text, IEnumerable<string> Warnings, Func<Table> Json, Func<IEnumerable<Table>> CsvRows, Func<HtmlPage> Page)
{
    /// <summary>Set by a study whose figures can be compared over programs.</summary>
    public ScoreSheet? Scores { get; init; }

    /// <summary>The text's last line but for the warnings.</summary>
    public string Closing { get; init; } = "";
}

/// <summary>A study's figures by program and machine, and how they are best shown.</summary>
/// <param name="Metrics">The paths that are drawn unless the user names others.</param>
internal sealed record ScoreSheet(IEnumerable<ProgramScore> Scores, IReadOnlyList<string> Metrics)
{
    /// <summary>Finds the machine of a CSV row. Null if a row holds the figures of all machines.</summary>
    public Func<Table, string>? LabelOfRow { get; init; }

    /// <summary>Picks the machines that figures and tables show, where there are too many to show all.</summary>
    public Func<string, bool> IsShown { get; init; } = _ => true;

    /// <summary>What is shown in place of the scores, where those are samples such as chips.</summary>
    public IEnumerable<ProgramScore>? Summary { get; init; }

    /// <summary>Tells the metrics that read best as percentages.</summary>
    public Func<string, bool> IsShare { get; init; } = path =>
        path.Contains("rate", StringComparison.Ordinal) || path.Contains("avf", StringComparison.Ordinal);

    /// <summary>Whether the study's own text and JSON have the means already.</summary>
    public bool HasOwnMeans { get; init; }

    /// <summary>Whether the JSON has means even for a single program.</summary>
    public bool AlwaysHasMeans { get; init; }
}
