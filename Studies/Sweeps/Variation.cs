using System.Text.RegularExpressions;
using Spear2Emu.Common;

namespace Spear2Emu.Studies.Sweeps;

/// <summary>A key of the machine, and the values that a sweep gives it.</summary>
internal sealed partial record Variation(string Key, IReadOnlyList<string> Values)
{
    /// <summary>
    /// Reads <c>KEY=A,B</c>, where a value may be <c>LOW..HIGH</c>, which doubles, or <c>LOW..HIGH:STEP</c>.
    /// </summary>
    public static Variation Parse(string text)
    {
        if (text.Split('=', 2, StringSplitOptions.TrimEntries) is not [{ Length: > 0 } key, { Length: > 0 } list])
        {
            throw Error(text, "expected KEY=VALUES, as in l1d.ways=1,2,4 or l1d.size=1K..64K");
        }

        string[] items = [.. CommaOutsideBrackets().Split(list).Select(item => item.Trim())];
        return items.Contains("")
            ? throw Error(text, "a value is empty; remove the extra comma")
            : new Variation(key.ToLowerInvariant(), [.. items.SelectMany(item => Expand(item, text)).Distinct()]);
    }

    private static List<string> Expand(string item, string text)
    {
        if (Range().Match(item) is not { Success: true, Groups: var parts })
        {
            return [item];
        }

        long Number(string part) => ByteSize.TryParse(parts[part].Value, out long value) && value is >= 0 and < 1L << 60
            ? value
            : throw Error(text, $"'{parts[part].Value}' is not a whole number or a size, as in 1K..64K or 0..20:5");

        (long low, long high) = (Number("low"), Number("high"));
        long? step = parts["step"].Success ? Number("step") : null;
        if (low > high || (step ?? low) == 0)
        {
            throw Error(text, "a range must go upwards: 1..8 doubles, and 0..8:2 takes steps of 2");
        }

        bool hasUnit = item.Any(char.IsAsciiLetter) && !item.Contains("0x", StringComparison.OrdinalIgnoreCase);
        List<string> values = [];
        long last = low;
        for (long value = low; value <= high; (last, value) = (value, value + (step ?? value)))
        {
            values.Add(values.Count == SweepGrid.MaxMachines
                ? throw Error(text, $"the range has more than {SweepGrid.MaxMachines} values; take a larger step")
                : hasUnit ? ByteSize.Format(value) : $"{value}");
        }

        return step is not null || last == high
            ? values
            : throw Error(text, $"doubling from {low} never reaches {high}; give a step, as in {low}..{high}:1");
    }

    private static InputException Error(string text, string problem) => new($"--vary {text}: {problem}.");

    [GeneratedRegex(@",(?![^\[]*\])")]
    private static partial Regex CommaOutsideBrackets();

    [GeneratedRegex(@"^(?<low>[^\[""':]*?)\.\.(?<high>[^:]*)(:(?<step>.*))?$")]
    private static partial Regex Range();
}
