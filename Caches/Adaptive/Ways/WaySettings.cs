using Spear2Emu.Common.Settings;

namespace Spear2Emu.Caches.Adaptive.Ways;

/// <summary>What becomes of the lines in a way that is switched off: the paper's three cases.</summary>
internal enum DisabledWays
{
    Flush,
    FillBuffer,
    VictimBuffer,
}

/// <summary>The keys of <c>[l1d.way-reconfig]</c>.</summary>
internal sealed record WaySettings
{
    /// <summary>The paper's interval, for which its noise figures hold.</summary>
    public const long PaperInterval = 2_000_000;

    [Setting("Instructions between decisions.", Min = 1, Max = 1e11)]
    public long Interval { get; init; } = PaperInterval;

    [Setting("Bits that each set keeps of its last victim's tag.", Min = 1, Max = 30)]
    public int TagBits { get; init; } = 8;

    [Setting("Entries in the table of phases.", Min = 1, Max = 256)]
    public int Phases { get; init; } = 8;

    [Setting("How far apart two intervals of one phase may be, from 0 to 2.", Max = 2)]
    public double Distance { get; init; } = 1.1;

    [Setting("The miss rate above which an unstable phase gets another way.", Max = 1)]
    public double MissThreshold { get; init; } = 0.03;

    [Setting("The rise in misses that a newly stable phase ignores, for each 2,000,000 instructions.")]
    public int BaseNoise { get; init; } = 4000;

    [Setting("What that allowance loses in each interval, in the same unit.")]
    public int NoiseStep { get; init; } = 200;

    [Setting("Judges a way that was just disabled by the old miss rate, as the paper's listing does.")]
    public bool FallThrough { get; init; }

    [Setting("What becomes of the lines in a disabled way.")]
    public DisabledWays Disabled { get; init; } = DisabledWays.VictimBuffer;

    [Setting("Lines in the victim buffer.", Min = 1, Max = 1024)]
    [AppliesOnly(nameof(HasVictimBuffer), "with disabled = \"victim-buffer\"")]
    public int VictimEntries { get; init; } = 4;

    [Setting("Cycles for a hit in a disabled way, in place of the hit latency.", Min = 1, Max = 10_000)]
    [AppliesOnly(nameof(KeepsDisabledLines), "with disabled = \"fill-buffer\" or \"victim-buffer\"")]
    public int TransferCycles { get; init; } = 8;

    [Setting("The share that the detector adds to the cache's energy.", Max = 10)]
    public double EnergyOverhead { get; init; } = 0.02;

    public bool HasVictimBuffer => Disabled == DisabledWays.VictimBuffer;

    public bool KeepsDisabledLines => Disabled != DisabledWays.Flush;
}
