using Spear2Emu.Caches.Core;
using Spear2Emu.Caches.Energy;
using Spear2Emu.Caches.Levels;
using Spear2Emu.Common;
using Spear2Emu.Common.Metrics;

namespace Spear2Emu.Caches.Adaptive;

/// <summary>A row for each so many instructions of a run, from reset on. The hierarchy must have a meter.</summary>
internal sealed class TimeSeries(Hierarchy hierarchy, ulong interval)
{
    public const int MaxRows = 100_000;

    private readonly List<Sample> _samples = [];

    public string? Warning { get; private set; }

    /// <summary>The instructions after which the current row ends.</summary>
    public ulong NextRowAt => _samples.Count < MaxRows - 1 ? (ulong)(_samples.Count + 1) * interval : ulong.MaxValue;

    public void Pass(ulong instructions)
    {
        if (instructions == NextRowAt)
        {
            _samples.Add(Take(instructions));
        }
    }

    /// <summary>Adds the last row. Call it before the counters are cut down to their measured share.</summary>
    public void End(ulong instructions)
    {
        // The cycle that halts would otherwise have a row to itself.
        if (_samples.Count > 0 && _samples[^1].Instructions == instructions)
        {
            _samples[^1] = Take(instructions) with { Configurations = _samples[^1].Configurations };
            return;
        }

        if (_samples.Count > 0 && instructions - _samples[^1].Instructions > interval)
        {
            Warning = $"the time series is full at {MaxRows:N0} rows, and its last row covers the rest of the run; "
                + "use a longer --interval";
        }

        _samples.Add(Take(instructions));
    }

    public List<Table> Report()
    {
        ulong[] none = new ulong[hierarchy.Caches.Count];
        return [.. _samples.Zip(_samples.Prepend(new Sample(0, 0, 0, 0, none, none, [])), Describe)];
    }

    private Sample Take(ulong instructions)
    {
        EnergyUse use = hierarchy.Energy!.SoFar;
        return new Sample(
            instructions, hierarchy.Clock.Now, use.TimeNs, use.TotalNj,
            [.. hierarchy.Caches.Select(cache => cache.Counters.Accesses)],
            [.. hierarchy.Caches.Select(cache => cache.Counters.Misses)],
            [.. hierarchy.Caches.Select(
                cache => cache.Mechanisms.OfRole<IHasConfiguration>().FirstOrDefault()?.Configuration)]);
    }

    private Table Describe(Sample end, Sample start)
    {
        (ulong instructions, ulong cycles) = (end.Instructions - start.Instructions, end.Cycles - start.Cycles);
        Table row = new()
        {
            ["start"] = start.Instructions,
            ["instructions"] = instructions,
            ["cycles"] = cycles,
            ["cpi"] = Numbers.Ratio(cycles, instructions),
            ["time_ns"] = end.TimeNs - start.TimeNs,
            ["energy_nj"] = end.EnergyNj - start.EnergyNj,
        };
        foreach ((int i, Cache cache) in hierarchy.Caches.Index())
        {
            (ulong accesses, ulong misses) = (end.Accesses[i] - start.Accesses[i], end.Misses[i] - start.Misses[i]);
            Table counts = new()
            {
                ["accesses"] = accesses,
                ["misses"] = misses,
                ["miss_rate"] = Numbers.Ratio(misses, accesses),
            };
            if (end.Configurations[i] is { } configuration)
            {
                counts["configuration"] = configuration;
            }

            row[cache.Name] = counts;
        }

        return row;
    }

    /// <summary>Totals since reset; the arrays have an entry for each cache.</summary>
    [Shared]
    private sealed record Sample(
        ulong Instructions, ulong Cycles, double TimeNs, double EnergyNj, ulong[] Accesses, ulong[] Misses,
        string?[] Configurations);
}
