using System.ComponentModel;
using System.Diagnostics;
using Spear2Emu.Cli.Reports;
using Spear2Emu.Common;

namespace Spear2Emu.Cli.Cluster;

/// <summary>A job array, and the Slurm commands that make, watch and cancel it.</summary>
/// <param name="Cluster">Null for the cluster that we are on. Each cluster counts its jobs by itself.</param>
internal sealed record SlurmJob(string Id, string? Cluster)
{
    /// <summary>As sbatch prints it with --parsable.</summary>
    public string Parsable => Cluster is null ? Id : $"{Id};{Cluster}";

    private string[] ClusterOption => Cluster is null ? [] : [$"--clusters={Cluster}"];

    /// <summary>Null if the text is not as <see cref="Parsable"/>.</summary>
    public static SlurmJob? Parse(string text)
    {
        string[] parts = text.Trim().Split(';');
        if (parts.Length > 2 || parts[0] == "" || !parts[0].All(char.IsAsciiDigit))
        {
            return null;
        }

        return new SlurmJob(parts[0], parts is [_, [_, ..] cluster] ? cluster : null);
    }

    public static SlurmJob Submit(IEnumerable<string> words)
    {
        Reply reply = Call("sbatch", ["--parsable", .. words]);

        // A site's wrapper may print lines of its own.
        SlurmJob? job = reply.Succeeded ? reply.Lines.Select(Parse).LastOrDefault(each => each is not null) : null;
        return job ?? throw new InputException(
            $"sbatch refused the job; correct --sbatch or --slurm. It said: {reply.Error}");
    }

    /// <summary>A line for each task that waits or runs, with its working directory. Null if squeue fails.</summary>
    public string[]? ListTasks(out string error)
    {
        // --all includes hidden partitions. With --clusters, squeue prints the cluster's name in spite of --noheader.
        Reply reply = Call("squeue", [.. ClusterOption, "--all", "--noheader", "--format=%Z", $"--jobs={Id}"]);
        error = reply.Error;
        if (reply.Succeeded)
        {
            return Array.FindAll(reply.Lines, line => !line.StartsWith("CLUSTER:", StringComparison.Ordinal));
        }

        // The controller forgets a job some minutes after its end.
        return error.Contains("Invalid job id", StringComparison.Ordinal) ? [] : null;
    }

    /// <summary>The numbers of the tasks that ended badly, as far as the controller still knows.</summary>
    public List<int> FailedTasks()
    {
        Reply reply = Call(
            "squeue",
            [.. ClusterOption, "--all", "--noheader", "--array", "--states=all", "--format=%K %T", $"--jobs={Id}"]);
        List<int> failed = [];
        foreach (string line in reply.Lines)
        {
            if (line.Split(' ') is [string task, not "COMPLETED"] && int.TryParse(task, out int number))
            {
                failed.Add(number);
            }
        }

        return failed;
    }

    public bool Cancel() => Call("scancel", [.. ClusterOption, Id]).Succeeded;

    public override string ToString() => Cluster is null ? $"job {Id}" : $"job {Id} on cluster {Cluster}";

    private static Reply Call(string tool, string[] arguments)
    {
        var start = new ProcessStartInfo(tool, arguments)
        {
            RedirectStandardOutput = true,
            RedirectStandardError = true,
        };
        foreach (string name in start.Environment.Keys.Where(name => Misleads(tool, name)).ToList())
        {
            start.Environment.Remove(name);
        }

        try
        {
            using Process process = Process.Start(start)!;
            Task<string> output = process.StandardOutput.ReadToEndAsync();
            string error = process.StandardError.ReadToEnd();
            process.WaitForExit();
            return new Reply(
                process.ExitCode == 0,
                output.Result.Split('\n', StringSplitOptions.TrimEntries | StringSplitOptions.RemoveEmptyEntries),
                ValueText.Printable(error.Trim().Replace('\n', ' ')));
        }
        catch (Win32Exception error)
        {
            throw new InputException(
                $"--slurm needs {tool} on PATH; run it on a login node, or use --shard with another scheduler.", error);
        }
    }

    private static bool Misleads(string tool, string variable)
    {
        // This would keep sbatch from returning until the job has ended.
        if (tool == "sbatch")
        {
            return variable == "SBATCH_WAIT";
        }

        // These hide jobs, or send the question to another cluster than the job's.
        return variable == "SLURM_CLUSTERS"
            || variable.StartsWith("SQUEUE_", StringComparison.Ordinal)
            || variable.StartsWith("SCANCEL_", StringComparison.Ordinal);
    }

    private sealed record Reply(bool Succeeded, string[] Lines, string Error);
}
