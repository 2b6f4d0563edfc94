using Spear2Emu.Common;
using Spear2Emu.Common.Settings;

namespace Spear2Emu.Caches.FailureRates;

/// <summary>How often bits are upset, which both models need to know.</summary>
internal record UpsetSettings
{
    /// <summary>A FIT is one failure in 10^9 hours.</summary>
    public const double SecondsPerFit = 3.6e12;

    private const double LeastProbability = 1e-40;
    private const double MostProbability = 1e-3;

    [Setting("Upsets of 2^20 bits in 10^9 hours.", Max = 1e30)]
    [AppliesOnly(nameof(DerivesProbability), "without upset-probability")]
    public double FitPerMbit { get; init; } = 1150;

    [Setting("The clock, which turns cycles into time.", Min = 1, Max = 1e12)]
    public double ClockHz { get; init; } = 3e9;

    [Setting("Upsets per bit and cycle, in place of fit-per-mbit.", Min = LeastProbability, Max = MostProbability)]
    public double? UpsetProbability { get; init; }

    public bool DerivesProbability => UpsetProbability is null;

    /// <summary>The probability that a bit is upset in a cycle.</summary>
    public double PerBitCycle => UpsetProbability ?? (FitPerMbit / ((1 << 20) * SecondsPerFit * ClockHz));

    public string? UnmetNeedOfRate => PerBitCycle is >= LeastProbability and <= MostProbability
        ? null
        : $"a fit-per-mbit and clock-hz that upset a bit in {LeastProbability} to {MostProbability} of the cycles";

    public double Fit(double failures, double cycles) => Numbers.Ratio(failures, cycles) * ClockHz * SecondsPerFit;
}
