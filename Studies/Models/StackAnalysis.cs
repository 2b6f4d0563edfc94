using Spear2Emu.Common.Metrics;
using Spear2Emu.Emulator.Description;
using Spear2Emu.Emulator.Results;
using Spear2Emu.Emulator.Running;
using Spear2Emu.Loader.Traces;
using Spear2Emu.Memory;
using Spear2Emu.Studies.Replay;
using Spear2Emu.Studies.Workloads;

namespace Spear2Emu.Studies.Models;

/// <summary>The miss ratios of one cache, the L1I or the L1D, at every size and associativity.</summary>
internal sealed record MissCurves(string Cache, int LineBytes, IReadOnlyList<CurvePoint> Points)
{
    public ulong Accesses => Points[0].Accesses;
}

/// <summary>Miss-ratio curves for LRU caches with write-allocate, from one pass over a workload.</summary>
internal sealed record StackAnalysis(
    string Workload, StopReason Stop, IReadOnlyList<MissCurves> Curves, IReadOnlyList<string> Warnings)
{
    public const int Schema = 1;

    /// <param name="machine">What a program runs on. Its caches matter only to a program that reads the time.</param>
    public static StackAnalysis Run(
        Workload workload, MachineDescription machine, StackSettings code, StackSettings data, StudyOptions options)
    {
        var pass = new Pass(code, data);
        List<string> warnings = [];
        StopReason stop = workload is ProgramWorkload program
            ? RunProgram(program, machine, options, pass, warnings)
            : TraceReplay.Read(((TraceWorkload)workload).Trace, options.For(workload), pass.Add);
        pass.Bank.Close();
        if (workload is TraceWorkload { Trace: var trace })
        {
            warnings.AddRange([.. trace.Warnings, .. machine.TraceWarnings]);
        }
        if (pass.CodeWasWritten)
        {
            warnings.Add("code was overwritten; the l1i curves leave out the misses that its invalidation causes");
        }

        if (pass.HasInvalidations)
        {
            warnings.Add("the trace has invalidate records; the curves leave out the misses that they cause");
        }

        MissCurves[] curves =
            [new("l1i", code.LineBytes, [.. pass.Code.Points()]), new("l1d", data.LineBytes, [.. pass.Data.Points()])];
        curves = Array.FindAll(curves, cache => cache.Accesses > 0);
        warnings.AddRange(curves.Length == 0 && warnings.Count == 0 ? ["nothing was measured"] : []);
        return new StackAnalysis(workload.Name, stop, curves, warnings);
    }

    /// <summary>A row for each cache, with the keys and metrics that a run on it would have.</summary>
    public IEnumerable<Table> Rows() => Curves.SelectMany(cache => cache.Points.Select(point => new Table
    {
        ["cache"] = cache.Cache,
        ["size"] = point.SizeBytes,
        ["line"] = cache.LineBytes,
        ["ways"] = point.Ways == 0 ? "full" : point.Ways,
        ["accesses"] = point.Accesses,
        ["misses"] = point.Misses,
        ["miss_rate"] = point.MissRate,
    }));

    public Table Describe() => new()
    {
        ["schema"] = Schema,
        ["program"] = Workload,
        ["stop"] = Stop.ToString().ToLowerInvariant(),
        ["warnings"] = Warnings,
        ["points"] = Rows(),
    };

    private static StopReason RunProgram(
        ProgramWorkload program, MachineDescription machine, StudyOptions options, Pass pass, List<string> warnings)
    {
        var run = new WorkloadRun(program, options);
        using var simulation = new Simulation(machine, program.Build(machine), run.Options, options.Cancellation);
        RunResult result = RunRecorder.Record(
            simulation.Machine, run.Options.WarmUpInstructions, () => run.RunInStudy(simulation), pass.Add);
        FailedRunException.ThrowIfDisqualified(result);
        warnings.AddRange(result.Warnings);

        if (simulation.Machine.Modules.TimeWasRead)
        {
            warnings.Add($"the program depends on time; the curves are for its references on {machine.Name}");
        }

        return result.Stop;
    }

    private sealed class Pass
    {
        public Pass(StackSettings code, StackSettings data) =>
            (Code, Data) = (new LruStacks(code, Bank), new LruStacks(data, Bank));

        public CounterBank Bank { get; } = new();

        public LruStacks Code { get; }

        public LruStacks Data { get; }

        public bool CodeWasWritten { get; private set; }

        public bool HasInvalidations { get; private set; }

        public void Add(ReferenceBatch batch)
        {
            int segment = 0;
            foreach (ref readonly Reference reference in batch.References)
            {
                switch (reference.Kind)
                {
                    case ReferenceKind.FetchRun:
                        Code.AccessRun(
                            reference.Address, reference.Length * AddressSpace.InstructionBytes, reference.Length);
                        break;
                    case ReferenceKind.Boundary:
                        SegmentEnd end = batch.Segments[segment++].End;
                        CodeWasWritten |= end == SegmentEnd.CodeWritten;
                        HasInvalidations |= end is SegmentEnd.Invalidate or SegmentEnd.InvalidateAll;
                        Bank.Follow(end);
                        break;
                    default:
                        (reference.Kind == ReferenceKind.Fetch ? Code : Data)
                            .Access(reference.Address, reference.Length);
                        break;
                }
            }
        }
    }
}
