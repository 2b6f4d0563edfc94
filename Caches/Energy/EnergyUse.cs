using Spear2Emu.Common;
using Spear2Emu.Common.Metrics;

namespace Spear2Emu.Caches.Energy;

/// <summary>The energy of one cache, of memory or of the core.</summary>
internal readonly record struct PartEnergy(double DynamicNj, double LeakageNj = 0)
{
    public PartEnergy Plus(PartEnergy other) => new(DynamicNj + other.DynamicNj, LeakageNj + other.LeakageNj);

    public Table Describe() => new() { ["dynamic_nj"] = DynamicNj, ["leakage_nj"] = LeakageNj };
}

/// <summary>The time and the energy of a stretch of a run.</summary>
/// <param name="Parts">The caches from the core outwards, then memory, then the core.</param>
[Shared]
internal sealed record EnergyUse(double TimeNs, PartEnergy[] Parts)
{
    public PartEnergy Total => Parts.Aggregate((sum, part) => sum.Plus(part));

    public double TotalNj => Total.DynamicNj + Total.LeakageNj;

    public static EnergyUse None(int caches) => new(0, new PartEnergy[caches + 2]);

    public EnergyUse Plus(EnergyUse other) =>
        new(TimeNs + other.TimeNs, [.. Parts.Zip(other.Parts, (mine, theirs) => mine.Plus(theirs))]);
}
