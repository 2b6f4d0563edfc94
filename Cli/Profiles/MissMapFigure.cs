using System.Text;
using Spear2Emu.Cli.Html;
using Spear2Emu.Emulator.Profiling;

namespace Spear2Emu.Cli.Profiles;

/// <summary>
/// Draws a cache's misses by set and time. The plotting library would write an element for each of 16,000 cells, or a
/// bitmap; one path for each shade keeps the page small.
/// </summary>
internal static class MissMapFigure
{
    private const int Left = 48;
    private const int Top = 10;
    private const int Width = 480;
    private const int Height = 256;
    private const int Ticks = 4;

    private static readonly string[] Shades = ["#dbe9f6", "#b0d0ea", "#7fb2db", "#4a8fc7", "#1f66a5", "#0b3a6b"];

    /// <returns>Null if the cache never missed.</returns>
    public static Figure? Of(MissMap map)
    {
        int columns = map.Columns;
        if (columns == 0)
        {
            return null;
        }

        ulong most = Enumerable.Range(0, columns * map.Rows).Max(cell => map[cell / map.Rows, cell % map.Rows]);
        string title = $"{map.Cache.ToUpperInvariant()} misses by set and time";
        string svg = $"""
            <svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {Left + Width + 40} {Top + Height + 42}"
             role="img" aria-label="{HtmlPage.Escape(title)}" font-size="12" fill="#1c2430">
            <g transform="translate({Left} {Top}) scale({(double)Width / columns:F4} {(double)Height / map.Rows:F4})"
             shape-rendering="crispEdges">{Cells(map, columns, most)}</g>
            <rect x="{Left}" y="{Top}" width="{Width}" height="{Height}" fill="none" stroke="#6b7480"/>
            {Axes(map, columns)}</svg>
            """;
        string sets = map.SetsPerRow == 1 ? "one set" : $"{map.SetsPerRow} sets";
        return new Figure(
            $"{map.Cache}-misses", title,
            $"A cell is {sets} during {map.CyclesPerColumn:N0} cycles. White has no miss, and the darkest up to "
            + $"{most:N0}. A dark row is a set that is fought over.",
            svg);
    }

    private static string Cells(MissMap map, int columns, ulong most)
    {
        StringBuilder[] paths = Array.ConvertAll(Shades, _ => new StringBuilder());
        int ShadeAt(int column, int row) => (int)Math.Ceiling((double)map[column, row] / most * Shades.Length) - 1;
        for (int row = 0; row < map.Rows; row++)
        {
            for (int start = 0, end = 1; start < columns; start = end++)
            {
                int shade = ShadeAt(start, row);
                while (end < columns && ShadeAt(end, row) == shade)
                {
                    end++;
                }

                paths.ElementAtOrDefault(shade)?.Append($"M{start} {row}h{end - start}v1H{start}z");
            }
        }

        return string.Concat(paths.Zip(Shades, (path, shade) => $"<path fill=\"{shade}\" d=\"{path}\"/>"));
    }

    private static string Axes(MissMap map, int columns)
    {
        static string Text(double x, double y, string anchor, string text) =>
            $"<text x=\"{x:F1}\" y=\"{y:F1}\" text-anchor=\"{anchor}\">{text}</text>";

        var text = new StringBuilder();
        for (int tick = 0; tick <= Ticks; tick++)
        {
            double cycle = (double)map.CyclesPerColumn * columns * tick / Ticks;
            text.Append(Text(Left + ((double)Width * tick / Ticks), Top + Height + 16, "middle", Short(cycle)));
        }

        foreach (int row in Enumerable.Range(0, Ticks).Select(tick => map.Rows * tick / Ticks).Union([map.Rows - 1]))
        {
            text.Append(Text(Left - 5, Top + ((row + 0.5) * Height / map.Rows) + 4, "end", $"{row * map.SetsPerRow}"));
        }

        return $"{text}{Text(Left + (Width / 2), Top + Height + 36, "middle", "cycle")}"
            + $"<g transform=\"rotate(-90)\">{Text(-(Top + (Height / 2)), 12, "middle", "set")}</g>";
    }

    private static string Short(double count) => count switch
    {
        >= 1e9 => $"{count / 1e9:0.#} G",
        >= 1e6 => $"{count / 1e6:0.#} M",
        >= 1e4 => $"{count / 1e3:0} k",
        _ => $"{count:0}",
    };
}
