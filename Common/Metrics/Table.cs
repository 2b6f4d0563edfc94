using System.Collections;

namespace Spear2Emu.Common.Metrics;

/// <summary>
/// Named values in the order in which they are reported: numbers, text, booleans, lists and further tables.
/// </summary>
internal sealed class Table : IEnumerable<KeyValuePair<string, object>>
{
    private readonly OrderedDictionary<string, object> _values = [];

    public int Count => _values.Count;

    public object this[string name]
    {
        get => _values[name];
        set => _values[name] = value;
    }

    public void Include(params IEnumerable<Counter> counters)
    {
        foreach (Counter counter in counters)
        {
            _values[counter.Name] = counter.Value;
        }
    }

    public bool Contains(string name) => _values.ContainsKey(name);

    public IEnumerator<KeyValuePair<string, object>> GetEnumerator() => _values.GetEnumerator();

    IEnumerator IEnumerable.GetEnumerator() => GetEnumerator();
}
