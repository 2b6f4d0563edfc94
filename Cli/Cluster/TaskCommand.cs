using static Spear2Emu.Cli.ShellWords;

namespace Spear2Emu.Cli.Cluster;

/// <summary>The command line that every task of a job array runs, but for its shard.</summary>
/// <param name="Options">The command's name, and its options.</param>
internal sealed record TaskCommand(string[] Options, string[] Arguments, bool KeepsJournal)
{
    private const string Task = "\"$SLURM_ARRAY_TASK_ID\"";

    /// <summary>A batch script in which all the user's words are quoted.</summary>
    public string Script(ShardDirectory directory)
    {
        string own = Quote(directory.Prefix) + Task;
        string[] words =
        [
            .. Self.Concat(Options).Select(Quote), $"--shard={Task}/{directory.Count}", $"--json={own}.json",
            .. KeepsJournal ? [$"--journal={own}.journal"] : (string[])[], "--", .. Arguments.Select(Quote),
        ];
        return $"#!/bin/sh\ncd {Quote(Environment.CurrentDirectory)} &&\nexec {string.Join(' ', words)}\n";
    }
}
