using System.Globalization;
using Spear2Emu.Common;

namespace Spear2Emu.Cli.Html;

/// <summary>The axes that several pages use.</summary>
internal static class PlotAxes
{
    public static PlotAxis MissRate { get; } = new("Miss rate", rate => $"{100 * rate:0.####}%");

    public static PlotAxis Size(string title) =>
        new(title, bytes => ByteSize.Format((long)Math.Round(bytes)), LogBase: 2);

    /// <summary>In thousands and millions, as every other count is, so that a page has one kind of k.</summary>
    public static PlotAxis Bits(string title) =>
        new(title, bits => Abbreviate(double.Parse($"{bits:G3}", CultureInfo.InvariantCulture)), LogBase: 2);

    public static PlotAxis Count(string title) => new(title, Abbreviate);

    private static string Abbreviate(double count) => count switch
    {
        >= 1e9 => $"{count / 1e9:0.######}G",
        >= 1e6 => $"{count / 1e6:0.######}M",
        >= 1e3 => $"{count / 1e3:0.###}k",
        <= -1e3 => $"-{Abbreviate(-count)}",
        not 0 and > -1e-3 and < 1e-3 => $"{count:0.##e0}",
        _ => $"{count:0.####}",
    };
}
