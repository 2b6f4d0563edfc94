namespace Spear2Emu.Common.Metrics;

/// <summary>
/// A count that appears in reports, where it covers only the region of interest and leaves out warm-up.
/// </summary>
public sealed class Counter
{
    internal Counter(string name) => Name = name;

    /// <summary>The count so far.</summary>
    public ulong Value { get; internal set; }

    internal string Name { get; }

    /// <summary>Counts <paramref name="amount"/> more.</summary>
    public void Add(ulong amount = 1) => Value += amount;
}
