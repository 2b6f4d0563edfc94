using Spear2Emu.Common.Metrics;
using Spear2Emu.Emulator.Results;
using Spear2Emu.Studies.Faults;

namespace Spear2Emu.Studies.Models.Protection;

/// <summary>What the faults in one bit array came to.</summary>
internal sealed record ArrayResult(string Target, long Bits, IReadOnlyDictionary<Outcome, int> Counts)
{
    public int Faults => Counts.Values.Sum();

    public Proportion Share(params Outcome[] outcomes) => new(outcomes.Sum(Counts.GetValueOrDefault), Faults);

    public Table Describe()
    {
        Table outcomes = [];
        foreach ((Outcome outcome, int count) in Counts.OrderBy(entry => entry.Key))
        {
            outcomes[outcome.Name()] = count;
        }

        return new Table { ["target"] = Target, ["bits"] = Bits, ["faults"] = Faults, ["outcomes"] = outcomes };
    }
}

/// <summary>
/// One scheme's campaigns. Every stored bit is struck at one rate in every cycle, so an array weighs as much as its
/// bits times the run's cycles. The unit of weight is the whole unprotected cache over its own run.
/// </summary>
/// <param name="baseline">The unprotected cache; null for that one itself.</param>
internal sealed class SchemeResult(
    ProtectionScheme scheme, RunResult faultFree, ulong cycles, List<ArrayResult> arrays, SchemeResult? baseline)
{
    /// <summary>A trace has no output to corrupt, so there whatever escapes counts.</summary>
    public static Outcome[] SdcOutcomes => [Outcome.Sdc, Outcome.Escaped];

    public ProtectionScheme Scheme => scheme;

    public RunResult FaultFree => faultFree;

    public ulong Cycles => cycles;

    public List<ArrayResult> Arrays => arrays;

    public SchemeResult Baseline => baseline ?? this;

    public long StorageBits => (long)(ulong)faultFree.MetricsOf(ProtectionScheme.CacheName)["storage_bits"];

    public long AddedBits => StorageBits - Baseline.StorageBits;

    public Estimate Sdc => RateOf(SdcOutcomes);

    public Estimate Due => RateOf(Outcome.Due);

    public Estimate CrashOrHang => RateOf(Outcome.Crash, Outcome.Hang);

    public double WeightOf(ArrayResult array) =>
        (double)array.Bits * cycles / ((double)Baseline.StorageBits * Baseline.Cycles);

    private Estimate RateOf(params Outcome[] outcomes) =>
        Estimate.Sum(arrays.ConvertAll(array => (WeightOf(array), array.Share(outcomes))));
}
