namespace Spear2Emu.Studies.Sweeps;

/// <summary>How reports speak of a ranking key.</summary>
/// <param name="Best">Describes the first machine of a ranking.</param>
/// <param name="Format">A value of <see cref="RankKeys.CostOf"/>, with its unit.</param>
internal sealed record RankWords(string Name, string Best, Func<double, string> Format)
{
    public static RankWords Of(RankKey key) => key switch
    {
        RankKey.Cycles => new("cycles", "fastest", cycles => $"{cycles:N0} cycles"),
        RankKey.Time => new("time", "fastest", nanoseconds => Scaled(nanoseconds / 1e9, "s")),
        RankKey.Energy => new("energy", "least energy", nanojoules => Scaled(nanojoules / 1e9, "J")),
        _ => new("EDP", "lowest EDP", jouleSeconds => Scaled(jouleSeconds, "Js")),
    };

    public static string Capitalised(string words) => char.ToUpperInvariant(words[0]) + words[1..];

    private static string Scaled(double value, string unit)
    {
        string[] prefixes = ["", "m", "u", "n", "p", "f", "a"];
        int step = value <= 0 ? 0 : Math.Clamp((int)-Math.Floor(Math.Log10(value) / 3), 0, prefixes.Length - 1);
        return $"{value * Math.Pow(1000, step):0.000} {prefixes[step]}{unit}";
    }
}
