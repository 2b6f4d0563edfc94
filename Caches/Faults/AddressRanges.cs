using System.Text.Json.Serialization;
using Spear2Emu.Common;

namespace Spear2Emu.Caches.Faults;

/// <summary>Some byte addresses, numbered from 0 in ascending order.</summary>
/// <param name="Starts">The first address of each run of consecutive ones.</param>
/// <param name="FirstRows">The number of each of those, and then the count of all.</param>
[Shared]
internal sealed record AddressRanges(ulong[] Starts, int[] FirstRows)
{
    [JsonIgnore]
    public int Bytes => FirstRows[^1];

    /// <param name="ranges">In any order. They may overlap.</param>
    public static AddressRanges Of(IEnumerable<(ulong Start, int Bytes)> ranges)
    {
        List<ulong> starts = [];
        List<int> firstRows = [];
        ulong end = 0;
        ulong rows = 0;
        foreach ((ulong start, int bytes) in ranges.Order())
        {
            if (starts.Count == 0 || start > end)
            {
                starts.Add(start);
                firstRows.Add((int)rows);
                end = start;
            }

            ulong newEnd = Math.Max(end, start + (ulong)bytes);
            rows += newEnd - end;
            end = newEnd;
            if (rows > (ulong)Array.MaxLength)
            {
                throw new InputException("Faults in memory can cover less than 2 GiB; use a smaller workload.");
            }
        }

        return new AddressRanges([.. starts], [.. firstRows, (int)rows]);
    }

    public ulong AddressOf(int row)
    {
        int run = LastNotAbove(FirstRows, row);
        return Starts[run] + (ulong)(row - FirstRows[run]);
    }

    /// <returns>-1 for an address that is not among them.</returns>
    public int RowOf(ulong address)
    {
        int run = LastNotAbove(Starts, address);
        return run >= 0 && address - Starts[run] < (ulong)(FirstRows[run + 1] - FirstRows[run])
            ? FirstRows[run] + (int)(address - Starts[run])
            : -1;
    }

    /// <summary>The first few runs, for a message.</summary>
    public string Summary() => string.Join(", ", Starts.Take(4).Select(
        (start, run) => $"0x{start:x} to 0x{AddressOf(FirstRows[run + 1] - 1):x}"));

    private static int LastNotAbove<T>(T[] ascending, T value)
    {
        int found = Array.BinarySearch(ascending, value);
        return found >= 0 ? found : ~found - 1;
    }
}
