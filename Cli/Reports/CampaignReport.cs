using System.Text;
using Spear2Emu.Cli.Html;
using Spear2Emu.Cli.Outputs;
using Spear2Emu.Common.Metrics;
using Spear2Emu.Studies.Faults;

namespace Spear2Emu.Cli.Reports;

/// <summary>The words and tables of fault campaigns, which the terminal and the page share.</summary>
internal static class CampaignReport
{
    private const int MostSufferers = 8;

    // A list in each CSV row, and so no column.
    private const string LabelField = "label";

    public static Findings Of(CampaignSet campaigns, int resumed, TimeSpan elapsed) => new(
        Format(campaigns), campaigns.Warnings, campaigns.Describe, () => CsvRows(campaigns),
        () => CampaignPage.Of(campaigns))
    {
        Closing = $"{elapsed.TotalSeconds:F1} s{(resumed > 0 ? $"; {resumed:N0} trials came from the journal" : "")}\n",
        Scores = new ScoreSheet(campaigns.Scores, ["rates.harmful", "rates.sdc", "rates.due"])
        {
            LabelOfRow = row => ((string[])row[LabelField])[0],
        },
    };

    private static string Format(CampaignSet campaigns)
    {
        List<CampaignSummary> summaries = campaigns.Summaries;
        var text = new StringBuilder(summaries.Count == 0 ? $"{CampaignPage.NoCampaign}\n" : "");
        foreach (CampaignSummary summary in summaries)
        {
            text.Append(ValueText.Printable(Title(summary))).Append('\n').Append(Scope(summary)).Append("\n\n")
                .Append(OutcomeTable(summary).ToText());
            foreach (Grid grid in new[] { Analysis(summary), Functions(summary), Holders(summary) }.Where(
                grid => grid.Rows.Count > 0))
            {
                text.Append('\n').Append(grid.ToText(MostSufferers));
            }

            text.Append('\n');
        }

        return text.Append(summaries.Count > 1 ? Comparison(campaigns).ToText() + "\n" : "").ToString();
    }

    /// <summary>The story of a run with <c>--flip</c>.</summary>
    public static string Format(FlipRun run)
    {
        var table = new TextTable(leftAligned: 2, indent: 2);
        run.Story.ForEach(line => table.Add($"cycle {line.Cycle:N0}", line.Text));
        return $"\nThe fault's story\n{table}Outcome: {run.Explain()}\n";
    }

    public static string Title(CampaignSummary summary) =>
        $"{summary.Workload} on {summary.Golden.Machine.Name}: {summary.Faults:N0} faults in "
        + $"{summary.Campaign.Plan.Target}";

    public static string Scope(CampaignSummary summary)
    {
        Campaign campaign = summary.Campaign;
        string kind = campaign.Plan.Burst == 1 ? "Single flips" : $"Bursts of {campaign.Plan.Burst}";
        string choice = campaign.Plan.Faults is null ? "at each of" : $"drawn with seed {campaign.Plan.Seed} from";
        return $"{kind} {choice} {campaign.Shape.AllBits:N0} bits x "
            + (campaign.Golden.ExposedCycles < campaign.Golden.Cycles
                ? $"the {campaign.Golden.ExposedCycles:N0} measured cycles of {campaign.Golden.Cycles:N0}."
                : $"{campaign.Golden.Cycles:N0} cycles.")
            + (campaign.Classes is null ? "" : $" They fall into {campaign.Faults.Length:N0} classes of equal fate.")
            + (campaign.Shape.Addresses is null ? "" : " The bits are those of the bytes that the run reads.");
    }

    public static Grid OutcomeTable(CampaignSummary summary)
    {
        static string[] Row(string name, Proportion share) =>
            [name, $"{share.Count:N0}", Rate(share.Rate), Interval(share)];
        List<string[]> rows = [.. summary.Classes.Select(outcome => Row(outcome.Name(), summary.Share(outcome)))];
        bool isMemory = summary.Campaign.Shape.Addresses is not null;
        if ((summary.Campaign.Cache is not null || isMemory) && !summary.Classes.Contains(Outcome.Escaped))
        {
            rows.Add(Row($"of all these, {(isMemory ? "read from memory" : "escaped the cache")}", summary.Escaped));
        }

        foreach (Detection lines in summary.HasRestored
            ? [Detection.Clean, Detection.Dirty] : (Detection[])[])
        {
            rows.Add(
                Row($"of those detected {lines.ToString().ToLowerInvariant()}, restored", summary.RecoveryRate(lines)));
        }

        return new Grid(1, ["outcome", "faults", "rate", "95% interval"], rows);
    }

    public static Grid Analysis(CampaignSummary summary) => new(
        2,
        ["analysis", "", "analytical", "injected", "verdict"],
        summary.Predictions.ConvertAll(prediction => (string[])
        [
            prediction.Metric, $"{(prediction.IsBound ? "bounds" : "predicts")} {prediction.Of}",
            Rate(prediction.Value),
            Rate(prediction.Measured.Rate), prediction.Holds ? "holds" : "does not hold",
        ]));

    public static Grid Functions(CampaignSummary summary) => Sufferers("met in function", summary.Functions, summary);

    public static Grid Holders(CampaignSummary summary) => Sufferers("bit belonged to", summary.Holders, summary);

    public static Grid Comparison(CampaignSet campaigns) => new(
        campaigns.IsSuite ? 3 : 2,
        [
            .. campaigns.IsSuite ? ["program"] : (string[])[], "machine", "target",
            .. campaigns.Classes.Select(outcome => outcome.Name()), "analytical", "cycles", "storage bits",
        ],
        campaigns.Summaries.ConvertAll(summary => (string[])
        [
            .. campaigns.IsSuite ? [summary.Workload] : (string[])[],
            summary.Label, summary.Campaign.Plan.Target,
            .. campaigns.Classes.Select(outcome => Rate(summary.Share(outcome).Rate)),
            summary.Predictions is [var first, ..] ? $"{first.Metric} {Rate(first.Value)}" : "-",
            $"{summary.Campaign.Golden.Cycles:N0}",
            summary.Campaign.Cache is { } cache
                ? ValueText.Of(((Table)summary.Golden.Caches[cache.Name])["storage_bits"])
                : "-",
        ]));

    private static IEnumerable<Table> CsvRows(CampaignSet campaigns)
    {
        bool hasWeights = campaigns.Summaries.Exists(summary => summary.ListsClasses);
        foreach (CampaignSummary summary in campaigns.Summaries)
        {
            string[] label = [campaigns.LabelOf(summary)];
            foreach (FaultRecord record in summary.Records)
            {
                Table row = campaigns.IsSuite ? new Table { ["program"] = summary.Workload } : [];
                row["machine"] = summary.Golden.Machine.Name;
                row["target"] = summary.Campaign.Plan.Target;
                row["cycle"] = record.Fault.Cycle;
                row[LabelField] = label;
                foreach ((string name, object value) in summary.Describe(record))
                {
                    row[name] = value;
                }

                if (hasWeights)
                {
                    row["weight"] = record.Weight;
                }

                yield return row;
            }
        }
    }

    public static string Rate(double rate) => ValueText.Percent(rate, 1);

    public static string Interval(Proportion share) =>
        share.IsExact ? "exact" : $"{Rate(share.Interval.Low)} to {Rate(share.Interval.High)}";

    private static Grid Sufferers(string heading, List<Sufferer> sufferers, CampaignSummary summary)
    {
        List<Outcome> harms = [.. summary.Classes.Where(outcome => outcome <= Outcome.Escaped)];
        return new Grid(
            1,
            [heading, "harmful", .. harms.Select(outcome => outcome.Name())],
            sufferers.ConvertAll(each => (string[])[each.Name, $"{each.Total:N0}",
                .. harms.Select(outcome => $"{each.Outcomes.GetValueOrDefault(outcome):N0}")]));
    }
}
