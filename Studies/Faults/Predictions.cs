using Spear2Emu.Caches.Description;
using Spear2Emu.Caches.Faults;
using Spear2Emu.Caches.Protection;
using Spear2Emu.Common.Metrics;
using Spear2Emu.Common.Settings;

namespace Spear2Emu.Studies.Faults;

/// <summary>What the fault-free run's analysis says about one rate that the campaign measured.</summary>
/// <param name="IsBound">Whether it only bounds the rate from above, since programs mask errors.</param>
internal sealed record Prediction(string Metric, double Value, string Of, Proportion Measured, bool IsBound)
{
    /// <summary>Within four standard errors; exactly, if the campaign was exhaustive.</summary>
    public bool Holds
    {
        get
        {
            double tolerance = Measured.IsExact ? 1e-12 : 4 * Math.Sqrt(Value * (1 - Value) / Measured.Total);
            return Measured.Rate <= Value + tolerance && (IsBound || Measured.Rate >= Value - tolerance);
        }
    }
}

/// <summary>Chooses the vulnerability factors that say something about a campaign on a cache's tags or data.</summary>
internal sealed class Predictor(CampaignSummary summary, CacheDescription cache)
{
    private const string HandedOn = "data_handed_on_avf";

    private bool IsTrace => summary.Golden.State is null;

    public List<Prediction> Predict()
    {
        if (Find<IMeasuresVulnerability>() is null)
        {
            return [];
        }

        return summary.Campaign.Plan.Target[(cache.Name.Length + 1)..] switch
        {
            "tag" => OfTags(),
            "data" => OfData(),
            _ => [],
        };
    }

    private List<Prediction> OfTags()
    {
        CodeKind code = CodeOf<ITagCode>();
        if (code == CodeKind.None)
        {
            // A clean line that is handed on under a wrong tag has escaped, though it hardly ever does harm.
            return IsTrace && HandsCleanLinesOn() ? [] : [BoundOnHarm("tag_avf")];
        }

        if (code != CodeKind.Parity || Find<IRepairsLines>() is not null)
        {
            return [];
        }

        if (Find<IBuildsTagCells>() is not null)
        {
            return [Due("due_avf", MetricsOf<IBuildsTagCells>())];
        }

        Prediction due = Due("dor_avf", MetricsOf<IMeasuresVulnerability>());
        if (Find<ITagBackup>() is null)
        {
            return [due];
        }

        Proportion restored = summary.Share(result => result is { Restored: true, Detection: Detection.Dirty });
        return [due, new("dwr_avf", Factor("dwr_avf"), "restored in a dirty line", restored, IsBound: false)];
    }

    private List<Prediction> OfData()
    {
        bool isRepaired = Find<IRepairsLines>() is not null;
        if (CodeOf<IDataCode>() != CodeKind.None)
        {
            return isRepaired ? [] : [Due("data_due_avf", MetricsOf<IMeasuresVulnerability>())];
        }

        // An inclusive cache's victim takes the dirty lines above it along. They replace its own bytes, damaged or not,
        // and if they are shorter they make it write back bytes that the factor took for clean.
        bool isInclusive = cache.Settings.Inclusion == Inclusion.Inclusive;
        if (isInclusive && summary.Golden.Machine.Hierarchy.Caches.Any(above => above.Level < cache.Level
            && above.Settings.Write == WritePolicy.Back && above.Geometry.LineBytes < cache.Geometry.LineBytes))
        {
            return [];
        }

        string metric = HandsCleanLinesOn() ? $"data_avf + {HandedOn}" : "data_avf";
        if (isRepaired)
        {
            return [BoundOnHarm(metric)];
        }

        Prediction escaped = new(metric, Factor(metric), "escaped", summary.Escaped, IsBound: isInclusive);
        return IsTrace ? [escaped] : [escaped, BoundOnHarm(metric)];
    }

    private Prediction Due(string metric, Table metrics) =>
        new(metric, (double)metrics[metric], "due", summary.Share(Outcome.Due), IsBound: false);

    private Prediction BoundOnHarm(string metric) =>
        new(metric, Factor(metric), IsTrace ? "escaped" : "crash + hang + sdc", summary.Harmful, IsBound: true);

    private bool HandsCleanLinesOn() => MetricsOf<IMeasuresVulnerability>().Any(metric => metric.Key == HandedOn);

    /// <param name="sum">One factor's name, or several with " + " between them.</param>
    private double Factor(string sum) =>
        sum.Split(" + ").Sum(metric => (double)MetricsOf<IMeasuresVulnerability>()[metric]);

    private CodeKind CodeOf<TRole>() => (Find<TRole>()?.Settings as ProtectionSettings)?.Code ?? CodeKind.None;

    private Table MetricsOf<TRole>() =>
        (Table)((Table)summary.Golden.Caches[cache.Name])[Find<TRole>()!.Mechanism.Name];

    // The run without faults has the analysis among its mechanisms, even if the user's machine does not.
    private MechanismChoice? Find<TRole>() => summary.Golden.Machine.Hierarchy.Caches
        .First(measured => measured.Name == cache.Name).Mechanisms
        .FirstOrDefault(choice => choice.Mechanism.Is<TRole>());
}
