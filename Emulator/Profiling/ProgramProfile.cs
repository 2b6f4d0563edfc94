using Spear2Emu.Common.Metrics;
using Spear2Emu.Emulator.Results;
using Spear2Emu.Loader;

namespace Spear2Emu.Emulator.Profiling;

/// <summary>The profile of a run that has ended, by function and line, and if asked by variable and conflict.</summary>
internal sealed class ProgramProfile(Profiler profiler, SourceMap source, IReadOnlyList<string> caches)
{
    /// <summary>The caches that each list of misses has a figure for.</summary>
    public IReadOnlyList<string> Caches => caches;

    public List<FunctionProfile> Functions { get; } = profiler.Functions;

    public List<LineProfile> Lines { get; } = LineProfile.Of(profiler, source);

    public List<LineProfile> LinesByFunction => LineProfile.ByFunction(profiler, source);

    public List<Holder>? Variables { get; } = profiler.Variables?.Variables;

    public List<Conflict>? Conflicts { get; } = profiler.Variables?.Conflicts;

    public static ProgramProfile Of(Profiler profiler, ProgramImage program, RunResult result) =>
        new(profiler, program.Lines, [.. result.Caches.Select(cache => cache.Key)]);

    /// <summary>Adds its fields to the JSON of the run.</summary>
    public void Describe(Table run)
    {
        run["profile"] =
            Functions.ConvertAll(function => WithCost(new Table { ["function"] = function.Name }, function));
        run["profile_lines"] = Lines.ConvertAll(
            line => WithCost(new Table { ["file"] = line.File, ["line"] = (ulong)line.Line }, line.Cost));
        run["routine_shares"] = new RoutineShares(Functions).Describe();
        if (Variables is null || Conflicts is null)
        {
            return;
        }

        run["profile_variables"] = Variables.ConvertAll(variable => new Table
        {
            ["name"] = variable.Name,
            ["reads"] = variable.Reads,
            ["writes"] = variable.Writes,
            ["misses"] = ByCache(variable.Misses),
        });
        run["profile_conflicts"] = Conflicts.ConvertAll(conflict => new Table
        {
            ["cache"] = conflict.Cache,
            ["victim"] = conflict.Victim,
            ["evictor"] = conflict.Evictor,
            ["misses"] = conflict.Misses,
        });
    }

    private Table WithCost(Table entry, FunctionProfile cost)
    {
        entry["cycles"] = cost.Cycles;
        entry["instructions"] = cost.Instructions;
        entry["stalls"] = new Table { ["fetch"] = cost.FetchStalls, ["data"] = cost.DataStalls };
        entry["misses"] = ByCache(cost.Misses);
        return entry;
    }

    private Table ByCache(ulong[] misses)
    {
        Table table = [];
        foreach ((int index, string cache) in caches.Index())
        {
            table[cache] = misses[index];
        }

        return table;
    }
}
