using Spear2Emu.Cli.Html;
using Spear2Emu.Cli.Outputs;
using Spear2Emu.Emulator.Clocking;
using Spear2Emu.Studies.Models.Recycling;
using Spear2Emu.Studies.Sweeps;
using static Spear2Emu.Cli.Reports.ModelReport;

namespace Spear2Emu.Cli.Reports;

internal static class RecycleReport
{
    public static ModelReport Of(RecycleAnalysis analysis)
    {
        bool hasPrograms = analysis.Programs.Count > 0;
        List<ModeSummary> modes = analysis.Modes;
        int columns = hasPrograms ? 9 : 5;
        static string[] Cells(Spread gain) => [Change(gain.Mean - 1), Percent(gain.Deviation), Change(gain.Min - 1)];
        static string[] ModeRow(ModeSummary each) =>
        [
            each.Mode, .. Cells(each.Frequency), $"{each.Donors:F1}", .. Cells(each.Performance),
            Change(each.Power.Mean - 1),
        ];

        static string[] LoopRow(LoopSummary loop) =>
            [loop.Name, Percent(loop.CriticalShare), loop.Slack is { } slack ? Percent(slack) : "-"];

        string purpose = hasPrograms ? string.Join(", ", analysis.Programs) : "frequency alone";
        var report = new ModelReport(
            $"ReCycle on {analysis.Chips.Length} chips, tuned for {purpose}",
            analysis.Warnings,
            analysis.RanToTheEnd,
            analysis.Describe,
            analysis.Rows)
        {
            Figures = () => modes.Count == 0 ? [] : [Plot(analysis, modes, hasPrograms ? "Performance" : "Frequency")],
            Scores = new ScoreSheet(analysis.Scores, ["performance"]),
        };
        string[] header = ["mode", "frequency", "spread", "worst", "donors", "performance", "spread", "worst", "power"];
        report.Tables.Add((
            hasPrograms ? "Over var; power is at var's performance" : "Over var",
            new Grid(1, header[..columns], modes.ConvertAll(each => ModeRow(each)[..columns]))));
        report.Tables.Add((
            "Loops under recycle; slack is for each stage, over the nominal period",
            new Grid(1, ["loop", "critical", "slack"], analysis.Loops().ConvertAll(LoopRow))));
        report.Notes.Add($"Slack can remove {Percent(analysis.RepeatersRemoved)} of the repeaters in feedback paths.");
        report.Notes.Add(
            $"Skew salvages {analysis.Salvaged} chips that fail their hold times; {analysis.Rejected} stay rejected.");
        if (analysis.Chips[0] is { Skewed: { } skewed, Static: { } tuned } first)
        {
            string skews = string.Join(", ", skewed.Clock.Skews.Select(skew => $"{skew:F2}"));
            string donors = string.Join(", ", analysis.DonorsOf(tuned).Select(name => $"\"{name}\""));
            report.Notes.Add(
                $"Seed {first.Seed}: period {skewed.Clock.Period:F2} with skews {skews}; "
                + $"{tuned.Clock.Period:F2} with donors = [{donors}].");
        }

        return report;
    }

    private static Figure Plot(RecycleAnalysis analysis, List<ModeSummary> modes, string measure)
    {
        List<Gains[]> chips = analysis.Compared;
        PlotSeries Curve(RecycleMode mode) => new(
            modes[(int)mode].Mode,
            [
                .. chips.Select(gains => gains[(int)mode].Performance - 1).Order()
                    .Select((gain, i) => ((i + 1.0) / chips.Count, gain)),
            ]);

        return new Figure(
            "recycle",
            $"{measure} over var",
            "Each mark is one chip, from the least gain to the most.",
            SvgPlot.Curves(
                PlotAxes.MissRate with { Title = "Share of chips" },
                PlotAxes.MissRate with { Title = "Gain", StartsAtZero = false },
                [.. Enum.GetValues<RecycleMode>().Where(mode => mode != RecycleMode.Var).Select(Curve)]));
    }
}
