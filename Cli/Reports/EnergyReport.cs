using Spear2Emu.Common.Metrics;
using Spear2Emu.Emulator.Results;
using Spear2Emu.Studies.Sweeps;

namespace Spear2Emu.Cli.Reports;

/// <summary>The part of a run's report that says where the energy went.</summary>
internal static class EnergyReport
{
    public const string Caveat = "Energy figures are illustrative: set your technology's coefficients in [energy].";

    public static RankKey[] Keys => [RankKey.Time, RankKey.Energy, RankKey.Edp];

    public static bool IsIllustrative(RunResult result) =>
        result.Energy.Count > 0 && result.Energy["illustrative"] is true;

    public static string Format(RunResult result)
    {
        var table = new TextTable();
        void Add(string name, Table part)
        {
            (double dynamic, double leakage) = ((double)part["dynamic_nj"], (double)part["leakage_nj"]);
            string share = ValueText.Percent(dynamic + leakage, (double)result.Energy["total_nj"]);
            table.Add(name, $"{dynamic:N1}", $"{leakage:N1}", share);
        }

        table.Add("energy in nJ", "dynamic", "leakage", "share");
        foreach ((string name, object part) in result.Energy.Where(entry => entry.Value is Table))
        {
            Add(result.Caches.Contains(name) ? name.ToUpperInvariant() : name, (Table)part);
        }

        Add("total", result.Energy);
        return $"{table}{Totals(result)}\n";
    }

    /// <summary>One line, and the caveat if it applies.</summary>
    public static string Totals(RunResult result)
    {
        IEnumerable<string> totals =
            Keys.Select(key => $"{RankWords.Of(key).Name} {RankWords.Of(key).Format(key.CostOf(result))}");
        return string.Join(", ", totals) + (IsIllustrative(result) ? $"\n{Caveat}" : "");
    }
}
