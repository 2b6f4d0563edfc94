using Spear2Emu.Common.Metrics;
using Spear2Emu.Emulator.Results;

namespace Spear2Emu.Studies.Faults;

/// <summary>A function or variable, and the faults that did harm through it.</summary>
internal sealed record Sufferer(string Name, IReadOnlyDictionary<Outcome, long> Outcomes)
{
    public long Total => Outcomes.Values.Sum();
}

/// <summary>The figures of a campaign, from the trials that have finished.</summary>
/// <param name="label">What tells its machine from the others of a comparison.</param>
internal sealed class CampaignSummary(string workload, string label, Campaign campaign)
{
    public const int Schema = 1;

    public string Workload => workload;

    public string Label => label;

    public Campaign Campaign => campaign;

    public RunResult Golden => campaign.Golden.Ending.Result;

    /// <summary>The faults that have a result, each with the number of flips that it stands for.</summary>
    public IEnumerable<FaultRecord> Trials => Enumerable.Range(0, campaign.Faults.Length)
        .Where(fault => campaign.Results[fault] is not null)
        .Select(fault => new FaultRecord(campaign.Faults[fault], campaign.Results[fault]!, campaign.WeightOf(fault)));

    /// <summary>Whether the flips are too many to list, so that there is a record for each class.</summary>
    public bool ListsClasses => campaign.AllFaults > CampaignPlan.MaxFaults;

    public IEnumerable<FaultRecord> Records => campaign.Classes is null || ListsClasses ? Trials : EveryFlip();

    /// <summary>The flips that have a result.</summary>
    public long Faults => Tally.Values.Sum();

    public bool IsComplete => Faults == campaign.AllFaults;

    public bool HasRestored => Tally.Keys.Any(result => result.Restored);

    public IReadOnlyList<Outcome> Classes => Golden.State is null ? Outcomes.OfTrace : Outcomes.OfProgram;

    public IEnumerable<string> Warnings => IsComplete ? Golden.Warnings :
    [
        .. Golden.Warnings,
        $"interrupted: of {campaign.AllFaults:N0} faults, those that ran are mostly the earliest, and so no fair "
        + "sample",
    ];

    public Proportion Harmful => Share(result => result.IsHarmful);

    public Proportion Escaped => Share(result => result.Escaped);

    public List<Sufferer> Functions => Rank(result => result.Function);

    public List<Sufferer> Holders => Rank(result => result.Holder);

    /// <summary>
    /// The analysis models single flips in tags and data. An unfinished campaign is no fair sample of time.
    /// </summary>
    public List<Prediction> Predictions =>
        campaign is { Cache: { } cache, Plan.Burst: 1 } && IsComplete ? new Predictor(this, cache).Predict() : [];

    private Dictionary<TrialResult, long> Tally => field ??=
        Trials.AggregateBy(trial => trial.Result, 0L, (flips, trial) => flips + trial.Weight).ToDictionary();

    public Proportion Share(Outcome outcome) => Share(result => result.Outcome == outcome);

    public Proportion Share(Func<TrialResult, bool> counts) => new(
        Tally.Where(entry => counts(entry.Key)).Sum(entry => entry.Value), Faults,
        IsExact: campaign.Plan.Faults is null && IsComplete);

    /// <summary>Of the faults detected in one kind of line, those that a replica repaired.</summary>
    public Proportion RecoveryRate(Detection lines) =>
        Share(result => result.Detection == lines && result.Restored) with
        {
            Total = Share(result => result.Detection == lines).Count,
        };

    public Table Describe()
    {
        Table outcomes = [];
        Table rates = [];
        foreach (Outcome outcome in Classes)
        {
            outcomes[outcome.Name()] = Share(outcome).Count;
            rates[outcome.Name()] = Share(outcome).Describe();
        }

        rates["escaped"] = Escaped.Describe();
        return new Table
        {
            ["schema"] = Schema,
            ["program"] = workload,
            ["label"] = label,
            ["target"] = campaign.Plan.Target,
            ["bits"] = campaign.Shape.AllBits,
            ["sampled_cycles"] = campaign.Golden.ExposedCycles,
            ["seed"] = campaign.Plan.Seed,
            ["burst"] = campaign.Plan.Burst,
            ["exhaustive"] = campaign.Plan.Faults is null,
            ["complete"] = IsComplete,
            ["faults"] = Faults,
            ["weighted"] = ListsClasses,
            ["outcomes"] = outcomes,
            ["escaped"] = Escaped.Count,
            ["rates"] = rates,
            ["recovery_rate"] = new Table
            {
                ["clean"] = RecoveryRate(Detection.Clean).Rate,
                ["dirty"] = RecoveryRate(Detection.Dirty).Rate
            },
            ["analysis"] = Predictions.ConvertAll(prediction => new Table
            {
                ["metric"] = prediction.Metric,
                ["value"] = prediction.Value,
                [prediction.IsBound ? "bounds" : "predicts"] = prediction.Of,
                ["measured"] = prediction.Measured.Rate,
                ["holds"] = prediction.Holds,
            }),
            ["functions"] = Functions.ConvertAll(Describe),
            ["variables"] = Holders.ConvertAll(Describe),
            ["warnings"] = Warnings,
            ["fault_free"] = Golden.Describe(),
            ["machine"] = Golden.Machine.Describe(),
            ["records"] = Records.Select(Describe),
        };
    }

    /// <summary>Its <c>flip</c> is what <c>run --flip</c> takes to repeat the trial alone.</summary>
    public Table Describe(FaultRecord record)
    {
        var table = new Table
        {
            ["flip"] = record.Fault.Format(campaign.Shape),
            ["outcome"] = record.Result.Outcome.Name(),
            ["escaped"] = record.Result.Escaped,
            ["restored"] = record.Result.Restored,
            ["function"] = record.Result.Function,
            ["variable"] = record.Result.Holder,
        };
        if (ListsClasses)
        {
            table["weight"] = record.Weight;
        }

        return table;
    }

    private static Table Describe(Sufferer sufferer)
    {
        var table = new Table { ["name"] = sufferer.Name };
        foreach ((Outcome outcome, long count) in sufferer.Outcomes.OrderBy(entry => entry.Key))
        {
            table[outcome.Name()] = count;
        }

        return table;
    }

    private IEnumerable<FaultRecord> EveryFlip()
    {
        for (long point = 0; point < campaign.AllFaults; point++)
        {
            if (campaign.Results[campaign.Classes!.ClassOf(point)] is { } result)
            {
                yield return new FaultRecord(campaign.Golden.Place(campaign.Plan.Point(campaign.Shape, point)), result);
            }
        }
    }

    private List<Sufferer> Rank(Func<TrialResult, string> nameOf) =>
    [
        .. Tally.Where(entry => entry.Key.IsHarmful)
            .GroupBy(entry => nameOf(entry.Key), (name, entries) => new Sufferer(
                name,
                entries.AggregateBy(entry => entry.Key.Outcome, 0L, (sum, entry) => sum + entry.Value).ToDictionary()))
            .OrderByDescending(sufferer => sufferer.Total)
            .ThenBy(sufferer => sufferer.Name, StringComparer.Ordinal),
    ];
}
