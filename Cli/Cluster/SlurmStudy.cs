using System.Diagnostics;
using Spear2Emu.Cli.Terminal;
using Spear2Emu.Common;

namespace Spear2Emu.Cli.Cluster;

/// <summary>
/// Submits job arrays until every shard is there. A task has succeeded if its file exists, so the cluster needs no
/// accounting database.
/// </summary>
internal sealed class SlurmStudy(ShardDirectory directory, string[] sbatchOptions)
{
    /// <summary>The environment variable with the seconds that a finished shard may take to show.</summary>
    public const string LatencySetting = "SPEAR2_SHARD_WAIT";

    private const int Attempts = 3;
    private const int MostFailedPolls = 10;

    // By default, NFS trusts what it knows of a directory that has just changed for this long.
    private const uint DefaultLatencySeconds = 30;

    // Polls slow down, to spare a busy controller.
    private static readonly TimeSpan FirstPause = TimeSpan.FromSeconds(0.5);
    private static readonly TimeSpan LongestPause = TimeSpan.FromSeconds(30);

    private readonly SbatchOptions _options = new(sbatchOptions, directory.Count);
    private readonly TimeSpan _latency = ReadLatency();

    /// <exception cref="OperationCanceledException">The user interrupted it, and the job was cancelled.</exception>
    public void Run(TaskCommand task, CancellationToken cancellation)
    {
        Reattach(cancellation);
        string script = Path.Join(directory.Root, "task.sh");
        OutputFile.WriteAll(script, task.Script(directory));
        for (int attempt = 1; directory.FindMissing() is [int first, ..] missing; attempt++)
        {
            if (attempt > Attempts)
            {
                throw new InputException(
                    $"Shards {Ranges(missing)} failed {Attempts} times; see {directory.Prefix}{first}.log. "
                    + "The same command then runs only the missing shards.");
            }

            cancellation.ThrowIfCancellationRequested();
            var job = SlurmJob.Submit(_options.For(Ranges(missing), directory, script));
            directory.SaveJob(job);
            Console.Error.WriteLine(
                $"{(attempt == 1 ? "Submitted" : "Resubmitted")} shards {Ranges(missing)} of {directory.Count} "
                + $"as Slurm {job}.");
            Follow(job, cancellation);
        }
    }

    private static TimeSpan ReadLatency()
    {
        string? text = Environment.GetEnvironmentVariable(LatencySetting);
        uint seconds = DefaultLatencySeconds;
        if (!string.IsNullOrEmpty(text) && !uint.TryParse(text, out seconds))
        {
            throw new InputException($"{LatencySetting} is '{text}'; give a whole number of seconds, or unset it.");
        }

        return TimeSpan.FromSeconds(seconds);
    }

    private static string Ranges(List<int> numbers) => string.Join(',', numbers
        .Select((number, index) => (Number: number, Run: number - index)).GroupBy(each => each.Run)
        .Select(run => run.Count() == 1 ? $"{run.First().Number}" : $"{run.First().Number}-{run.Last().Number}"));

    private static InputException Unknown(SlurmJob job, string error) =>
        new($"Slurm {job} may still run, but squeue fails: {error}. Repeat the command later to reattach to it.");

    private void Reattach(CancellationToken cancellation)
    {
        if (directory.FindJob(out string? difference) is not { } job)
        {
            return;
        }

        if (difference is null && directory.FindMissing() is [])
        {
            directory.ForgetJob();
            return;
        }

        // Slurm uses numbers again, so a job with this one that works in another directory is not ours.
        string[] tasks = job.ListTasks(out string error) ?? throw Unknown(job, error);
        if (tasks.All(task => Path.IsPathRooted(task) && !directory.IsAt(task)))
        {
            if (difference is null)
            {
                AwaitShards(job, cancellation);
            }

            directory.ForgetJob();
            return;
        }

        if (difference is not null)
        {
            throw new InputException($"Slurm {job} still runs another study ({difference}) in {directory.Root}; "
                + "cancel it with scancel, or name another --shard-dir.");
        }

        Console.Error.WriteLine($"Reattached to Slurm {job}, which an earlier command submitted.");
        Follow(job, cancellation);
    }

    private void Follow(SlurmJob job, CancellationToken cancellation)
    {
        var line = new ProgressLine();
        int failedPolls = 0;
        for (TimeSpan pause = FirstPause; ; pause = pause < LongestPause ? 1.2 * pause : pause)
        {
            if (cancellation.WaitHandle.WaitOne(pause))
            {
                line.Clear();
                Cancel(job);
                throw new OperationCanceledException();
            }

            string[]? tasks = job.ListTasks(out string error);
            if (tasks is [])
            {
                break;
            }

            failedPolls = tasks is null ? failedPolls + 1 : 0;
            if (failedPolls == MostFailedPolls && !cancellation.IsCancellationRequested)
            {
                throw Unknown(job, error);
            }

            line.Show($"{directory.Count - directory.FindMissing().Count:N0} of {directory.Count:N0} shards");
        }

        line.Clear();
        AwaitShards(job, cancellation);
        directory.ForgetJob();
    }

    private void Cancel(SlurmJob job)
    {
        if (!job.Cancel())
        {
            Console.Error.WriteLine($"Slurm {job} could not be cancelled; use scancel.");
            return;
        }

        directory.ForgetJob();
        Console.Error.WriteLine($"Cancelled {job}. The same command goes on from here.");
    }

    /// <summary>A shared file system may show a node's file later than Slurm shows the end of the task.</summary>
    private void AwaitShards(SlurmJob job, CancellationToken cancellation)
    {
        List<int> failed = directory.FindMissing() is [] ? [] : job.FailedTasks();
        List<int> Late() => [.. directory.FindMissing().Except(failed)];
        if (_latency == TimeSpan.Zero || Late() is not [_, ..] late)
        {
            return;
        }

        Console.Error.WriteLine(
            $"Waiting up to {_latency.TotalSeconds} s for the file system to show shards {Ranges(late)}.");
        for (var watch = Stopwatch.StartNew(); watch.Elapsed < _latency && Late() is not [];)
        {
            cancellation.WaitHandle.WaitOne(FirstPause);
            cancellation.ThrowIfCancellationRequested();
        }
    }
}
