namespace Spear2Emu.Lab.Exercises;

/// <summary>What the page shows of an exercise.</summary>
internal static class ExerciseView
{
    public static object Of(Exercise exercise) => new
    {
        exercise.Title,
        Text = MarkdownTree.Of(exercise.Text),
        exercise.Starter,
        exercise.Machines,
        exercise.Optimisation,
        exercise.Views,
        Steps = exercise.Steps.Select(step => new { Text = MarkdownTree.Of(step.Text), step.Moves }).ToList(),
        Questions = exercise.Questions.Select(question => new
        {
            Text = MarkdownTree.Of(question.Text),
            question.Answer,
            question.Choices,
            Explanation = MarkdownTree.Of(question.Explanation),
        }).ToList(),
        Checks = exercise.Checks.Select(check => new { check.Name, check.Points }).ToList(),

        // A student starts with the run of the first check.
        Input = exercise.Checks is [var first, ..] ? first.Input : "",
        Arguments = exercise.Checks is [var same, ..] ? LabPrograms.JoinArguments(same.Arguments) : "",
    };
}
