using System.Diagnostics;
using System.Net;
using System.Security.Cryptography;

namespace Spear2Emu.Tests.Support;

/// <summary>Real Slurm as one node on 127.0.0.1, with a configuration, munge key and socket of its own.</summary>
internal sealed class SlurmCluster : IDisposable
{
    private readonly List<Process> _daemons = [];

    // Slurm's configuration cannot quote a space.
    private readonly string _root;

    public SlurmCluster()
    {
        string[] tools = Array.ConvertAll(["munged", "slurmctld", "slurmd", "sbatch"], Processes.RequireTool);
        _root = Directory.CreateTempSubdirectory("spear2-slurm").FullName;
        Environment = new() { ["SLURM_CONF"] = $"{_root}/slurm.conf" };
        File.WriteAllBytes($"{_root}/key", RandomNumberGenerator.GetBytes(128));
        File.WriteAllText(Environment["SLURM_CONF"], Configuration());
        try
        {
            Start(tools[0], "--foreground", "--force", $"--socket={_root}/munge", $"--key-file={_root}/key",
                $"--pid-file={_root}/munge.pid", $"--seed-file={_root}/seed");
            Processes.WaitUntil(() => Path.Exists($"{_root}/munge"), "munged has made its socket");
            Start(tools[1], "-D");
            Start(tools[2], "-D", "-N", "node");
            Processes.WaitUntil(() => Run("sinfo", "--noheader", "--format=%t").Output.Trim() == "idle", "Slurm is up");
        }
        catch (AssertionException)
        {
            Dispose();
            throw;
        }
    }

    /// <summary>What makes Slurm's commands use this cluster.</summary>
    public Dictionary<string, string> Environment { get; }

    public ProcessResult Run(string tool, params string[] arguments) =>
        Processes.Run(tool, arguments, environment: Environment);

    public void Dispose()
    {
        foreach (Process daemon in Enumerable.Reverse(_daemons))
        {
            daemon.Kill(entireProcessTree: true);
            daemon.Dispose();
        }

        Directory.Delete(_root, recursive: true);
    }

    private string Configuration() => $"""
        ClusterName=spear2
        SlurmctldHost={Dns.GetHostName().Split('.')[0]}(127.0.0.1)
        SlurmctldPort={Processes.FreePort()}
        SlurmdPort={Processes.FreePort()}
        CommunicationParameters=NoCtldInAddrAny,NoInAddrAny
        SlurmUser={System.Environment.UserName}
        SlurmdUser={System.Environment.UserName}
        AuthInfo=socket={_root}/munge
        StateSaveLocation={_root}/state
        SlurmdSpoolDir={_root}/spool
        SlurmctldPidFile={_root}/slurmctld.pid
        SlurmdPidFile={_root}/slurmd.pid
        ProctrackType=proctrack/linuxproc
        TaskPlugin=task/none
        MpiDefault=none
        SelectType=select/cons_tres
        SelectTypeParameters=CR_CPU
        SchedulerParameters=batch_sched_delay=0,sched_interval=1
        SlurmdParameters=config_overrides
        NodeName=node NodeHostname=localhost NodeAddr=127.0.0.1 CPUs=2
        PartitionName=all Nodes=node Default=YES

        """;

    private void Start(string daemon, params string[] arguments)
    {
        Process process = Processes.Start(daemon, arguments, environment: Environment);
        process.BeginOutputReadLine();
        process.BeginErrorReadLine();
        _daemons.Add(process);
    }
}
