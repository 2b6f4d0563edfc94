using Spear2Emu.Caches.Energy;
using Spear2Emu.Caches.Rehearsals;
using Spear2Emu.Common.Settings;

namespace Spear2Emu.Caches.Adaptive.Resizing;

internal enum ResizePolicy
{
    Profile,
    Fixed,
    Schedule,
    Software,
    BestStatic,
}

internal enum BankChoice
{
    /// <summary>A small configuration always uses the same banks, as the paper proposes.</summary>
    Pinned,

    /// <summary>It uses all of them, and wakes those that each address needs, as the paper evaluates.</summary>
    Floating,
}

/// <summary>The keys of <c>[l1d.resize]</c>.</summary>
internal sealed record ResizeSettings : IMayNeedRehearsal, IPowersBanks
{
    [Setting("What picks the configuration; profile and best-static rehearse the run first.")]
    public ResizePolicy Policy { get; init; }

    [Setting("The configuration of fixed, and the first of schedule and software.")]
    [AppliesOnly(nameof(StartsWithConfig), "where schedule-at does not begin with 0")]
    public BankConfig Config { get; init; }

    [Setting("Whether a small configuration keeps to the same banks.")]
    [AppliesOnly(nameof(MaySpareBanks), "where a configuration may be smaller than 32KiB")]
    public BankChoice Banks { get; init; }

    [Setting("Cycles in each interval of the profile, stalls left out.", Min = 100, Max = 1e15)]
    [AppliesOnly(nameof(NeedsRehearsal), "with policy = \"profile\" or \"best-static\"")]
    public long IntervalCycles { get; init; } = 100_000;

    [Setting("Cycles for an access that wakes a bank.", Max = 10_000)]
    [AppliesOnly(nameof(WakesBanks), "where the configuration changes, or its banks float")]
    public int WakeCycles { get; init; } = 1;

    [Setting("Configurations whose distances from 32k4w differ by less share a cluster.")]
    [AppliesOnly(nameof(ClustersConfigs), "with policy = \"profile\"")]
    public double Tau { get; init; } = 0.01;

    [Setting("For policy schedule: configurations, as in [\"32k4w\", \"8k1w\"].")]
    public BankConfig[]? Schedule { get; init; }

    [Setting("The count of instructions at which each of them starts, ascending.", Max = 1e15)]
    public long[]? ScheduleAt { get; init; }

    public bool StartsWithConfig => ScheduleAt is not [0, ..];

    public bool MaySpareBanks => Policy != ResizePolicy.Fixed || BankLayout.Of(Config).Banks < BankLayout.AllBanks;

    public bool WakesBanks =>
        Policy is not (ResizePolicy.Fixed or ResizePolicy.BestStatic)
        || (Banks == BankChoice.Floating && MaySpareBanks);

    public bool LetsBanksDrowse => MaySpareBanks && !SwitchesBanksOff;

    public bool SwitchesBanksOff => Policy == ResizePolicy.BestStatic;

    public IEnumerable<(long SizeBytes, int Ways)> Shapes =>
        BankLayout.Configs.Select(BankLayout.Of).Select(layout => ((long)layout.SizeBytes, layout.Ways));

    public bool ClustersConfigs => Policy == ResizePolicy.Profile;

    public bool NeedsRehearsal => Policy is ResizePolicy.Profile or ResizePolicy.BestStatic;

    /// <summary>What completes "resize needs ...", or null if the keys suit each other.</summary>
    public string? UnmetNeed => this switch
    {
        { Policy: not ResizePolicy.Schedule } when (Schedule, ScheduleAt) is not (null, null) =>
            "policy = \"schedule\" for schedule and schedule-at",
        { Policy: ResizePolicy.Schedule } when Schedule is null || Schedule.Length != ScheduleAt?.Length =>
            "a schedule, and a schedule-at with as many counts of instructions",
        { ScheduleAt: { } starts } when starts.Zip(starts.Skip(1)).Any(pair => pair.First >= pair.Second) =>
            "the counts in schedule-at to ascend",
        { NeedsRehearsal: true, Config: not BankConfig.WholeFourWay } =>
            "policy = \"fixed\", \"schedule\" or \"software\" for config",
        { Policy: ResizePolicy.BestStatic, Banks: BankChoice.Floating } =>
            "banks = \"pinned\" for best-static, which switches its other banks off",
        _ => null,
    };
}
