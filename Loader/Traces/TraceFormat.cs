namespace Spear2Emu.Loader.Traces;

internal enum TraceFormat
{
    /// <summary>Told from the first records.</summary>
    Auto,
    Din,
    Xdin,
    Lackey,
    ChampSim,
    ChampSimCloudSuite,
    DineroBinary,
    Spear2,

    /// <summary>Any other text with a record on each line. Its columns are guessed, or given by the user.</summary>
    Columns,
}

internal static class TraceFormats
{
    /// <summary>Those that <c>--format</c> can name.</summary>
    public static TraceFormat[] Named => Enum.GetValues<TraceFormat>()[..(int)TraceFormat.Columns];

    /// <summary>What options and reports call it.</summary>
    public static string Word(this TraceFormat format) => format switch
    {
        TraceFormat.ChampSimCloudSuite => "champsim-cloudsuite",
        TraceFormat.DineroBinary => "dinero-binary",
        _ => format.ToString().ToLowerInvariant(),
    };
}
