using Spear2Emu.Caches.FailureRates;
using Spear2Emu.Cli.Outputs;
using Spear2Emu.Common;
using Spear2Emu.Common.Metrics;
using Spear2Emu.Studies.Models;

namespace Spear2Emu.Cli.Reports;

/// <summary>What <c>analyze parma</c> and <c>analyze macau</c> print, with the papers' means in brackets.</summary>
internal static class FailureRateReports
{
    private const string Trends = "In brackets: the paper's mean for SPEC2000 on its own core; compare trends only.";

    private static readonly string[] Rates = ["sdc_fit", "true_due_fit", "false_due_fit"];

    // PARMA's table 3 and MACAU's table 3.
    private static readonly Dictionary<string, double[]> ParmaMeans = new()
    {
        ["none"] = [155.66, 0, 0],
        ["parity"] = [2.53e-15, 155.66, 217.17],
        ["secded-block"] = [8.34e-31, 3.45e-15, 3.59e-15],
        ["secded-word"] = [2.92e-33, 2.25e-16, 4.07e-16],
    };

    private static readonly Dictionary<string, double[]> MacauMeans = new()
    {
        ["none"] = [1328.711, 0, 0],
        ["parity"] = [110.872, 1217.840, 2448.644],
        ["secded"] = [37.614, 110.872, 222.923],
        ["dected"] = [8.0925e-16, 37.614, 75.629],
        ["tecqed"] = [6.9784e-17, 7.3947e-16, 1.3724e-15],
    };

    // PARMA's table 4.
    private static readonly (string Metric, string Name, double Paper)[] Estimates =
    [
        ("avf", "AVF", 0.27333),
        ("avf_sdc_fit", "SDC FIT of none, from the AVF", 155.66),
        ("saleh_due_fit", "DUE FIT of secded-word, by Saleh", 2.1454),
        ("approx_due_fit", "DUE FIT of secded-word, by the paper's approximation", 2.8246e-14),
    ];

    private static readonly (string Name, double Days)[] Scrubs =
        [("no scrub", 0), ("yearly", 365), ("monthly", 30), ("daily", 1)];

    public static ModelReport OfParma(FailureRateStudy study)
    {
        var report = new ModelReport(
            $"PARMA: {Subject(study)}", study.Warnings, study.RanToTheEnd, study.Describe, study.Rows)
        {
            Scores = new ScoreSheet(study.Scores, Rates),
        };
        AddRates(report, study, ParmaMeans);
        report.Tables.Add(("Simpler estimates", new Grid(1, ["", "value"],
            [.. Estimates.Select(row => new[] { row.Name, Beside((double)study.Total[row.Metric], row.Paper) })])));
        return report;
    }

    public static ModelReport OfMacau(FailureRateStudy study)
    {
        MacauSettings settings = study.Cache.SettingsOf<MacauSettings>()!;
        (string Name, double Days)[] scrubs = Array.Exists(Scrubs, scrub => scrub.Days == settings.ScrubDays)
            ? Scrubs
            : [.. Scrubs, ($"{settings.ScrubDays:G5} days", settings.ScrubDays)];
        List<Table> mttfs =
            [.. settings.Codes.Distinct().SelectMany(_ => scrubs, (code, scrub) => Mttfs(settings, code, scrub.Days))];
        Table Json()
        {
            Table json = study.Describe();
            json["mttfs"] = mttfs;
            return json;
        }

        var report = new ModelReport(
            $"MACAU: {Subject(study)}", study.Warnings, study.RanToTheEnd, Json,
            () => study.Workloads > 0 ? study.Rows() : mttfs)
        {
            Scores = new ScoreSheet(study.Scores, Rates),
        };
        IEnumerable<string[]> RowsOf(Table[] code) =>
            from model in new[] { ("word", ""), ("saleh", ", by Saleh"), ("reviriego", ", by Reviriego") }
            let metric = $"{model.Item1}_mttf_years"
            where code[0].Contains(metric) && double.IsFinite((double)code[0][metric])
            select (string[])[code[0]["code"] + model.Item2, .. code.Select(scrub => $"{scrub[metric]:0.000e0}")];
        report.Tables.Add((
            $"MTTF of one {settings.WordBits}-bit word in years, {settings.Scrub.ToString().ToLowerInvariant()} scrubs",
            new Grid(1, ["code", .. scrubs.Select(scrub => scrub.Name)],
                [.. mttfs.Chunk(scrubs.Length).SelectMany(RowsOf)])));
        report.Notes.Add("Saleh's formula is for single-bit upsets, and Reviriego's for strikes of up to two bits.");
        if (study.Workloads > 0)
        {
            AddRates(report, study, MacauMeans);
        }

        return report;
    }

    private static Table Mttfs(MacauSettings settings, MacauCode code, double scrubDays)
    {
        var row = new Table { ["code"] = Macau.NameOf(code), ["scrub_days"] = scrubDays };
        new IntrinsicMttf(settings with { ScrubDays = scrubDays }).Report(code, row);
        return row;
    }

    private static string Subject(FailureRateStudy study) =>
        $"the data of a {ByteSize.Format(study.Cache.Geometry.SizeBytes)} {study.Cache.Name}"
        + (study.Workloads == 0 ? "" : $", over {study.Workloads} workload{(study.Workloads == 1 ? "" : "s")}");

    private static void AddRates(ModelReport report, FailureRateStudy study, Dictionary<string, double[]> paper)
    {
        string[] Row(string code, Table rates) =>
        [
            code,
            .. Rates.Select((rate, i) => Beside((double)rates[rate], paper[code][i])),
            $"{rates["check_bits"]:N0}",
        ];
        report.Tables.Add(("Failures in 10^9 hours (FIT)", new Grid(
            1, ["code", "SDC", "true DUE", "false DUE", "check bits"],
            [.. study.Total.Where(each => each.Value is Table).Select(code => Row(code.Key, (Table)code.Value))])));
        report.Notes.Add(Trends);
    }

    private static string Beside(double ours, double paper) =>
        paper == 0 ? Figure(ours) : $"{Figure(ours)} ({Figure(paper)})";

    private static string Figure(double value) => value is 0 or (>= 1e-3 and < 1e4) ? $"{value:G4}" : $"{value:0.00e0}";
}
