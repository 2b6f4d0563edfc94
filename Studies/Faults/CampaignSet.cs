using Spear2Emu.Common.Metrics;
using Spear2Emu.Studies.Suites;
using Spear2Emu.Studies.Sweeps;

namespace Spear2Emu.Studies.Faults;

/// <summary>All the campaigns of one command: one for each program, machine and target.</summary>
/// <param name="Skipped">The machines that cannot exist.</param>
/// <param name="Failures">Warnings about the programs whose run without faults has failed.</param>
/// <param name="IsSuite">Whether the command named a suite or several programs.</param>
internal sealed record CampaignSet(
    List<CampaignSummary> Summaries, IReadOnlyList<SkippedRun> Skipped, IReadOnlyList<string> Failures, bool IsSuite)
{
    /// <summary>The outcomes that any of the campaigns can have.</summary>
    public IEnumerable<Outcome> Classes => Summaries.SelectMany(summary => summary.Classes).Distinct().Order();

    public IEnumerable<string> Warnings =>
    [
        .. Failures,
        .. Summaries.SelectMany(summary => summary.Warnings
            .Select(warning => IsSuite ? $"{summary.Workload}: {warning}" : warning)),
        .. Skipped.Select(run => $"skipped {run.Machine}: {run.Reason}"),
    ];

    /// <summary>The rates of the campaigns that are complete, and the figures of their runs without faults.</summary>
    public IEnumerable<ProgramScore> Scores => Summaries.Where(summary => summary.IsComplete).Select(summary =>
    {
        OrderedDictionary<string, Estimate> metrics = new() { ["rates.harmful"] = Estimate.Of(summary.Harmful) };
        foreach (Outcome outcome in summary.Classes)
        {
            metrics[$"rates.{outcome.Name()}"] = Estimate.Of(summary.Share(outcome));
        }

        metrics["rates.escaped"] = Estimate.Of(summary.Escaped);
        foreach ((string path, Estimate value) in ProgramScore.Of("", "", summary.Golden.Describe()).Metrics)
        {
            metrics[$"fault_free.{path}"] = value;
        }

        return new ProgramScore(summary.Workload, LabelOf(summary), metrics);
    });

    /// <summary>What tells a campaign from the others on the same program.</summary>
    public string LabelOf(CampaignSummary summary) =>
        Summaries.TrueForAll(other => other.Campaign.Plan.Target == summary.Campaign.Plan.Target)
            ? summary.Label
            : $"{summary.Label} {summary.Campaign.Plan.Target}";

    public Table Describe() => Summaries is [var only] && !IsSuite && Failures.Count == 0
        ? only.Describe()
        : new Table
        {
            ["schema"] = CampaignSummary.Schema,
            ["campaigns"] = Summaries.Select(summary => summary.Describe()),
        };
}
