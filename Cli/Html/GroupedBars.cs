using OxyPlot;
using OxyPlot.Axes;
using OxyPlot.Series;
using Spear2Emu.Studies;

namespace Spear2Emu.Cli.Html;

/// <summary>One group of bars.</summary>
/// <param name="Values">One for each series; null leaves a gap.</param>
internal sealed record BarGroup(string Name, IReadOnlyList<Estimate?> Values);

/// <summary>Draws a group of bars for each program, a bar for each machine, and the mean at the right.</summary>
internal static class GroupedBars
{
    /// <summary>More bars than this in a group cannot be told apart.</summary>
    public const int MaxSeries = 24;

    private const double ShareOfBars = 0.8;
    private const int LeastBarPixels = 5;
    private const int PagePixels = 1060;
    private const int AxisPixels = 100;

    // Dark and light take turns, so that neighbours differ in print and for readers who confuse hues.
    private static readonly OxyColor[] Fills = PlotCanvas.Colours(
        "#16324f #a9cdea #c8500a #f7dd9a #00795a #b9e3c6 #9c3d86 #efc3e0 #4d5866 #e3e6eb #8a6d00 #ffb48a "
        + "#0b5c9c #7fe0e0 #7a1f1f #d6e26b #3b2a78 #c3b8f5 #2f5d1e #fff3b0 #5c3a21 #d9b99b #000000 #ffffff");

    /// <param name="mean">Null if there is only one program.</param>
    /// <param name="baseline">A value that gets a line across the plot.</param>
    public static (string Svg, bool IsWide) Draw(
        PlotAxis y, IReadOnlyList<string> series, IReadOnlyList<BarGroup> programs, BarGroup? mean, double? baseline)
    {
        List<BarGroup> groups = [.. programs, .. mean is null ? [] : new[] { mean }];
        List<string> names = groups.ConvertAll(group => PlotCanvas.Label(group.Name));
        double labelPixels = names.Max(name => TextWidths.Of(name)) + 8;
        double barPixels = Math.Max(24, LeastBarPixels * series.Count / ShareOfBars);
        bool areLabelsUpright = labelPixels > barPixels && labelPixels * groups.Count > PagePixels;
        double groupPixels = Math.Max(
            areLabelsUpright ? barPixels : Math.Max(barPixels, labelPixels),
            Math.Min(18.0 * series.Count, (double)PagePixels / groups.Count));
        int width = Math.Max(PlotCanvas.UsualWidth, AxisPixels + (int)(groupPixels * groups.Count));

        PlotModel model = PlotCanvas.CreateModel();
        model.Legends[0].LegendSymbolLength = 14;
        model.Axes.Add(CreateGroups(names, areLabelsUpright));
        model.Axes.Add(CreateValues(y, [.. groups.SelectMany(group => group.Values).OfType<Estimate>()]));
        for (int index = 0; index < series.Count; index++)
        {
            model.Series.Add(CreateBars(PlotCanvas.Label(series[index]), index, groups));
        }

        model.Series.Add(CreateIntervals(groups));
        if (mean is not null)
        {
            model.Axes[0].ExtraGridlines = [programs.Count - 0.5];
        }

        if (baseline is { } level)
        {
            model.Axes[1].ExtraGridlines = [level];
        }

        foreach (Axis axis in model.Axes)
        {
            axis.ExtraGridlineColor = PlotCanvas.Grey;
            axis.ExtraGridlineStyle = LineStyle.Dash;
        }

        int height = 320 + (areLabelsUpright ? (int)labelPixels : 0);
        return (PlotCanvas.Export(model, height, width), IsWide: width > 1.15 * PlotCanvas.UsualWidth);
    }

    private static CategoryAxis CreateGroups(List<string> names, bool areLabelsUpright)
    {
        var axis = new CategoryAxis
        {
            Position = AxisPosition.Bottom,
            Angle = areLabelsUpright ? -90 : 0,
            TickStyle = TickStyle.None,
            Minimum = -0.5,
            Maximum = names.Count - 0.5,
        };
        axis.Labels.AddRange(names);
        return axis;
    }

    private static Axis CreateValues(PlotAxis y, List<Estimate> values)
    {
        List<double> ends = [0, .. values.SelectMany(value => (double[])[value.Low, value.High])];
        Axis axis = PlotCanvas.CreateAxis(y, AxisPosition.Left, ends);
        axis.Minimum = ends.Min() < 0 ? axis.Minimum : 0;
        return axis;
    }

    private static (double Left, double Right) PlaceOf(int group, int index, int count)
    {
        double left = group + (ShareOfBars * (((double)index / count) - 0.5));
        return (left, left + (ShareOfBars / count));
    }

    private static RectangleBarSeries CreateBars(string name, int index, List<BarGroup> groups)
    {
        var bars = new RectangleBarSeries
        {
            Title = name,
            FillColor = Fills[index % Fills.Length],
            StrokeColor = PlotCanvas.Ink,
            StrokeThickness = 0.5,
            LabelFormatString = null,
        };
        foreach ((int place, BarGroup group) in groups.Index())
        {
            if (group.Values[index] is { } value)
            {
                (double left, double right) = PlaceOf(place, index, group.Values.Count);
                bars.Items.Add(new RectangleBarItem(left, 0, right, value.Rate));
            }
        }

        return bars;
    }

    private static LineSeries CreateIntervals(List<BarGroup> groups)
    {
        // Red shows on the darkest bars as on the lightest.
        var lines = new LineSeries { Color = OxyColor.Parse("#e0202a"), StrokeThickness = 1.2 };
        foreach ((int place, BarGroup group) in groups.Index())
        {
            foreach ((int index, Estimate? value) in group.Values.Index())
            {
                if (value is not { IsExact: false, Low: double low, High: double high })
                {
                    continue;
                }

                (double left, double right) = PlaceOf(place, index, group.Values.Count);
                double middle = (left + right) / 2;
                double cap = Math.Min(0.04, (right - left) / 4);
                lines.Points.AddRange(
                [
                    new(middle - cap, low), new(middle + cap, low), new(middle, low),
                    new(middle, high), new(middle - cap, high), new(middle + cap, high), DataPoint.Undefined,
                ]);
            }
        }

        return lines;
    }
}
