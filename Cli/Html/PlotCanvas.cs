using System.Xml.Linq;
using OxyPlot;
using OxyPlot.Axes;
using OxyPlot.Legends;
using Spear2Emu.Cli.Reports;

namespace Spear2Emu.Cli.Html;

/// <summary>What all plots have in common: colours, axes, the legend, and room for their text.</summary>
internal static class PlotCanvas
{
    public const int UsualWidth = 560;

    private const int MaxLabelLength = 48;
    private const int LegendSymbolWidth = 26;
    private const int LegendItemSpacing = 16;
    private const int LegendRowHeight = 20;

    public static OxyColor Ink { get; } = OxyColor.Parse("#1c2430");

    public static OxyColor Grey { get; } = OxyColor.Parse("#6b7480");

    public static OxyColor[] Colours(string list) => Array.ConvertAll(list.Split(' '), OxyColor.Parse);

    public static string Label(string text)
    {
        // The library reads _{ and ^{ as the start of a subscript or superscript.
        string plain = ValueText.Printable(text).Replace("_{", "_ {").Replace("^{", "^ {");
        return plain.Length <= MaxLabelLength
            ? plain
            : "..." + string.Concat(plain.EnumerateRunes().TakeLast(MaxLabelLength - 3));
    }

    public static PlotModel CreateModel() => new()
    {
        DefaultFont = "Arial",
        DefaultFontSize = TextWidths.FontSize,
        TextColor = Ink,
        Background = OxyColors.White,
        PlotAreaBorderThickness = new OxyThickness(1, 0, 0, 1),
        PlotAreaBorderColor = Grey,
        Padding = new OxyThickness(6, 8, 24, 6),
        Legends =
        {
            new Legend
            {
                LegendPlacement = LegendPlacement.Outside, LegendPosition = LegendPosition.TopCenter,
                LegendOrientation = LegendOrientation.Horizontal, LegendSymbolLength = LegendSymbolWidth,
                LegendPadding = 5, LegendItemSpacing = LegendItemSpacing, LegendLineSpacing = 4, LegendMargin = 6,
            },
        },
    };

    public static Axis CreateAxis(PlotAxis axis, AxisPosition position, List<double> values)
    {
        double low = values.Min();
        double high = values.Max();
        double origin = axis.StartsAtZero || low == high ? Math.Min(0, low) : low;
        double margin = high > origin ? (high - origin) / 20 : 1;
        Axis drawn = axis.LogBase > 0 && low > 0
            ? new PowersAxis(values) { Base = axis.LogBase, Minimum = low / 1.25, Maximum = high * 1.25 }
            : new EvenAxis { Minimum = origin - margin, Maximum = high + margin };
        drawn.Position = position;
        drawn.Title = axis.Title;
        drawn.LabelFormatter = axis.Format;
        drawn.AxisTitleDistance = 8;
        drawn.IntervalLength = position == AxisPosition.Bottom ? 56 : 36;
        drawn.MajorGridlineStyle = LineStyle.Solid;
        drawn.MajorGridlineColor = OxyColor.Parse("#e3e6eb");
        drawn.TicklineColor = Grey;
        drawn.MinorTickSize = 0;
        return drawn;
    }

    /// <param name="height">Without the legend. Both it and the width grow if the text needs more room.</param>
    public static string Export(PlotModel model, int height, int width = UsualWidth)
    {
        double rowLabels = model.Axes.OfType<CategoryAxis>().Where(axis => axis.IsVertical())
            .SelectMany(axis => axis.Labels).Select(label => TextWidths.Of(label)).DefaultIfEmpty(60).Max();
        double[] legend = [.. model.Series.Where(series => !string.IsNullOrEmpty(series.Title))
            .Select(series => TextWidths.Of(series.Title) + LegendSymbolWidth + LegendItemSpacing + 4)];
        double centred = model.Axes.Where(axis => axis.IsHorizontal()).Select(axis => TextWidths.Of(axis.Title ?? ""))
            .Concat(legend).Append(300).Max();
        width = Math.Max(width, (int)(rowLabels + centred) + 60);
        height += LegendRowHeight * RowsOf(legend, width - rowLabels - 60);

        XElement svg =
            XElement.Parse(SvgExporter.ExportToString(model, width, height, isDocument: false, new TextWidths()));
        if (model.GetLastPlotException() is { } error)
        {
            throw new InvalidOperationException("A plot could not be drawn.", error);
        }

        svg.SetAttributeValue("viewBox", $"0 0 {width} {height}");
        foreach (XAttribute font in svg.Descendants().Attributes("font-family"))
        {
            font.Value = "Arial, Helvetica, sans-serif";
        }

        return svg.ToString(SaveOptions.DisableFormatting) + "\n";
    }

    private static int RowsOf(double[] items, double width)
    {
        int rows = 0;
        double left = 0;
        foreach (double item in items)
        {
            if (item > left)
            {
                rows++;
                left = width;
            }

            left -= item;
        }

        return rows;
    }

    /// <summary>Keeps every second, third, ... tick if their labels would otherwise touch.</summary>
    private static List<double> Thin(Axis axis, IList<double> ticks)
    {
        double Room(double tick) =>
            axis.IsHorizontal() ? TextWidths.Of(axis.FormatValue(tick)) + 10 : 1.5 * TextWidths.FontSize;
        bool Fit((double First, double Second) pair) =>
            Math.Abs(axis.Transform(pair.First) - axis.Transform(pair.Second))
                >= (Room(pair.First) + Room(pair.Second)) / 2;

        // Margins are measured before the axis has a length.
        bool hasLength = (axis.ScreenMax - axis.ScreenMin).Length > 0;
        List<double> kept = [.. ticks];
        for (int step = 2; hasLength && !kept.Zip(kept.Skip(1)).All(Fit); step++)
        {
            kept = [.. ticks.Where((_, index) => index % step == 0)];
        }

        return kept;
    }

    private sealed class EvenAxis : LinearAxis
    {
        public override void GetTickValues(
            out IList<double> majorLabelValues, out IList<double> majorTickValues, out IList<double> minorTickValues)
        {
            base.GetTickValues(out majorLabelValues, out majorTickValues, out minorTickValues);
            majorLabelValues = Thin(this, majorLabelValues);
        }
    }

    /// <summary>Has ticks at whole powers only, or at the ends of the data if those span no two powers.</summary>
    private sealed class PowersAxis(List<double> values) : LogarithmicAxis
    {
        public override void GetTickValues(
            out IList<double> majorLabelValues, out IList<double> majorTickValues, out IList<double> minorTickValues)
        {
            int first = (int)Math.Ceiling(Math.Log(Minimum, Base));
            int last = (int)Math.Floor(Math.Log(Maximum, Base));
            List<double> ticks = last > first
                ? [.. Enumerable.Range(first, last - first + 1).Select(power => Math.Pow(Base, power))]
                : [.. new[] { values.Min(), values.Max() }.Distinct()];
            majorLabelValues = majorTickValues = Thin(this, ticks);
            minorTickValues = [];
        }
    }
}
