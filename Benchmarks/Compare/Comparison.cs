using Spear2Emu.Cli.Reports;

namespace Spear2Emu.Benchmarks.Compare;

/// <summary>One measured ratio, against its target.</summary>
/// <param name="IsCeiling">Whether the target is a most, not a least.</param>
internal sealed record Row(
    string Work, string Against, double Value, double Target, string Detail, bool IsCeiling = false, string Unit = "x");

/// <summary>
/// <c>compare [PART...] [RUNS]</c>: measures whole processes beside their peers, and prints one table.
/// </summary>
internal static class Comparison
{
    private const int DefaultRuns = 5;

    private static readonly Dictionary<string, Func<Workshop, IEnumerable<Row>>> Parts = new()
    {
        ["engines"] = SuiteRows.Engines,
        ["mechanisms"] = workshop => MechanismRows.Measure(workshop, MechanismRows.Names),
        ["associativity"] = MechanismRows.FullAssociativity,
        ["replay"] = StudyRows.Replay,
        ["sweep"] = StudyRows.Sweep,
        ["studies"] = StudyRows.OnePassStudies,
        ["start"] = StudyRows.StartUp,
        ["faults"] = CampaignRows.All,
    };

    public static int Run(string[] words)
    {
        int runs = words.Select(word => int.TryParse(word, out int count) && count > 0 ? count : 0)
            .LastOrDefault(count => count > 0, DefaultRuns);
        string[] named = [.. words.Where(word => word != $"{runs}")];
        string[] choices = [.. Parts.Keys, .. MechanismRows.Names];
        if (Array.Find(named, name => !choices.Contains(name)) is { } unknown)
        {
            Console.Error.WriteLine($"There is no part '{unknown}'. Choose from: {string.Join(", ", choices)}.");
            return 2;
        }

        using var workshop = new Workshop(runs);
        var table = new TextTable(leftAligned: 6);
        table.Add("work", "against", "measured", "target", "", "");

        // Campaigns take minutes of their own, so they run only on request.
        foreach (Row row in (named.Length > 0 ? named : Parts.Keys.Where(name => name != "faults"))
            .SelectMany(name => Parts.TryGetValue(name, out Func<Workshop, IEnumerable<Row>>? part)
                ? part(workshop)
                : MechanismRows.Measure(workshop, [name])))
        {
            bool isMet = row.IsCeiling ? row.Value <= row.Target : row.Value >= row.Target;
            table.Add(
                row.Work, row.Against, $"{row.Value:G3}{row.Unit}",
                $"{(row.IsCeiling ? "at most" : "at least")} {row.Target}{row.Unit}",
                isMet ? "met" : "MISSED", row.Detail);
            Console.Error.WriteLine($"{row.Work}: {row.Value:G3}{row.Unit}");
        }

        Console.Write(table);
        return 0;
    }
}
