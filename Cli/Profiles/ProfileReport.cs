using Spear2Emu.Cli.Reports;
using Spear2Emu.Emulator.Profiling;
using Spear2Emu.Emulator.Results;

namespace Spear2Emu.Cli.Profiles;

/// <summary>The top of each of a profile's lists, as text.</summary>
internal static class ProfileReport
{
    private const int MostFunctions = 25;
    private const int MostOfOthers = 8;

    public static string Format(ProgramProfile profile, RunResult result)
    {
        var tables = new ProfileTables(profile, result);
        bool hasSource = profile.Lines.Exists(line => line.Line > 0);
        return Top(tables.Functions, MostFunctions)
            + $"\nof all cycles: {new RoutineShares(profile.Functions)}\n"
            + Top(hasSource ? tables.Lines : null, MostOfOthers)
            + Top(tables.Variables, MostOfOthers)
            + Top(tables.Conflicts, MostOfOthers);
    }

    private static string Top(Grid? grid, int most)
    {
        if (grid is null || grid.Rows.Count == 0)
        {
            return "";
        }

        string rest = grid.Rows.Count > most ? $"and {grid.Rows.Count - most} more, which --json lists\n" : "";
        return $"\n{(grid with { Rows = [.. grid.Rows.Take(most)] }).ToText()}{rest}";
    }
}
