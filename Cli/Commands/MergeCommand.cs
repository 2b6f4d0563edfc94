using System.CommandLine;
using System.Diagnostics;
using Spear2Emu.Cli.Outputs;
using Spear2Emu.Common;
using Spear2Emu.Studies.Shards;
using Spear2Emu.Studies.Sweeps;

namespace Spear2Emu.Cli.Commands;

internal sealed class MergeCommand
{
    private readonly MachineOptions _machine = new();
    private readonly StudyOutputOptions _outputs = new();
    private readonly Option<RankKey> _rank = SweepCommand.CreateRankOption();

    private readonly Argument<string[]> _shards = new("SHARD")
    {
        Description = "The files that 'inject' or 'sweep' wrote with --shard and --json.",
        Arity = ArgumentArity.OneOrMore,
    };

    public static Command Create()
    {
        var merge = new MergeCommand();
        var command = new Command("merge", "Join the shards of a campaign or sweep into its whole result.")
        {
            merge._shards, merge._machine.Plugin, merge._machine.Json, merge._rank,
        };
        merge._outputs.AddTo(command);
        command.SetAction(merge.Execute);
        return command;
    }

    /// <summary>Reports what the command itself would have, had it run on one machine.</summary>
    public static int Present(ShardSet shards, StudyOutputs outputs, TimeSpan elapsed, RankKey key) => shards.IsSweep
        ? SweepCommand.Present(shards.JoinSweep().RankedBy(key), outputs, elapsed.TotalSeconds)
        : key != RankKey.Cycles ? throw new InputException("--rank is for the shards of a sweep; leave it out.")
        : InjectCommand.Present(shards.JoinCampaigns(), outputs, resumed: 0, elapsed);

    private int Execute(ParseResult parsed)
    {
        UnknownOptions.Refuse(parsed, _shards);
        var watch = Stopwatch.StartNew();
        string[] paths = parsed.GetRequiredValue(_shards);
        using var files = new OutputFiles(paths);
        var outputs = new StudyOutputs(files, parsed, _machine.Json, _outputs);
        return Present(
            new ShardSet(paths, _machine.CreateLoader(parsed)), outputs, watch.Elapsed, parsed.GetValue(_rank));
    }
}
