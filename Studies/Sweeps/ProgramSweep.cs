using System.Text;
using Spear2Emu.Caches.Description;
using Spear2Emu.Common;
using Spear2Emu.Common.Metrics;
using Spear2Emu.Emulator.Description;
using Spear2Emu.Emulator.Results;
using Spear2Emu.Emulator.Running;
using Spear2Emu.Emulator.Timing;
using Spear2Emu.Loader;
using Spear2Emu.Memory;
using Spear2Emu.Studies.Replay;
using Spear2Emu.Studies.Workloads;

namespace Spear2Emu.Studies.Sweeps;

/// <summary>
/// One program on many machines. A miss freezes the whole pipeline, so the program runs once, on memory that never
/// stalls, and its references are played into every hierarchy. Where that could differ from a run, it is run alone.
/// </summary>
internal sealed class ProgramSweep(ProgramWorkload program, IReadOnlyList<SweepPoint> points, StudyOptions options)
{
    private readonly SweepRun?[] _runs = new SweepRun?[points.Count];
    private readonly SkippedRun?[] _skipped = new SkippedRun?[points.Count];

    /// <summary>Is told of each run as soon as it has ended, from any thread.</summary>
    public Action<SweepRun>? Finished { get; init; }

    public IEnumerable<SweepRun> Runs => _runs.OfType<SweepRun>();

    public IEnumerable<SkippedRun> Skipped => _skipped.OfType<SkippedRun>();

    public void Run()
    {
        int[][] groups =
        [
            .. Enumerable.Range(0, points.Count).GroupBy(i => CoreOf(points[i].Machine))
                .Select(group => group.ToArray()),
        ];
        Cores.For(groups.Length, group => RunGroup(groups[group]));
    }

    private static MachineDescription WithoutStalls(MachineDescription machine) => machine with
    {
        Hierarchy = new HierarchyDescription(
            Caches: [],
            new MemorySettings { Kind = MemoryKind.Internal, DataSize = machine.Hierarchy.Memory.DataSize }),
        Warnings = [],
        ProgramWarnings = [],
    };

    /// <summary>Equal for machines that a program cannot tell apart but by their speed.</summary>
    private static string CoreOf(MachineDescription machine)
    {
        MachineDescription core = WithoutStalls(machine);
        core = core.Modules.Count > 0 ? core : core with { General = core.General with { Seed = 0 } };
        return Encoding.UTF8.GetString(TableJson.Serialize(core.Describe()));
    }

    private bool CanShare(MachineDescription machine) =>
        machine is { Hierarchy: { NeedsRehearsal: false, IsSteeredByProgram: false }, CoreMechanisms: [] }
        && TimingModels.NameOf(machine, options.Threads) is null;

    private void RunGroup(int[] group)
    {
        ProgramImage image;
        try
        {
            image = program.Build(points[group[0]].Machine);
            int[] sharing = Array.FindAll(group, index => CanShare(points[index].Machine));
            if (sharing.Length > 1 && !options.Cancellation.IsCancellationRequested)
            {
                RunTogether(image, sharing);
            }
        }
        catch (InputException error)
        {
            Array.ForEach(group, index => Skip(index, error));
            return;
        }

        Array.ForEach(group, Announce);
        int[] left = [.. group.Where(index => _runs[index] is null)];
        Cores.For(left.Length, i =>
        {
            RunAlone(image, left[i]);
            Announce(left[i]);
        });
    }

    private void Announce(int index)
    {
        if (_runs[index] is { } run)
        {
            Finished?.Invoke(run);
        }
    }

    private void RunTogether(ProgramImage image, int[] group)
    {
        var run = new WorkloadRun(program, options);
        using var leader = new Simulation(WithoutStalls(points[group[0]].Machine), image, run.Options);
        HierarchyPlayer[] players =
        [
            .. group.Select(index => new HierarchyPlayer(
                points[index].Machine.ForWidth(image.Width), options.Classify, program: image,
                boundsExposure: run.Options.BoundsExposure)),
        ];
        bool DependsOnTime() => leader.Machine.Modules.TimeWasRead || run.Console.MayHaveWaited;

        RunResult core = RunRecorder.Record(
            leader.Machine, run.Options.WarmUpInstructions, () => run.RunInStudy(leader, givesUp: DependsOnTime),
            new PlayerTree(players).Play);

        // A fault is reported with its cycle, and a limit cuts each machine's run at another instruction.
        bool isShared = core.Stop is StopReason.Halt or StopReason.Interrupted && !DependsOnTime();
        foreach ((int index, HierarchyPlayer player) in group.Zip(players))
        {
            if (isShared && player.Now < run.Options.MaxCycles)
            {
                _runs[index] =
                    new SweepRun(program.Name, points[index], Join(core, player.Finish(core.Stop)), RanAlone: false);
            }
        }
    }

    private static RunResult Join(RunResult core, RunResult memory) => core with
    {
        Machine = memory.Machine,
        Cycles = memory.Cycles,
        TotalCycles = memory.TotalCycles,
        FetchStalls = memory.FetchStalls,
        DataStalls = memory.DataStalls,
        Caches = memory.Caches,
        Energy = memory.Energy,
        Warnings = [.. memory.Machine.ProgramWarnings, .. memory.Warnings, .. core.Warnings],
    };

    private void RunAlone(ProgramImage image, int index)
    {
        if (options.Cancellation.IsCancellationRequested)
        {
            return;
        }

        try
        {
            var run = new WorkloadRun(program, options);
            using var simulation = new Simulation(points[index].Machine, image, run.Options, options.Cancellation);
            _runs[index] = new SweepRun(program.Name, points[index], run.RunInStudy(simulation), RanAlone: true);
        }
        catch (InputException error)
        {
            Skip(index, error);
        }
    }

    private void Skip(int index, InputException error) =>
        _skipped[index] = new SkippedRun(program.Name, points[index].Label, error.Message);
}
