using Spear2Emu.Cli.Html;
using Spear2Emu.Cli.Outputs;
using Spear2Emu.Common;
using Spear2Emu.Emulator.Results;
using Spear2Emu.Studies.Models;

namespace Spear2Emu.Cli.Reports;

/// <summary>Miss-ratio curves as tables. They show the powers of two; CSV and JSON have every number of ways.</summary>
internal static class StackReport
{
    public static ModelReport Of(StackAnalysis analysis)
    {
        bool hasEnded = analysis.Stop == StopReason.Halt;
        var report = new ModelReport(
            $"{analysis.Workload}: miss rates of LRU caches with write-allocate",
            hasEnded
                ? analysis.Warnings
                : [.. analysis.Warnings, "the run stopped before its end; the curves cover it so far"],
            hasEnded, analysis.Describe, analysis.Rows)
        {
            Cards = [.. analysis.Curves.Select(WorkingSet)],
            Figures = () => [.. analysis.Curves.Select(curves => Plot(analysis.Workload, curves))],
        };
        report.Tables.AddRange(analysis.Curves.Select(curves => (Heading(curves), Rates(curves))));

        // Of the hundreds of caches, a figure over programs shows the direct-mapped L1Ds of the usual sizes.
        HashSet<string> shown =
            [.. Enumerable.Range(8, 9).Select(power => $"l1d {ByteSize.Format(1 << power)} direct")];
        ScoreSheet scores = report.ScoresOfRows(
            row => $"{row["cache"]} {ByteSize.Format((long)row["size"])} {NameOf(row["ways"] as int? ?? 0)}",
            "miss_rate");
        return report with { Scores = scores with { IsShown = shown.Contains } };
    }

    public static string Heading(MissCurves curves) =>
        $"{curves.Cache.ToUpperInvariant()}, {curves.LineBytes}-byte lines, {curves.Accesses:N0} accesses";

    public static string NameOf(int ways) => ways switch { 0 => "full", 1 => "direct", _ => $"{ways}-way" };

    /// <summary>The curves by their ways, up to the size from which none of them changes any more.</summary>
    public static ILookup<int, CurvePoint> Shown(MissCurves curves)
    {
        List<CurvePoint> points = [.. curves.Points.Where(point => point.Ways == 0 || int.IsPow2(point.Ways))];
        ulong fewest = points.Min(point => point.Misses);
        long lastChange = points.Where(point => point.Misses > fewest).Select(point => point.SizeBytes)
            .DefaultIfEmpty(curves.LineBytes).Max();
        return points.Where(point => point.SizeBytes <= 2 * lastChange).ToLookup(point => point.Ways);
    }

    public static Grid Rates(MissCurves curves)
    {
        ILookup<int, CurvePoint> shown = Shown(curves);
        static string Rate(IEnumerable<CurvePoint> curve, long size) => curve
            .Where(point => point.SizeBytes == size).Select(point => $"{100 * point.MissRate:F3}%").FirstOrDefault("-");

        return new Grid(
            1,
            ["size", .. shown.Select(curve => NameOf(curve.Key))],
            [
                .. shown[0].Select(full =>
                    (string[])[ByteSize.Format(full.SizeBytes), .. shown.Select(curve => Rate(curve, full.SizeBytes))]),
            ]);
    }

    private static (string, string, string) WorkingSet(MissCurves curves)
    {
        const double Margin = 0.001;
        double lowest = curves.Points.Min(point => point.MissRate);
        CurvePoint smallest = Shown(curves).SelectMany(curve => curve)
            .Where(point => point.MissRate <= lowest + Margin).MinBy(point => point.SizeBytes);
        return (
            $"Smallest {curves.Cache.ToUpperInvariant()} within 0.1 points of the lowest miss rate",
            $"{ByteSize.Format(smallest.SizeBytes)}, {NameOf(smallest.Ways)}",
            $"{100 * smallest.MissRate:F3}% of accesses miss; the lowest is {100 * lowest:F3}%");
    }

    private static Figure Plot(string workload, MissCurves curves) => new(
        $"{workload}-{curves.Cache}-stack",
        $"{curves.Cache.ToUpperInvariant()} miss rate against size",
        Heading(curves),
        SvgPlot.Curves(
            PlotAxes.Size($"{curves.Cache.ToUpperInvariant()} size"),
            PlotAxes.MissRate,
            [
                .. Shown(curves).Select(curve => new PlotSeries(
                    NameOf(curve.Key), [.. curve.Select(point => ((double)point.SizeBytes, point.MissRate))])),
            ]));
}
