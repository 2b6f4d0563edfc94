using Spear2Emu.Cli.Reports;
using Spear2Emu.Common.Metrics;
using Spear2Emu.Lab.Exercises;

namespace Spear2Emu.Cli.Lab;

/// <summary>The marks of <c>spear2 grade</c>, as text, JSON and rows of CSV.</summary>
internal sealed class GradeReport(Exercise exercise, IReadOnlyList<(string File, Grade Grade)> submissions)
{
    private const int Schema = 1;

    public string ToText()
    {
        var table = new TextTable(leftAligned: 3);
        table.Add("submission", "points", "first problem");
        foreach ((string file, Grade grade) in submissions)
        {
            table.Add(file, $"{grade.Points:0.##}/{exercise.MostPoints:0.##}", FirstProblem(grade));
        }

        int full = submissions.Count(each => each.Grade.Checks.All(check => check.Passed));
        int failed = submissions.Count(each => each.Grade.Error is not null);
        return $"{ValueText.Printable(exercise.Title)}: {submissions.Count} marked, {full} with all points, "
            + $"{failed} that did not build or end\n\n{table}";
    }

    public Table ToJson(IReadOnlyList<string> warnings) => new()
    {
        ["schema"] = Schema,
        ["exercise"] = exercise.Title,
        ["max_points"] = exercise.MostPoints,
        ["submissions"] = submissions.Select(each => Describe(each.File, each.Grade)).ToList(),
        ["warnings"] = warnings,
    };

    public IEnumerable<Table> ToRows() => submissions.Select(each =>
    {
        var row = new Table
        {
            ["file"] = each.File,
            ["points"] = each.Grade.Points,
            ["max_points"] = exercise.MostPoints,
            ["error"] = each.Grade.Error ?? "",
        };

        // The number keeps apart checks of the same name.
        foreach ((int index, CheckResult check) in each.Grade.Checks.Index())
        {
            row[$"{index + 1}. {check.Name}"] = check.Points;
            if (exercise.Checks[index].Metric is not null)
            {
                row[$"{index + 1}. value"] = check.Value ?? double.NaN;
            }
        }

        return row;
    });

    private static string FirstProblem(Grade grade)
    {
        string[] lines = grade.Error?.Split('\n') ?? [];
        return Array.Find(lines, line => line.Contains("error", StringComparison.Ordinal)) ?? lines.FirstOrDefault()
            ?? (grade.Checks.FirstOrDefault(check => !check.Passed) is { } failed ? failed.Detail : "");
    }

    private static Table Describe(string file, Grade grade)
    {
        var submission = new Table { ["file"] = file, ["points"] = grade.Points };
        if (grade.Error is not null)
        {
            submission["error"] = grade.Error;
        }

        submission["checks"] = grade.Checks.Select(Describe).ToList();
        return submission;
    }

    private static Table Describe(CheckResult result)
    {
        var check = new Table { ["name"] = result.Name, ["passed"] = result.Passed, ["points"] = result.Points };
        if (result.Value is { } value)
        {
            check["value"] = value;
        }

        check["detail"] = result.Detail;
        return check;
    }
}
