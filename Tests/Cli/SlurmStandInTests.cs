using System.CommandLine.Parsing;
using System.Diagnostics;
using System.Runtime.Versioning;
using Spear2Emu.Tests.Support;

namespace Spear2Emu.Tests.Cli;

/// <summary>
/// What one node cannot show, with shell scripts in place of Slurm's commands. Each notes its words in "calls".
/// </summary>
[UnsupportedOSPlatform("windows")]
[FixtureLifeCycle(LifeCycle.InstancePerTestCase)]
internal sealed class SlurmStandInTests : IDisposable
{
    private const string Sweep = "sweep hello --slurm 1";
    private const string RunTask = "SLURM_ARRAY_TASK_ID=1 sh spear2-shards/task.sh >/dev/null 2>&1";

    private readonly TemporaryDirectory _directory = new();
    private readonly Dictionary<string, string> _environment = [];

    public SlurmStandInTests()
    {
        _environment["PATH"] = $"{_directory.PathOf("bin")}:{Environment.GetEnvironmentVariable("PATH")}";
        _environment["SPEAR2_SHARD_WAIT"] = "0";
        StandIn("sbatch", $"{RunTask}; echo 7");
        StandIn("squeue", "");
        StandIn("scancel", "");
    }

    public void Dispose() => _directory.Dispose();

    [Test]
    public void AJobIsFollowedOnItsOwnCluster()
    {
        StandIn("sbatch", "echo '7;far'");
        StandIn("squeue", $"""
            case "$*" in *--clusters=far*) echo 'CLUSTER: far' ;; *) exit ;; esac
            if [ -e polled ]; then {RunTask}; else touch polled; echo "$PWD/spear2-shards"; fi
            """);

        ProcessResult study = Run($"{Sweep} --sbatch=--clusters=near,far");

        Assert.That(study.ExitCode, Is.Zero, study.Error);
        Assert.That(Calls("sbatch"), Has.Count.EqualTo(1));
        Assert.That(Calls("squeue"), Has.Count.EqualTo(2));
    }

    [Test]
    public void AnInterruptCancelsOnTheJobsClusterWhateverTheUsersFilters()
    {
        _environment["SCANCEL_PARTITION"] = "other";
        _environment["SQUEUE_STATES"] = "RUNNING";
        _environment["SBATCH_WAIT"] = "1";
        StandIn("sbatch", "[ -z \"$SBATCH_WAIT\" ] && echo '7;far'");
        StandIn("squeue", "[ -n \"$SQUEUE_STATES\" ] || echo waiting");
        StandIn("scancel", "[ -z \"$SCANCEL_PARTITION\" ]");

        using Process study = Start(Sweep);
        Processes.WaitUntil(() => study.HasExited || Calls("squeue").Count >= 2, "the job has been seen waiting");
        Processes.Run(Processes.RequireTool("kill"), ["-TERM", $"{study.Id}"]);
        string report = study.StandardError.ReadToEnd();

        Assert.That(report, Does.Contain("Cancelled job 7 on cluster far"));
        Assert.That(Calls("scancel").Single(), Is.EqualTo("scancel --clusters=far 7"));
        Assert.That(Calls("sbatch"), Has.Count.EqualTo(1));
    }

    [TestCase("--sbatch=--array=%4", "")]
    [TestCase("--sbatch=--array=1-1%4", "0-9%2")]
    [TestCase("--sbatch=-a0-0%4", "")]
    [TestCase("--sbatch=--array --sbatch=%4", "")]
    [TestCase("--sbatch=--wait", "0-9%4")]
    public void AThrottleIsKept(string options, string variable)
    {
        _environment["SBATCH_ARRAY_INX"] = variable;

        Assert.That(Run($"{Sweep} {options}").ExitCode, Is.Zero);
        Assert.That(Calls("sbatch").Single(), Does.Contain("--parsable --job-name=spear2 --array=1%4 --chdir"));
    }

    [TestCase("--sbatch=--array=3-9", "0", "numbers the tasks itself")]
    [TestCase("--sbatch=--array=%many", "0", "--sbatch=--array=%10")]
    [TestCase("", "soon", "SPEAR2_SHARD_WAIT is 'soon'")]
    public void ASettingThatCannotBeKeptIsRefused(string options, string seconds, string expected)
    {
        _environment["SPEAR2_SHARD_WAIT"] = seconds;

        ProcessResult study = Run($"{Sweep} {options}");

        Assert.That(study.ExitCode, Is.EqualTo(2));
        Assert.That(study.Error, Does.Contain(expected));
        Assert.That(Calls("sbatch"), Is.Empty);
    }

    [Test]
    public void AShardThatShowsLateIsWaitedFor()
    {
        _environment["SPEAR2_SHARD_WAIT"] = "200";
        StandIn("sbatch", $"{RunTask}; mv spear2-shards/shard-1.json late; echo 7");

        using Process study = Start(Sweep);
        study.StandardError.ReadLine();
        string? waiting = study.StandardError.ReadLine();
        File.Move(_directory.PathOf("late"), _directory.PathOf("spear2-shards/shard-1.json"));
        string report = study.StandardError.ReadToEnd();
        study.WaitForExit();

        Assert.That(waiting, Is.EqualTo("Waiting up to 200 s for the file system to show shards 1."));
        Assert.That(study.ExitCode, Is.Zero, report);
        Assert.That(Calls("sbatch"), Has.Count.EqualTo(1));
    }

    // The stored job is of another study, so it is refused if it runs here, and forgotten if it does not.
    [TestCase("echo \"$PWD/spear2-shards\"", "job 41 on cluster far still runs another study")]
    [TestCase("echo 'no route to the controller' >&2; false", "may still run, but squeue fails")]
    [TestCase("echo /home/somebody/else", "Submitted shards 1")]
    [TestCase("echo 'Invalid job id specified' >&2; false", "Submitted shards 1")]
    public void ASavedJobIsAskedAboutBeforeAnotherIsSubmitted(string answer, string expected)
    {
        _directory.Write(
            "spear2-shards/job.json", File.ReadAllBytes(Repository.PathOf("Tests", "Stored", "slurm-job-1.json")));
        StandIn("squeue", $"case \"$*\" in *--jobs=41*) {answer} ;; esac");

        ProcessResult study = Run(Sweep);

        Assert.That(study.Error, Does.Contain(expected));
        Assert.That(Calls("sbatch"), Has.Count.EqualTo(study.ExitCode == 0 ? 1 : 0));
    }

    private void StandIn(string tool, string script)
    {
        string path = _directory.Write($"bin/{tool}", $"#!/bin/sh\necho {tool} \"$*\" >>calls\n{script}\n");
        File.SetUnixFileMode(path, UnixFileMode.UserRead | UnixFileMode.UserWrite | UnixFileMode.UserExecute);
    }

    private List<string> Calls(string tool) => File.Exists(_directory.PathOf("calls"))
        ? [.. File.ReadLines(_directory.PathOf("calls")).Where(line => line.Split(' ')[0] == tool)]
        : [];

    private Process Start(string line) =>
        Processes.Start(Processes.Spear2Path, CommandLineParser.SplitCommandLine(line), _directory.Root, _environment);

    private ProcessResult Run(string line) => Processes.Run(
        Processes.Spear2Path, CommandLineParser.SplitCommandLine(line), "", _directory.Root, _environment);
}
