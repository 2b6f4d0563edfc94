using Spear2Emu.Emulator.Results;

namespace Spear2Emu.Cli.Reports;

internal static class ProfileReport
{
    private const int MostFunctions = 25;

    public static string Format(List<FunctionProfile> functions, RunResult result)
    {
        var table = new TextTable();
        table.Add(
        [
            "function", "cycles", "share", "instructions", "fetch stalls", "data stalls",
            .. result.Caches.Select(cache => $"{cache.Key.ToUpperInvariant()} misses"),
        ]);
        foreach (FunctionProfile function in functions.Take(MostFunctions))
        {
            table.Add(
            [
                function.Name, $"{function.Cycles:N0}", ValueText.Percent(function.Cycles, result.Cycles),
                $"{function.Instructions:N0}", $"{function.FetchStalls:N0}", $"{function.DataStalls:N0}",
                .. function.Misses.Select(misses => $"{misses:N0}"),
            ]);
        }

        string rest = functions.Count > MostFunctions
            ? $"and {functions.Count - MostFunctions} more, which --json lists\n"
            : "";
        return $"\n{table}{rest}\nof all cycles: {new RoutineShares(functions)}\n";
    }
}
