using Spear2Emu.Common;

namespace Spear2Emu.Cli.Reports;

/// <summary>How reports write values.</summary>
internal static class ValueText
{
    public static string Of(object value) => value switch
    {
        ulong count => count.ToString("N0"),
        double real => real.ToString("G5"),
        bool flag => flag ? "true" : "false",
        Array items => $"[{string.Join(", ", items.Cast<object>().Select(Of))}]",
        _ => value.ToString()!,
    };

    public static string Percent(double part, double whole) => $"{100 * Numbers.Ratio(part, whole):F2}%";

    /// <summary>Names come from users' files, and must not be able to steer a terminal.</summary>
    public static string Printable(string text) =>
        text.Any(char.IsControl) ? string.Concat(text.Select(letter => char.IsControl(letter) ? '?' : letter)) : text;
}
