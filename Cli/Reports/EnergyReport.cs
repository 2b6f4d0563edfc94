using Spear2Emu.Common.Metrics;
using Spear2Emu.Emulator.Results;
using Spear2Emu.Studies.Sweeps;

namespace Spear2Emu.Cli.Reports;

/// <summary>The part of a run's report that says where the energy went.</summary>
internal static class EnergyReport
{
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
        return $"{table}{EnergyWords.Totals(result)}\n";
    }
}
