using System.CommandLine;
using Spear2Emu.Cli.Cluster;
using Spear2Emu.Cli.Outputs;
using Spear2Emu.Cli.Reports;
using Spear2Emu.Cli.Terminal;
using Spear2Emu.Common;
using Spear2Emu.Emulator.Description;
using Spear2Emu.Studies;
using Spear2Emu.Studies.Shards;
using Spear2Emu.Studies.Sweeps;
using Spear2Emu.Studies.Workloads;

namespace Spear2Emu.Cli.Commands;

internal sealed class SweepCommand
{
    private readonly MachineOptions _machine = new();
    private readonly WorkloadOptions _workload = new();
    private readonly StudyOutputOptions _outputs = new();
    private readonly ClusterOptions _cluster = new();
    private readonly Option<bool> _flush = ReplayCommand.CreateFlushOption();
    private readonly Option<RankKey> _rank = CreateRankOption();

    private readonly Argument<string[]> _programs = new("PROGRAM")
    {
        Description = WorkloadOptions.Help,
        Arity = ArgumentArity.ZeroOrMore,
    };

    private readonly Option<string> _journal = new("--journal")
    {
        Description = "Notes each run here; the same command then goes on where it was stopped.",
        HelpName = "FILE",
    };

    private readonly Option<string[]> _vary = new("--vary")
    {
        Description = "Tries each value of a key: l1d.ways=1,2,full; l1d.size=1K..64K doubles; memory.latency=0..20:5 "
            + "takes steps. Repeatable, as is --machine; every combination runs.",
        HelpName = "KEY=VALUES",
    };

    public static Command Create()
    {
        var sweep = new SweepCommand();
        var command = new Command("sweep", "Run programs or traces on many machines, and rank the machines.")
        {
            sweep._programs, sweep._vary, sweep._rank,
        };
        sweep._machine.AddTo(command);
        sweep._outputs.AddTo(command);
        sweep._workload.AddTo(command);
        command.Add(sweep._flush);
        command.Add(sweep._journal);
        command.Add(sweep._workload.Thread);
        sweep._cluster.AddTo(command);
        command.SetAction(sweep.Execute);
        return command;
    }

    public static Option<RankKey> CreateRankOption() => WordOption.Create<RankKey>(
        "--rank", "What a sweep ranks by. All but cycles switch [energy] on. [default: cycles]");

    /// <returns>The exit status.</returns>
    public static int Present(Sweep sweep, StudyOutputs outputs, double seconds, int resumed = 0)
    {
        outputs.Write(SweepFindings.Of(sweep, seconds, resumed));
        return sweep.Runs.All(run => run.Result.IsSound) ? ExitStatus.Success : ExitStatus.GuestStopped;
    }

    private int Execute(ParseResult parsed)
    {
        UnknownOptions.Refuse(parsed, _programs);
        Shard? shard = _cluster.ReadShard(parsed);
        MachineLoader loader = _machine.CreateLoader(parsed);
        SweepGrid grid = _machine.LoadGrid(parsed, loader, _vary);
        RankKey key = parsed.GetValue(_rank);
        if (key != RankKey.Cycles)
        {
            grid.AddEnergy();
        }

        using var workloads = new Workloads(_workload, _machine, parsed);
        List<Workload> opened = workloads.OpenAll(parsed.GetValue(_programs) ?? []);
        StudyOptions options = workloads.ReadOptions() with { FlushAtEnd = parsed.GetValue(_flush) };
        if (options.FlushAtEnd && opened.Find(workload => workload is ProgramWorkload) is { } program)
        {
            throw new InputException(
                $"{program.Name}: --flush-at-end is for traces; write one with 'run --trace-out'.");
        }

        string? journalPath = parsed.GetValue(_journal);
        using var files = new OutputFiles(workloads.Files, journalPath);
        var outputs = new StudyOutputs(files, parsed, _machine.Json, _outputs);
        outputs.CheckBaseline(grid.Points.Select(point => point.Label));
        using var progress = new StudyProgress();
        options = progress.Watch(options);
        if (_cluster.UsesSlurm(parsed))
        {
            return _cluster.RunOnSlurm(
                parsed, StudyIdentity.OfSweep(opened, grid, options), opened, loader, outputs, options.Cancellation,
                key);
        }

        StudyIdentity? identity = shard is null && journalPath is null
            ? null
            : StudyIdentity.OfSweep(opened, grid, options);
        using SweepJournal? journal = journalPath is null ? null : new(journalPath, identity!, opened, grid, loader);
        var sweep = Sweep.Run(opened, grid, options, shard, journal);
        double seconds = progress.Finish();
        if (shard is null)
        {
            int status = Present(sweep.RankedBy(key), outputs, seconds, journal?.Resumed ?? 0);
            return progress.StatusAfter(status == ExitStatus.Success);
        }

        options.Cancellation.ThrowIfCancellationRequested();
        return outputs.Write(
            ShardFile.Of(shard, identity!, sweep, opened), SweepReport.Summary(sweep), SweepFindings.Warnings(sweep));
    }
}
