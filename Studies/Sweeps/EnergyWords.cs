using Spear2Emu.Emulator.Results;

namespace Spear2Emu.Studies.Sweeps;

/// <summary>How reports and the lab speak of a run's time and energy.</summary>
internal static class EnergyWords
{
    public const string Caveat = "Energy figures are illustrative: set your technology's coefficients in [energy].";

    public static RankKey[] Keys => [RankKey.Time, RankKey.Energy, RankKey.Edp];

    public static bool IsIllustrative(RunResult result) =>
        result.Energy.Count > 0 && result.Energy["illustrative"] is true;

    /// <summary>One line, and the caveat if it applies.</summary>
    public static string Totals(RunResult result)
    {
        IEnumerable<string> totals =
            Keys.Select(key => $"{RankWords.Of(key).Name} {RankWords.Of(key).Format(key.CostOf(result))}");
        return string.Join(", ", totals) + (IsIllustrative(result) ? $"\n{Caveat}" : "");
    }
}
