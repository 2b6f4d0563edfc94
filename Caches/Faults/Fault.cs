using Spear2Emu.Common;

namespace Spear2Emu.Caches.Faults;

/// <summary>A flip of one bit, or of a burst of neighbours that starts with it, after the events of a cycle.</summary>
internal readonly record struct Fault(int Row, int Bit, int Burst, ulong Cycle)
{
    public const int MaxBurst = 1024;

    private const string Example = "l1d.tag:set=3,way=0,bit=5@1000";

    /// <summary>The array that a text of the form <see cref="Example"/> names.</summary>
    public static string TargetOf(string text) => text.Split(':', 2) is [var target, var rest] && rest.Contains('@')
        ? target.Trim().ToLowerInvariant()
        : throw new InputException($"--flip {text}: expected TARGET:PLACE@CYCLE, as in {Example}.");

    public static Fault Parse(string text, FaultTargetShape shape)
    {
        string[] placeAndCycle = text.Split(':', 2)[1].Split('@', 2);
        Dictionary<string, long> limits = shape.RowName is null
            ? new() { ["set"] = shape.Rows / shape.Ways, ["way"] = shape.Ways }
            : new() { [shape.RowName] = shape.Rows };
        limits["bit"] = shape.Bits;
        limits["burst"] = MaxBurst + 1;

        InputException Error(string problem) => new($"--flip {text}: {problem}");
        Dictionary<string, long> given = [];
        foreach (string part in placeAndCycle[0].Split(','))
        {
            string[] pair = part.ToLowerInvariant().Split('=', 2, StringSplitOptions.TrimEntries);
            if (!limits.TryGetValue(pair[0], out long limit))
            {
                throw Error($"{shape.Name} has no '{pair[0]}'.{Suggestion.WithChoices(pair[0], limits.Keys)}");
            }

            if (shape.Addresses is { } addresses && pair[0] == shape.RowName)
            {
                bool isNumber = Numbers.TryParseInteger(pair[^1], out long address);
                int row = isNumber ? addresses.RowOf((ulong)address) : -1;
                if (row < 0 || !given.TryAdd(pair[0], row))
                {
                    throw Error($"give {pair[0]} once, as that of a byte of data or code: {addresses.Summary()}.");
                }

                continue;
            }

            long least = pair[0] == "burst" ? 1 : 0;
            if (pair.Length < 2 || !Numbers.TryParseInteger(pair[1], out long value) || value < least || value >= limit
                || !given.TryAdd(pair[0], value))
            {
                throw Error($"give {pair[0]} once, as a number from {least} to {limit - 1}.");
            }
        }

        // A coordinate that has only one value may be left out.
        int Coordinate(string name) => given.TryGetValue(name, out long value) || limits[name] == 1
            ? (int)value
            : throw Error(name == shape.RowName && shape.Addresses is { } all
                ? $"{name} is missing; give it from {all.Summary()}."
                : $"{name} is missing; give it as a number from 0 to {limits[name] - 1}.");
        return new Fault(
            shape.RowName is null ? (Coordinate("set") * shape.Ways) + Coordinate("way") : Coordinate(shape.RowName),
            Coordinate("bit"),
            (int)given.GetValueOrDefault("burst", 1),
            Numbers.TryParseInteger(placeAndCycle[1], out long cycle) && cycle >= 0
                ? (ulong)cycle
                : throw Error("the cycle after @ must be a whole number."));
    }

    /// <summary>As <c>--flip</c> takes it.</summary>
    public string Format(FaultTargetShape shape)
    {
        string row = shape.RowName is null
            ? $"set={Row / shape.Ways},way={Row % shape.Ways}"
            : $"{shape.RowName}={(shape.Addresses is { } addresses ? $"0x{addresses.AddressOf(Row):x}" : Row)}";
        return $"{shape.Name}:{row},bit={Bit}{(Burst > 1 ? $",burst={Burst}" : "")}@{Cycle}";
    }

    public void Strike(IFaultTarget target)
    {
        foreach ((int row, int bit) in target.Shape.Burst(Row, Bit, Burst))
        {
            target.Flip(row, bit);
        }
    }
}
