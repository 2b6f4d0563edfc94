using OxyPlot;
using OxyPlot.Axes;
using OxyPlot.Series;
using static Spear2Emu.Cli.Html.PlotCanvas;

namespace Spear2Emu.Cli.Html;

/// <param name="Format">Writes a tick's value.</param>
/// <param name="LogBase">0 for a linear axis.</param>
internal sealed record PlotAxis(
    string Title, Func<double, string> Format, double LogBase = 0, bool StartsAtZero = true);

internal enum SeriesStyle
{
    Line,

    /// <summary>Grey points in the background.</summary>
    Cloud,

    /// <summary>Large outlines around points of other series.</summary>
    Highlight,

    /// <summary>A line of too many points to mark.</summary>
    Steps,
}

internal sealed record PlotSeries(
    string Name, IReadOnlyList<(double X, double Y)> Points, SeriesStyle Style = SeriesStyle.Line);

/// <summary>Draws plots as SVG, in managed code alone. Marks differ in shape or lightness as well as in hue.</summary>
internal static class SvgPlot
{
    /// <summary>More lines than this cannot be told apart.</summary>
    public const int MaxLines = 8;

    private static readonly OxyColor[] Hues =
        Colours("#0b5c9c #c8500a #00795a #9c3d86 #1c2430 #8a6d00 #3d9bd1 #6b7480");
    private static readonly OxyColor[] Shades = Colours("#16324f #a9cdea #c8500a #f7dd9a #4d5866 #e3e6eb");

    private static readonly LineStyle[] Dashes = [LineStyle.Solid, LineStyle.Dash, LineStyle.Dot, LineStyle.DashDot];

    private static readonly MarkerType[] Markers =
    [
        MarkerType.Circle, MarkerType.Square, MarkerType.Triangle, MarkerType.Diamond, MarkerType.Cross,
        MarkerType.Plus,
        MarkerType.Star,
    ];

    public static string Curves(PlotAxis x, PlotAxis y, IReadOnlyList<PlotSeries> series)
    {
        PlotModel model = CreateModel();
        List<(double X, double Y)> all = [.. series.SelectMany(each => each.Points)];
        model.Axes.Add(CreateAxis(x, AxisPosition.Bottom, all.ConvertAll(point => point.X)));
        model.Axes.Add(CreateAxis(y, AxisPosition.Left, all.ConvertAll(point => point.Y)));
        foreach (PlotSeries each in series)
        {
            LineSeries drawn =
                Draw(each.Style, series.TakeWhile(other => other != each).Count(other => other.Style == each.Style));
            drawn.Title = Label(each.Name);
            drawn.Points.AddRange(each.Points.Select(point => new DataPoint(point.X, point.Y)));
            model.Series.Add(drawn);
        }

        return Export(model, 330);
    }

    /// <summary>A series whose values are places in a list of names, from the bottom up.</summary>
    public static string Levels(PlotAxis x, IReadOnlyList<string> names, PlotSeries series)
    {
        PlotModel model = CreateModel();
        model.Axes.Add(CreateAxis(x, AxisPosition.Bottom, [.. series.Points.Select(point => point.X)]));
        CategoryAxis rows = CreateRows(names);
        (rows.StartPosition, rows.EndPosition) = (0, 1);
        model.Axes.Add(rows);
        LineSeries drawn = Draw(series.Style, index: 0);
        drawn.Points.AddRange(series.Points.Select(point => new DataPoint(point.X, point.Y)));
        model.Series.Add(drawn);
        return Export(model, 350);
    }

    /// <summary>Horizontal bars, from the top down, whose parts are in the legend's order.</summary>
    public static string Stacks(
        PlotAxis x, IReadOnlyList<string> parts, IReadOnlyList<(string Label, double[] Values)> bars)
    {
        PlotModel model = CreateModel();
        Axis values = CreateAxis(x, AxisPosition.Bottom, [.. bars.Select(bar => bar.Values.Sum())]);
        values.Minimum = 0;
        model.Axes.Add(values);
        model.Axes.Add(CreateRows(bars.Select(bar => bar.Label)));
        for (int part = 0; part < parts.Count; part++)
        {
            var drawn = new BarSeries
            {
                Title = Label(parts[part]),
                IsStacked = true,
                FillColor = Shades[part % Shades.Length],
                StrokeColor = Ink,
                StrokeThickness = 0.5,
            };
            drawn.Items.AddRange(bars.Select(bar => new BarItem(bar.Values[part])));
            model.Series.Add(drawn);
        }

        return Export(model, Math.Max(150, 80 + (22 * bars.Count)));
    }

    /// <summary>A point on a line from low to high for each label, from the top down.</summary>
    public static string Intervals(
        PlotAxis x, IReadOnlyList<(string Label, double Low, double Value, double High)> rows)
    {
        PlotModel model = CreateModel();
        model.Axes.Add(CreateAxis(x, AxisPosition.Bottom, [0, .. rows.Select(row => row.High)]));
        model.Axes.Add(CreateRows(rows.Select(row => row.Label)));
        foreach ((int y, (_, double low, double value, double high)) in rows.Index())
        {
            LineSeries point = Draw(SeriesStyle.Line, index: 0);
            point.Points.Add(new DataPoint(value, y));
            model.Series.Add(new LineSeries { Color = Ink, Points = { new(low, y), new(high, y) } });
            model.Series.Add(point);
        }

        return Export(model, Math.Max(170, 100 + (22 * rows.Count)));
    }

    /// <summary>
    /// A grid of shares from 0 to 1 that fills the two ranges, by column and then row. NaN leaves a cell empty.
    /// </summary>
    public static string Heat(PlotAxis x, double width, PlotAxis y, double height, PlotAxis share, double[][] cells)
    {
        PlotModel model = CreateModel();
        foreach ((PlotAxis axis, AxisPosition position, double end) in new[] { (x, AxisPosition.Bottom, width),
            (y, AxisPosition.Left, height) })
        {
            Axis drawn = CreateAxis(axis, position, [end]);
            (drawn.Minimum, drawn.Maximum, drawn.MinimumMajorStep, drawn.MajorGridlineStyle) =
                (0, end, 1, LineStyle.None);
            model.Axes.Add(drawn);
        }

        double darkest = Math.Max(0.01, cells.SelectMany(column => column).Where(double.IsFinite).Max());
        model.Axes.Add(new LinearColorAxis
        {
            Position = AxisPosition.Right,
            Minimum = 0,
            Maximum = darkest,
            Title = share.Title,
            LabelFormatter = share.Format,
            Palette = OxyPalette.Interpolate(10, OxyColor.Parse("#eef3f8"), Shades[1], Hues[0], Shades[0]),
            MinorTickSize = 0,
            IntervalLength = 40,
            AxisTitleDistance = 8,
        });
        var grid = new RectangleSeries();
        (double across, double up) = (width / cells.Length, height / cells[0].Length);
        grid.Items.AddRange(cells.SelectMany((column, i) => column.Select((value, j) =>
            new RectangleItem(i * across, (i + 1) * across, j * up, (j + 1) * up, value)))
                .Where(cell => double.IsFinite(cell.Value)));
        model.Series.Add(grid);
        return Export(model, 350);
    }

    /// <summary>Gives a plot a spoken name, and names of its own for what it defines.</summary>
    /// <param name="name">Escaped for HTML.</param>
    public static string ForPage(string svg, string prefix, string name) => svg
        .Replace("<clipPath id=\"", $"<clipPath id=\"{prefix}")
        .Replace("<g clip-path=\"url(#", $"<g clip-path=\"url(#{prefix}")
        .Replace("<svg ", $"<svg role=\"img\" aria-label=\"{name}\" ");

    private static CategoryAxis CreateRows(IEnumerable<string> labels)
    {
        var rows = new CategoryAxis
        {
            Position = AxisPosition.Left,
            StartPosition = 1,
            EndPosition = 0,
            GapWidth = 0.45,
            TickStyle = TickStyle.None,
        };
        rows.Labels.AddRange(labels.Select(Label));
        (rows.Minimum, rows.Maximum) = (-0.5, rows.Labels.Count - 0.5);
        return rows;
    }

    private static LineSeries Draw(SeriesStyle style, int index) => style switch
    {
        SeriesStyle.Cloud => new LineSeries
        {
            Color = OxyColors.Transparent,
            MarkerType = MarkerType.Cross,
            MarkerStroke = Hues[^1],
            MarkerSize = 3.5,
        },
        SeriesStyle.Highlight => new LineSeries
        {
            Color = OxyColors.Transparent,
            MarkerType = Markers[index],
            MarkerSize = 7,
            MarkerStrokeThickness = 2,
            MarkerFill = OxyColors.Transparent,
            MarkerStroke = Hues[1 + index],
        },
        SeriesStyle.Steps => new LineSeries
        {
            Color = Hues[index % Hues.Length],
            LineStyle = Dashes[index % Dashes.Length],
            StrokeThickness = 1.4,
        },
        _ => new LineSeries
        {
            Color = Hues[index % Hues.Length],
            LineStyle = Dashes[index % Dashes.Length],
            StrokeThickness = 1.6,
            MarkerType = Markers[index % Markers.Length],
            MarkerSize = 3.5,
            MarkerFill = Hues[index % Hues.Length],
            MarkerStroke = Hues[index % Hues.Length],
        },
    };
}
