using Spear2Emu.Common.Metrics;

namespace Spear2Emu.Emulator.Profiling;

/// <summary>Adds costs to the entries of a profile's JSON.</summary>
internal sealed class CostFields(IReadOnlyList<string> caches)
{
    public Table WithCost(Table entry, FunctionProfile cost)
    {
        entry["cycles"] = cost.Cycles;
        entry["instructions"] = cost.Instructions;
        entry["stalls"] = new Table { ["fetch"] = cost.FetchStalls, ["data"] = cost.DataStalls };
        return WithMisses(entry, cost.Misses, cost.Classes);
    }

    public Table WithMisses(Table entry, ulong[] misses, ulong[] classes)
    {
        entry["misses"] = Named(caches, cache => misses[cache]);
        if (classes.Length > 0)
        {
            string[] names = MissCounters.ClassNames;
            entry["classes"] = Named(caches, cache => Named(names, each => classes[(names.Length * cache) + each]));
        }

        return entry;
    }

    private static Table Named(IEnumerable<string> names, Func<int, object> valueAt)
    {
        Table table = [];
        foreach ((int index, string name) in names.Index())
        {
            table[name] = valueAt(index);
        }

        return table;
    }
}
