using System.ComponentModel;
using System.Diagnostics;
using Spear2Emu.Cli.Reports;
using Spear2Emu.Cli.Terminal;
using Spear2Emu.Common;

namespace Spear2Emu.Cli.Cluster;

/// <summary>
/// Submits job arrays until every shard is there. A task has succeeded if its file exists, so the cluster needs no
/// accounting database.
/// </summary>
internal sealed class SlurmStudy(ShardDirectory directory, string[] sbatchOptions)
{
    private const int Attempts = 3;
    private const int MostFailedPolls = 10;

    // Polls slow down, to spare a busy controller.
    private static readonly TimeSpan FirstPause = TimeSpan.FromSeconds(0.5);
    private static readonly TimeSpan LongestPause = TimeSpan.FromSeconds(30);

    /// <exception cref="OperationCanceledException">The user interrupted it, and the job was cancelled.</exception>
    public void Run(TaskCommand task, CancellationToken cancellation)
    {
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

            string job = Submit(script, missing);
            Console.Error.WriteLine(
                $"{(attempt == 1 ? "Submitted" : "Resubmitted")} shards {Ranges(missing)} of {directory.Count} "
                + $"as Slurm job {job}.");
            Follow(job, cancellation);
        }
    }

    private static string Ranges(List<int> numbers) => string.Join(',', numbers
        .Select((number, index) => (Number: number, Run: number - index)).GroupBy(each => each.Run)
        .Select(run => run.Count() == 1 ? $"{run.First().Number}" : $"{run.First().Number}-{run.Last().Number}"));

    private static (bool Succeeded, string Output, string Error) Call(string tool, params string[] arguments)
    {
        var start = new ProcessStartInfo(tool, arguments)
        {
            RedirectStandardOutput = true,
            RedirectStandardError = true,
        };
        try
        {
            using Process process = Process.Start(start)!;
            Task<string> output = process.StandardOutput.ReadToEndAsync();
            string error = process.StandardError.ReadToEnd();
            process.WaitForExit();
            return (process.ExitCode == 0, output.Result.Trim(), ValueText.Printable(error.Trim().Replace('\n', ' ')));
        }
        catch (Win32Exception error)
        {
            throw new InputException(
                $"--slurm needs {tool} on PATH; run it on a login node, or use --shard with another scheduler.", error);
        }
    }

    private string Submit(string script, List<int> shards)
    {
        (bool succeeded, string output, string error) = Call(
            "sbatch",
            [
                "--job-name=spear2", .. sbatchOptions, "--parsable", $"--array={Ranges(shards)}",
                $"--chdir={directory.Root}", $"--output={ShardDirectory.Stem}%a.log", "--open-mode=append", script,
            ]);

        // It prints the job's number, and after a semicolon the cluster's name if there are several.
        return succeeded && output.Split('\n')[^1].Split(';')[0] is [_, ..] job && job.All(char.IsAsciiDigit)
            ? job
            : throw new InputException($"sbatch refused the job; correct --sbatch or --slurm. It said: {error}");
    }

    private void Follow(string job, CancellationToken cancellation)
    {
        var line = new ProgressLine();
        int failedPolls = 0;
        for (TimeSpan pause = FirstPause; ; pause = pause < LongestPause ? 1.2 * pause : pause)
        {
            if (cancellation.WaitHandle.WaitOne(pause))
            {
                line.Clear();
                Console.Error.WriteLine(Call("scancel", job).Succeeded
                    ? $"Cancelled job {job}. The same command goes on from here."
                    : $"Job {job} could not be cancelled; use scancel.");
                throw new OperationCanceledException();
            }

            // The controller forgets a job some minutes after its end.
            (bool succeeded, string output, string error) = Call("squeue", "--noheader", $"--jobs={job}");
            if (succeeded ? output == "" : error.Contains("Invalid job id", StringComparison.Ordinal))
            {
                line.Clear();
                return;
            }

            failedPolls = succeeded ? 0 : failedPolls + 1;
            if (failedPolls == MostFailedPolls && !cancellation.IsCancellationRequested)
            {
                throw new InputException(
                    $"Job {job} may still run, but squeue fails: {error}. Repeat the command later.");
            }

            line.Show($"{directory.Count - directory.FindMissing().Count:N0} of {directory.Count:N0} shards");
        }
    }
}
