using System.Globalization;
using Spear2Emu.Common;

namespace Spear2Emu.Studies.Shards;

/// <summary>One of the parts into which a study is split, to run on machines of their own.</summary>
/// <param name="Number">From 1.</param>
internal sealed record Shard(int Number, int Of)
{
    public const int MaxCount = 10_000;

    public static Shard Whole { get; } = new(1, 1);

    public static Shard Parse(string text) =>
        text.Split('/') is [string first, string second]
        && int.TryParse(first, CultureInfo.InvariantCulture, out int number)
        && int.TryParse(second, CultureInfo.InvariantCulture, out int count)
        && number >= 1 && number <= count && count <= MaxCount
            ? new Shard(number, count)
            : throw new InputException(
                $"--shard takes I/N, with I from 1 to N and N up to {MaxCount:N0}, as in 3/8; not '{text}'.");

    /// <summary>Neighbours stay together, since a sweep's share one execution.</summary>
    public (int Start, int End) Slice(int items) =>
        ((int)((Number - 1L) * items / Of), (int)((long)Number * items / Of));

    /// <summary>Its items, in order.</summary>
    public IEnumerable<int> Among(int items)
    {
        (int start, int end) = Slice(items);
        return Enumerable.Range(start, end - start);
    }

    public override string ToString() => $"{Number}/{Of}";
}
