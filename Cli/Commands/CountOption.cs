using System.CommandLine;
using System.Globalization;
using Spear2Emu.Common;

namespace Spear2Emu.Cli.Commands;

/// <summary>An option that takes a large count, written as 1000000, 1_000_000 or 1e6.</summary>
internal static class CountOption
{
    public static Option<ulong?> Create(string name, string description) => new(name)
    {
        Description = description,
        HelpName = "N",
        CustomParser = argument =>
        {
            string text = argument.Tokens[0].Value;
            if (Numbers.TryParseInteger(text, out long count) && count >= 0)
            {
                return (ulong)count;
            }

            if (text.Contains('e', StringComparison.OrdinalIgnoreCase) && ulong.TryParse(
                text, NumberStyles.AllowExponent | NumberStyles.AllowDecimalPoint, CultureInfo.InvariantCulture,
                out ulong scaled))
            {
                return scaled;
            }

            argument.AddError($"{name} takes a whole number such as 1000000 or 1e6, not '{text}'.");
            return null;
        },
    };
}
