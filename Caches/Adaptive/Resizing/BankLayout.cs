using Spear2Emu.Common.Settings;

namespace Spear2Emu.Caches.Adaptive.Resizing;

internal enum BankConfig
{
    [Word("32k4w")]
    WholeFourWay,

    [Word("32k2w")]
    WholeTwoWay,

    [Word("32k1w")]
    WholeDirect,

    [Word("16k2w")]
    HalfTwoWay,

    [Word("16k1w")]
    HalfDirect,

    [Word("8k1w")]
    QuarterDirect,
}

/// <summary>
/// How a configuration uses the four banks, which are the cache's ways. A set of banks is a bit mask.
/// </summary>
/// <param name="Banks">How many it keeps awake.</param>
internal readonly record struct BankLayout(int Banks, int Ways)
{
    public const int AllBanks = 4;
    public const int BankBytes = 1 << BankShift;

    private const int BankShift = 13;

    public static BankConfig[] Configs => Enum.GetValues<BankConfig>();

    public string Name => $"{Banks * BankBytes / 1024}k{Ways}w";

    public long SizeBytes => Banks * BankBytes;

    /// <summary>Every bank that it ever probes.</summary>
    public uint Used => (Banks, Ways) switch
    {
        (4, _) => 0b1111,
        (2, 2) => 0b0101,
        (2, _) => 0b0011,
        _ => 0b0001,
    };

    public static BankLayout Of(BankConfig config) => config switch
    {
        BankConfig.WholeFourWay => new(4, 4),
        BankConfig.WholeTwoWay => new(4, 2),
        BankConfig.WholeDirect => new(4, 1),
        BankConfig.HalfTwoWay => new(2, 2),
        BankConfig.HalfDirect => new(2, 1),
        _ => new(1, 1),
    };

    /// <summary>The paper's table 2.</summary>
    /// <param name="value">The way mask, doubled, plus the drowsy bit.</param>
    /// <returns>Null for a value that the table lacks.</returns>
    public static BankConfig? Decode(uint value) => value switch
    {
        0 => BankConfig.WholeDirect,
        1 => BankConfig.QuarterDirect,
        2 or 4 => BankConfig.WholeTwoWay,
        3 => BankConfig.HalfDirect,
        5 => BankConfig.HalfTwoWay,
        6 => BankConfig.WholeFourWay,
        _ => null,
    };

    public uint Probed(ulong address)
    {
        int bank = (int)(address >> BankShift) & (AllBanks - 1);
        return Banks == Ways ? Used : Ways == 2 ? 0b0101u << (bank & 1) : 1u << (bank & (Banks - 1));
    }
}
