using Spear2Emu.Common;
using Spear2Emu.Common.Metrics;
using Spear2Emu.Emulator.Description;
using Spear2Emu.Emulator.Profiling;
using Spear2Emu.Emulator.Results;
using Spear2Emu.Emulator.Running;
using Spear2Emu.Loader;
using Spear2Emu.Studies.Replay;
using Spear2Emu.Studies.Workloads;

namespace Spear2Emu.Studies.Suites;

/// <summary>One run of a suite's program, which shows whether it is fit for a study.</summary>
/// <param name="Failure">Why it is not; null if it is.</param>
/// <param name="IsVerified">Whether the suite says what it must produce, and it did.</param>
/// <param name="Result">Null if it could not be built or run.</param>
/// <param name="Routines">Null for a trace.</param>
internal sealed record SuiteCheck(
    string Name, string? Failure, bool IsVerified = false, RunResult? Result = null, RoutineShares? Routines = null)
{
    public string Verdict => Failure is not null ? "failed" : IsVerified ? "verified" : "ran";

    /// <param name="build">Its errors fail this program alone.</param>
    public static SuiteCheck Run(string name, Func<Workload> build, MachineDescription machine, StudyOptions options)
    {
        try
        {
            options.Cancellation.ThrowIfCancellationRequested();
            Workload workload = build();
            if (workload is TraceWorkload trace)
            {
                RunResult replay = TraceReplay.Run(trace.Trace, machine, options.For(trace));
                return new SuiteCheck(name, FailureOf(replay), Result: replay);
            }

            var program = (ProgramWorkload)workload;
            var run = new WorkloadRun(program, options);
            ProgramImage image = program.Build(machine);
            using var simulation = new Simulation(machine, image, run.Options, options.Cancellation);
            var profiler = new Profiler(simulation.Machine, image.Symbols);
            simulation.Machine.Observe(profiler);
            RunResult result = run.RunInStudy(simulation);
            return new SuiteCheck(
                name, FailureOf(result), result.IsSound && program.Expected.ChecksAnything, result,
                new RoutineShares(profiler.Functions));
        }
        catch (Exception error) when (error is InputException or OperationCanceledException)
        {
            return new SuiteCheck(name, error is InputException ? error.Message : "it was interrupted");
        }
    }

    /// <summary>The fields of a single run, after its own.</summary>
    public Table Describe()
    {
        var described = new Table { ["program"] = Name, ["verdict"] = Verdict };
        foreach ((string name, object value) in Result?.Describe() ?? [])
        {
            described[name] = value;
        }

        if (Failure is not null)
        {
            described["failure"] = Failure;
        }

        if (Routines is not null)
        {
            described["routine_shares"] = Routines.Describe();
        }

        return described;
    }

    private static string? FailureOf(RunResult result) => result.Disqualification ?? result.Stop switch
    {
        StopReason.Limit => "it reached the cycle limit",
        StopReason.Interrupted => "it was interrupted",
        _ => null,
    };
}
