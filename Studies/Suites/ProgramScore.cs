using Spear2Emu.Common.Metrics;

namespace Spear2Emu.Studies.Suites;

/// <summary>What a study has found for one program on one machine or scheme.</summary>
/// <param name="Metrics">By dotted path. Only those that were sampled have an interval.</param>
internal sealed record ProgramScore(string Program, string Label, IReadOnlyDictionary<string, Estimate> Metrics)
{
    private static readonly string[] NoMetrics = ["schema", "exit_code", "state", "machine", "fault", "seed"];

    /// <summary>Takes every number of a JSON result. A table of rate, low and high becomes one estimate.</summary>
    public static ProgramScore Of(string program, string label, Table result)
    {
        OrderedDictionary<string, Estimate> metrics = [];
        foreach ((string path, double value) in NumbersOf(result).Where(number => double.IsFinite(number.Value)))
        {
            metrics[path] = Estimate.Exactly(value);
            if (path.EndsWith(".high", StringComparison.Ordinal) && path[..^".high".Length] is var name
                && metrics.Remove($"{name}.rate", out Estimate rate) && metrics.Remove($"{name}.low", out Estimate low))
            {
                metrics.Remove(path);
                metrics[name] = new Estimate(rate.Rate, low.Rate, value);
            }
        }

        return new ProgramScore(program, label, metrics);
    }

    public static IEnumerable<(string Path, double Value)> NumbersOf(Table table, string prefix = "") => table
        .Where(entry => prefix.Length > 0 || !NoMetrics.Contains(entry.Key))
        .SelectMany(entry => entry.Value switch
        {
            Table inner => NumbersOf(inner, $"{prefix}{entry.Key}."),
            ulong or long or int or double => [(prefix + entry.Key, Convert.ToDouble(entry.Value, null))],
            _ => [],
        });
}
