using Spear2Emu.Common.Metrics;

namespace Spear2Emu.Common.Settings;

/// <summary>What the machine offers every mechanism's constructor.</summary>
public abstract class MechanismContext
{
    private readonly CounterBank _bank;
    private readonly List<Counter> _counters = [];
    private readonly List<(string Name, Counter Part, Counter Whole)> _ratios = [];

    internal MechanismContext(string key, string origin, ulong seed, CounterBank bank)
    {
        (Key, Origin, _bank) = (key, origin, bank);
        Random = new SeededRandom(seed, key);
    }

    /// <summary>This mechanism's own generator, seeded from the machine.</summary>
    public SeededRandom Random { get; }

    /// <summary>The mechanism's table, such as "l1d.victim-cache".</summary>
    internal string Key { get; }

    internal string Origin { get; }

    internal Table ReportCounters()
    {
        Table metrics = [];
        metrics.Include(_counters);
        foreach ((string name, Counter part, Counter whole) in _ratios)
        {
            metrics[name] = Numbers.Ratio(part.Value, whole.Value);
        }

        return metrics;
    }

    /// <summary>A count to report under the mechanism's name. Call it from the constructor.</summary>
    public Counter CreateCounter(string name)
    {
        Counter counter = _bank.Create(name);
        _counters.Add(counter);
        return counter;
    }

    /// <summary>
    /// Reports one of its counts divided by another, or 0 if that is 0. Call it from the constructor.
    /// </summary>
    public void ReportRatio(string name, Counter part, Counter whole) => _ratios.Add((name, part, whole));

    /// <summary>Refuses the machine unless <paramref name="condition"/> holds.</summary>
    /// <param name="need">Completes "NAME needs ...".</param>
    public void Require(bool condition, string need)
    {
        if (!condition)
        {
            throw new InputException($"{Origin}: {Key} needs {need}.");
        }
    }
}
