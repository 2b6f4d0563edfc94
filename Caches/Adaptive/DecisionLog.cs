using Spear2Emu.Common;
using Spear2Emu.Common.Metrics;

namespace Spear2Emu.Caches.Adaptive;

/// <summary>What a mechanism saw and decided in each interval, from reset on.</summary>
internal sealed class DecisionLog(string key) : IWarns
{
    private readonly List<Entry> _entries = [];
    private bool _hasOverflowed;

    public string? Warning =>
        _hasOverflowed ? $"{key} has logged only its first {TimeSeries.MaxRows:N0} intervals" : null;

    public void Add(Table entry)
    {
        _hasOverflowed = _entries.Count == TimeSeries.MaxRows;
        if (!_hasOverflowed)
        {
            _entries.Add(new Entry(entry));
        }
    }

    public void Report(Table metrics) => metrics["log"] = _entries.Select(entry => entry.Values).ToArray();

    [Shared]
    private sealed record Entry(Table Values);
}
