using Spear2Emu.Cli.Reports;
using Spear2Emu.Emulator.Profiling;
using Spear2Emu.Emulator.Results;

namespace Spear2Emu.Cli.Profiles;

/// <summary>The lists of a profile as tables, for the text report and for the page.</summary>
internal sealed class ProfileTables(ProgramProfile profile, RunResult result)
{
    private const int MostSetsNamed = 4;

    public string[] CostHeadings =>
        ["cycles", "share", "instructions", "fetch stalls", "data stalls", .. MissHeadings];

    public Grid Functions => new(
        1, ["function", .. CostHeadings], profile.Functions.ConvertAll<string[]>(each => [each.Name, .. Cells(each)]));

    public Grid Lines => new(
        2, ["line", "in", .. CostHeadings],
        profile.Lines.ConvertAll<string[]>(line =>
            [line.Line == 0 ? line.File : $"{line.File}:{line.Line}", line.Line == 0 ? "" : line.Cost.Name, .. Cells(
                line.Cost)]));

    /// <summary>Null unless the run was explained.</summary>
    public Grid? Variables => profile.Variables is null ? null : new Grid(
        1, ["variable", "reads", "writes", .. MissHeadings],
        profile.Variables.ConvertAll<string[]>(
            each => [each.Name, $"{each.Reads:N0}", $"{each.Writes:N0}", .. each.Misses.Select(Count)]));

    public Grid? Conflicts => profile.Conflicts is null ? null : new Grid(
        4, ["cache", "misses to", "on lines displaced by", "in sets", "misses"],
        profile.Conflicts.ConvertAll<string[]>(each =>
            [each.Cache.ToUpperInvariant(), each.Victim, each.Evictor, Describe(each.Sets), Count(each.Misses)]));

    private IEnumerable<string> MissHeadings => profile.Caches.Select(cache => $"{cache.ToUpperInvariant()} misses");

    public string[] Cells(FunctionProfile cost) =>
    [
        Count(cost.Cycles), ValueText.Percent(cost.Cycles, result.Cycles), Count(cost.Instructions),
        Count(cost.FetchStalls), Count(cost.DataStalls), .. cost.Misses.Select(Count),
    ];

    private static string Count(ulong count) => $"{count:N0}";

    private static string Describe(int[] sets) =>
        sets.Length <= MostSetsNamed ? string.Join(", ", sets) : $"{sets.Length} sets";
}
