using Spear2Emu.Common.Settings;

namespace Spear2Emu.Caches.Adaptive.Dvfs;

internal enum DvfsPolicy
{
    /// <summary>The paper's cache-utility-based scaling, on cells that can merge.</summary>
    Cub,
    Fixed,
    Online,
}

internal enum DvfsMode
{
    Normal,
    HighSpeed,
    LowPower,
}

/// <summary>The keys of <c>[l1d.dvfs]</c>. The normal mode has the cache's own latency and energy.clock-hz.</summary>
internal sealed record DvfsSettings
{
    private const double NearThresholdVolts = 0.55;
    private const double SafeVolts = 0.75;

    [Setting("What picks the mode; fixed and online are baselines that never halve the cache.")]
    public DvfsPolicy Policy { get; init; }

    [Setting("Instructions between decisions.", Min = 1, Max = 1e15)]
    public long Interval { get; init; } = 1_000_000;

    [Setting("Last-level misses per 1000 instructions above which cub saves power.")]
    [AppliesOnly(nameof(HalvesCache), "with policy = \"cub\"")]
    public double MpkiThreshold { get; init; } = 10;

    [Setting("The supply in the normal and high-speed modes.", Min = 0.01, Max = 10)]
    [AppliesOnly(nameof(ChangesMode), "with policy = \"cub\" or \"online\"")]
    public double Volts { get; init; } = 0.8;

    [Setting("The supply in the low-power mode; 0.55, or 0.75 for online.", Min = 0.01, Max = 10)]
    [AppliesOnly(nameof(ChangesMode), "with policy = \"cub\" or \"online\"")]
    public double? LowVolts { get; init; }

    [Setting("The clock in the low-power mode; by default half of energy.clock-hz.", Min = 1e3, Max = 1e12)]
    [AppliesOnly(nameof(ChangesMode), "with policy = \"cub\" or \"online\"")]
    public double? LowHz { get; init; }

    [Setting("Cycles that a hit saves in the high-speed mode.", Min = 1, Max = 10_000)]
    [AppliesOnly(nameof(HalvesCache), "with policy = \"cub\"")]
    public int SavedCycles { get; init; } = 1;

    [Setting("Cycles for each set when the cache merges its halves.", Max = 100)]
    [AppliesOnly(nameof(HalvesCache), "with policy = \"cub\"")]
    public int CopyCycles { get; init; } = 1;

    [Setting("The stall when the supply changes.", Max = 100_000)]
    [AppliesOnly(nameof(ChangesMode), "with policy = \"cub\" or \"online\"")]
    public double VoltageSwitchNs { get; init; } = 10_000;

    [Setting("Bit errors in a day of the low-power mode; by default the paper's averages, which are illustrative.")]
    [AppliesOnly(nameof(ChangesMode), "with policy = \"cub\" or \"online\"")]
    public double? ErrorsPerDay { get; init; }

    public bool HalvesCache => Policy == DvfsPolicy.Cub;

    public bool ChangesMode => Policy != DvfsPolicy.Fixed;

    public double LowSupply => LowVolts ?? (Policy == DvfsPolicy.Online ? SafeVolts : NearThresholdVolts);

    /// <summary>Null at a supply for which the paper gives no figure.</summary>
    public double? LowPowerErrorsPerDay => ErrorsPerDay ?? (Policy, LowSupply) switch
    {
        (DvfsPolicy.Online, SafeVolts) => 6,
        (DvfsPolicy.Online, NearThresholdVolts) => 10_000,
        (DvfsPolicy.Cub, NearThresholdVolts) => 2,

        // It never enters the low-power mode.
        (DvfsPolicy.Fixed, _) => 0,
        _ => null,
    };
}
