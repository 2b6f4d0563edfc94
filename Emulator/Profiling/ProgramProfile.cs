using Spear2Emu.Common.Metrics;
using Spear2Emu.Emulator.Results;
using Spear2Emu.Loader;

namespace Spear2Emu.Emulator.Profiling;

/// <summary>
/// The profile of a run that has ended, by function and line, and if asked by call, variable and conflict.
/// </summary>
internal sealed class ProgramProfile
{
    private readonly Profiler _profiler;
    private readonly List<InstructionCost> _instructions;

    private ProgramProfile(Profiler profiler, SourceMap source, IReadOnlyList<string> caches)
    {
        _profiler = profiler;
        Source = source;
        Caches = caches;
        _instructions = profiler.Instructions;
        Shares = new RoutineShares(profiler.FunctionsOf(_instructions));
        if (profiler.Calls is { } calls)
        {
            var graph = new CallGraph(profiler, calls.Finish(), source);
            List<InstructionCost>? charged = null;
            if (profiler.Scope.ChargesRoutines)
            {
                charged = graph.ChargeArithmeticToCallers(_instructions);
                Warnings = charged is not null ? [] :
                    ["the arithmetic routines also ran without being called, so their costs stay with them"];
            }

            _instructions = charged ?? _instructions;
            Inclusive = graph.Inclusive(_instructions, leavesOutArithmetic: charged is not null);
        }

        Functions = profiler.FunctionsOf(_instructions);
        Lines = LineProfile.Of(profiler, _instructions, source);
        Variables = profiler.Variables?.Variables;
        Conflicts = profiler.Variables?.Conflicts;
        Advice = profiler.Variables?.Advice;
        MissMaps = profiler.Variables?.MissMaps;
    }

    /// <summary>The caches that each list of misses has a figure for.</summary>
    public IReadOnlyList<string> Caches { get; }

    public SourceMap Source { get; }

    public string[] Warnings { get; } = [];

    public RoutineShares Shares { get; }

    public bool HasClasses => _profiler.HasClasses;

    public List<FunctionProfile> Functions { get; }

    public List<LineProfile> Lines { get; }

    public List<LineProfile> LinesByFunction => LineProfile.ByFunction(_profiler, _instructions, Source);

    /// <summary>Null unless calls were followed.</summary>
    public List<InclusiveProfile>? Inclusive { get; }

    /// <summary>Null unless the run was explained, as are the three that follow.</summary>
    public List<Holder>? Variables { get; }

    public List<Conflict>? Conflicts { get; }

    public List<Advice>? Advice { get; }

    public List<MissMap>? MissMaps { get; }

    public static ProgramProfile Of(Profiler profiler, ProgramImage program, RunResult result) =>
        new(profiler, program.Lines, [.. result.Caches.Select(cache => cache.Key)]);

    /// <summary>Adds its fields to the JSON of the run.</summary>
    public void Describe(Table run)
    {
        var fields = new CostFields(Caches);
        run["profile"] = Functions.ConvertAll(each => fields.WithCost(new Table { ["function"] = each.Name }, each));
        run["profile_lines"] = Lines.ConvertAll(
            line => fields.WithCost(new Table { ["file"] = line.File, ["line"] = (ulong)line.Line }, line.Cost));
        run["routine_shares"] = Shares.Describe();
        if (Inclusive is not null)
        {
            run["profile_calls"] = Inclusive.ConvertAll(function => Describe(function, fields));
        }

        if (Variables is null || Conflicts is null || Advice is null)
        {
            return;
        }

        run["profile_variables"] = Variables.ConvertAll(variable => fields.WithMisses(
            new Table { ["name"] = variable.Name, ["reads"] = variable.Reads, ["writes"] = variable.Writes },
            variable.Misses, variable.Classes));
        run["profile_conflicts"] = Conflicts.ConvertAll(conflict => new Table
        {
            ["cache"] = conflict.Cache,
            ["victim"] = conflict.Victim,
            ["evictor"] = conflict.Evictor,
            ["misses"] = conflict.Misses,
            ["sets"] = conflict.Sets.Select(set => (ulong)set).ToList(),
            ["example"] = conflict.Example,
        });
        run["profile_advice"] = Advice.ConvertAll(advice => new Table
        {
            ["cache"] = advice.Cache,
            ["variables"] = advice.Variables.ToList(),
            ["misses"] = advice.Misses,
            ["padding_bytes"] = (ulong)advice.PaddingBytes,
            ["ways"] = (ulong)advice.Ways,
            ["text"] = advice.Text,
        });
    }

    private static Table Describe(InclusiveProfile function, CostFields fields)
    {
        Table entry =
            fields.WithCost(new Table { ["function"] = function.Cost.Name, ["calls"] = function.Calls }, function.Cost);
        entry["callers"] = function.Callers.ConvertAll(call => fields.WithCost(
            new Table
            {
                ["function"] = call.Caller,
                ["file"] = call.File,
                ["line"] = (ulong)call.Line,
                ["calls"] = call.Calls,
            },
            call.Cost));
        return entry;
    }
}
