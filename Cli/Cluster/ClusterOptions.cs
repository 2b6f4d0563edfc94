using System.CommandLine;
using System.CommandLine.Parsing;
using System.Diagnostics;
using Spear2Emu.Cli.Commands;
using Spear2Emu.Cli.Outputs;
using Spear2Emu.Common;
using Spear2Emu.Emulator.Description;
using Spear2Emu.Studies.Shards;
using Spear2Emu.Studies.Sweeps;
using Spear2Emu.Studies.Workloads;

namespace Spear2Emu.Cli.Cluster;

/// <summary>The options that spread a campaign or sweep over many machines.</summary>
internal sealed class ClusterOptions
{
    private const string DefaultDirectory = "spear2-shards";

    // These concern the whole result, or are each task's own.
    private static readonly string[] Reports = ["--csv", "--html", "--svg", "--metric", "--relative-to"];
    private static readonly string[] NotForTasks = [.. Reports, "--json", "--slurm", "--shard-dir", "--sbatch"];

    private readonly Option<string> _shard = new("--shard")
    {
        Description = "Does only part I of N, counted from 1, and writes it with --json for 'spear2 merge'.",
        HelpName = "I/N",
    };

    private readonly Option<ulong?> _slurm = CountOption.Create(
        "--slurm", "Submits N shards as a Slurm job array, follows it, resubmits what fails, and merges.");

    private readonly Option<string> _directory = new("--shard-dir")
    {
        Description = $"Where --slurm keeps shards and logs; every node must see it. [default: {DefaultDirectory}]",
        HelpName = "DIR",
    };

    private readonly Option<string[]> _sbatch = new("--sbatch")
    {
        Description = "Passes an option to sbatch, as in --sbatch=--time=30. Repeatable.",
        HelpName = "OPTION",
    };

    public void AddTo(Command command) =>
        Array.ForEach((Option[])[_shard, _slurm, _directory, _sbatch], command.Add);

    /// <summary>Checks all the options.</summary>
    /// <returns>Null unless this process is to do a shard.</returns>
    public Shard? ReadShard(ParseResult parsed)
    {
        bool Has(string option) => parsed.CommandResult.Children.OfType<OptionResult>()
            .Any(result => result.Option.Name == option && !result.Implicit);
        string? problem = (Has("--shard"), Has("--slurm")) switch
        {
            (true, true) => "--slurm numbers the shards itself; leave --shard out",
            (_, false) when Has("--shard-dir") || Has("--sbatch") => "--shard-dir and --sbatch need --slurm N",
            (true, _) when !Has("--json") => "--shard needs --json FILE, which 'spear2 merge' then reads",
            (true, _) when Array.Find(Reports, Has) is { } report => $"give {report} to 'spear2 merge', not to a shard",
            (_, true) when Has("--journal") => "--slurm keeps a journal for each shard; leave --journal out",
            (_, true) when parsed.GetValue(_slurm) is < 1 or > Shard.MaxCount =>
                $"--slurm takes a number of shards from 1 to {Shard.MaxCount:N0}",
            _ => null,
        };
        return problem is not null ? throw new InputException($"{problem}.")
            : parsed.GetValue(_shard) is { } text ? Shard.Parse(text)
            : null;
    }

    public bool UsesSlurm(ParseResult parsed) => parsed.GetValue(_slurm) is not null;

    /// <summary>Has Slurm run the command line in shards, and reports the whole.</summary>
    /// <returns>The exit status.</returns>
    public int RunOnSlurm(
        ParseResult parsed, StudyIdentity identity, IEnumerable<Workload> workloads, MachineLoader loader,
        StudyOutputs outputs, CancellationToken cancellation, RankKey key = RankKey.Cycles)
    {
        var watch = Stopwatch.StartNew();
        var directory = new ShardDirectory(
            parsed.GetValue(_directory) ?? DefaultDirectory, (int)parsed.GetValue(_slurm)!, identity, loader);
        new SlurmStudy(directory, parsed.GetValue(_sbatch) ?? []).Run(TaskOf(parsed), cancellation);
        var shards = new ShardSet(directory.Paths, loader);
        shards.RefuseChangedFiles(workloads);
        return MergeCommand.Present(shards, outputs, watch.Elapsed, key);
    }

    private static TaskCommand TaskOf(ParseResult parsed)
    {
        List<SymbolResult> given = [.. parsed.CommandResult.Children];
        IEnumerable<string> options = given.OfType<OptionResult>()
            .Where(result => !result.Implicit && !NotForTasks.Contains(result.Option.Name))
            .SelectMany(result => result.Tokens.Select(token => $"{result.Option.Name}={token.Value}")
                .DefaultIfEmpty(result.Option.Name));
        return new TaskCommand(
            [parsed.CommandResult.Command.Name, .. options],
            [.. given.OfType<ArgumentResult>().SelectMany(result => result.Tokens).Select(token => token.Value)],
            KeepsJournal: parsed.CommandResult.Command.Options.Any(option => option.Name == "--journal"));
    }
}
