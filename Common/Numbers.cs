using System.Globalization;

namespace Spear2Emu.Common;

internal static class Numbers
{
    /// <summary>Reads an integer typed on a command line: decimal or 0x, with optional sign and underscores.</summary>
    public static bool TryParseInteger(string text, out long value)
    {
        string digits = text.Trim().Replace("_", "");
        if (!digits.StartsWith("0x", StringComparison.OrdinalIgnoreCase))
        {
            return long.TryParse(digits, NumberStyles.AllowLeadingSign, CultureInfo.InvariantCulture, out value);
        }

        return long.TryParse(digits.AsSpan(2), NumberStyles.AllowHexSpecifier, CultureInfo.InvariantCulture, out value)
            && value >= 0;
    }

    /// <summary>A share that is 0, not NaN, when there is nothing to divide by.</summary>
    public static double Ratio(double part, double whole) => whole == 0 ? 0 : part / whole;
}
