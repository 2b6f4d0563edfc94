using System.Globalization;

namespace Spear2Emu.Common;

/// <summary>Sizes as people write them. K, KB and KiB all mean 1024.</summary>
internal static class ByteSize
{
    private const string Prefixes = "KMG";

    public static bool TryParse(string text, out long bytes)
    {
        if (Numbers.TryParseInteger(text, out bytes))
        {
            return true;
        }

        string upper = text.Trim().ToUpperInvariant();
        string digits = upper.TrimEnd("KMGIB".ToCharArray());
        string unit = upper[digits.Length..];
        int power = unit.Length == 0 ? 0 : Prefixes.IndexOf(unit[0]) + 1;
        bool isUnit = power == 0 ? unit == "B" : unit[1..] is "" or "B" or "IB";
        if (!isUnit
            || !decimal.TryParse(
                digits.TrimEnd(), NumberStyles.AllowDecimalPoint, CultureInfo.InvariantCulture, out decimal count)
            || count > uint.MaxValue)
        {
            return false;
        }

        decimal exact = count * (1L << (10 * power));
        bytes = (long)exact;
        return bytes == exact;
    }

    /// <summary>With the largest unit that keeps the number whole, as in "512B" and "16MiB".</summary>
    public static string Format(long bytes)
    {
        int power = 0;
        while (power < Prefixes.Length && bytes != 0 && bytes % 1024 == 0)
        {
            (bytes, power) = (bytes / 1024, power + 1);
        }

        return power == 0 ? $"{bytes}B" : $"{bytes}{Prefixes[power - 1]}iB";
    }
}
