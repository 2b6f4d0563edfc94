using Spear2Emu.Emulator.Results;

namespace Spear2Emu.Studies.Sweeps;

/// <summary>What a sweep ranks its machines by. All but the first need <c>[energy]</c>.</summary>
internal enum RankKey
{
    Cycles,
    Time,
    Energy,
    Edp,
}

internal static class RankKeys
{
    /// <summary>In cycles, nanoseconds, nanojoules or joule-seconds. Less is better.</summary>
    public static double CostOf(this RankKey key, RunResult result) => key switch
    {
        RankKey.Cycles => result.Cycles,
        _ => Convert.ToDouble(result.Energy[key.EnergyField()], null),
    };

    public static string EnergyField(this RankKey key) =>
        key switch { RankKey.Time => "time_ns", RankKey.Energy => "total_nj", _ => "edp" };
}
