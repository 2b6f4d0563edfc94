using System.Text;
using Spear2Emu.Common;
using Spear2Emu.Emulator.Results;
using Spear2Emu.Studies.Models;

namespace Spear2Emu.Cli.Reports;

/// <summary>Miss-ratio curves as tables. They show the powers of two; CSV and JSON have every number of ways.</summary>
internal static class StackReport
{
    public static string Format(StackAnalysis analysis)
    {
        var text = new StringBuilder(ValueText.Printable(Title(analysis))).Append('\n');
        text.AppendJoin("", Warnings(analysis).Select(warning => ValueText.Printable(warning) + "\n"));
        foreach (MissCurves curves in analysis.Curves)
        {
            text.Append('\n').Append(Heading(curves)).Append('\n').Append(Rates(curves).ToText());
        }

        return text.ToString();
    }

    public static string Title(StackAnalysis analysis) =>
        $"{analysis.Workload}: miss rates of LRU caches with write-allocate";

    public static IEnumerable<string> Warnings(StackAnalysis analysis) => analysis.Warnings
        .Concat(analysis.Stop == StopReason.Halt ? [] : ["the run stopped before its end; the curves cover it so far"])
        .Select(warning => $"warning: {warning}");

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
}
