using System.Text.Json;

namespace Spear2Emu.Benchmarks.Compare;

/// <summary>The rows for fault campaigns, which are measured against the build of an earlier release.</summary>
internal static class CampaignRows
{
    private const string BaselineVariable = "SPEAR2_BASELINE";
    private const double MostMegabytes = 1000;

    private static readonly string[] WriteBack = Workshop.Settings("l1d.write=back");

    public static IEnumerable<Row> All(Workshop workshop) =>
        Exhaustive(workshop).Concat(AgainstBaseline(workshop));

    private static IEnumerable<Row> Exhaustive(Workshop workshop)
    {
        string[] command = [workshop.Spear2, "inject", "mergesort 20", "--exhaustive", .. WriteBack];
        double megabytes = 0;
        double[] seconds = workshop.Time(() => megabytes = Workshop.PeakMegabytes(command));
        yield return new Row("Every L1D tag fault in mergesort 20", "", seconds[0], 60, "", IsCeiling: true, " s");
        yield return MemoryRow(megabytes);
    }

    private static IEnumerable<Row> AgainstBaseline(Workshop workshop)
    {
        if (Environment.GetEnvironmentVariable(BaselineVariable) is not { Length: > 0 } baseline
            || !File.Exists(baseline))
        {
            Console.Error.WriteLine($"Three rows are left out: set {BaselineVariable} to the path of spear2 0.2.0.");
            yield break;
        }

        Study[] studies =
        [
            new("10,000 tag faults in mergesort 500", ["inject", "mergesort 500", "--faults", "10000", .. WriteBack],
                "records", Target: 5),
            new("1,000 tag faults in mergesort", ["inject", "mergesort", .. WriteBack], "records", Target: 2),
            new("analyze protection mergesort", ["analyze", "protection", "mergesort"], "schemes", Target: 5),
        ];
        foreach (Study study in studies)
        {
            string ours = workshop.PathOf("ours.json");
            string theirs = workshop.PathOf("baseline.json");
            double megabytes = 0;
            double[] seconds = workshop.Time(
                () => megabytes = Workshop.PeakMegabytes([workshop.Spear2, .. study.Arguments, "--json", ours]),
                () => Workshop.Run([baseline, .. study.Arguments, "--json", theirs]));
            if (!JsonElement.DeepEquals(Read(ours, study.Results), Read(theirs, study.Results)))
            {
                throw new InvalidOperationException($"{study.Name}: the two builds give different {study.Results}.");
            }

            yield return new Row(
                study.Name, "the baseline's speed", seconds[1] / seconds[0], study.Target,
                $"{seconds[0]:F1} against {seconds[1]:F1} s; the same {study.Results}");
            yield return MemoryRow(megabytes);
        }
    }

    private static Row MemoryRow(double megabytes) =>
        new("  its memory", "", megabytes, MostMegabytes, "", IsCeiling: true, Unit: " MB");

    private static JsonElement Read(string path, string field)
    {
        using var json = JsonDocument.Parse(File.ReadAllText(path));
        return json.RootElement.GetProperty(field).Clone();
    }

    /// <param name="Results">The JSON field that both builds must agree on.</param>
    private sealed record Study(string Name, string[] Arguments, string Results, double Target);
}
