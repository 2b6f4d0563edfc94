using Spear2Emu.Cli.Reports;
using Spear2Emu.Emulator.Profiling;
using Spear2Emu.Emulator.Results;

namespace Spear2Emu.Cli.Profiles;

/// <summary>The top of each of a profile's lists, as text.</summary>
internal static class ProfileReport
{
    public const int MostFunctions = 25;
    private const int MostOfOthers = 8;

    public static string Format(ProgramProfile profile, RunResult result)
    {
        var tables = new ProfileTables(profile, result);
        bool hasSource = profile.Lines.Exists(line => line.Line > 0);
        return Top(tables.Functions, MostFunctions)
            + $"\nof all cycles: {profile.Shares}\n"
            + Top(hasSource ? tables.Lines : null, MostOfOthers)
            + Top(tables.Inclusive, MostOfOthers)
            + Top(tables.Variables, MostOfOthers)
            + Legend(profile.HasClasses)
            + Top(tables.Conflicts, MostOfOthers)
            + string.Concat((profile.Advice ?? []).Select(advice => $"\n{ValueText.Printable(advice.Text)}\n"));
    }

    public static string Legend(bool hasClasses) => hasClasses ? $"\n{MissColumns.Legend}\n" : "";

    public static string Top(Grid? grid, int most)
    {
        if (grid is null || grid.Rows.Count == 0)
        {
            return "";
        }

        string rest = grid.Rows.Count > most ? $"and {grid.Rows.Count - most} more, which --json lists\n" : "";
        string[][] rows = [.. grid.Rows.Take(most).Select(row => Array.ConvertAll(row, ValueText.Printable))];
        return $"\n{(grid with { Rows = rows }).ToText()}{rest}";
    }
}
