namespace Spear2Emu.Cli.Cluster;

/// <summary>The command line that every task of a job array runs, but for its shard.</summary>
/// <param name="Options">The command's name, and its options.</param>
internal sealed record TaskCommand(string[] Options, string[] Arguments, bool KeepsJournal)
{
    private const string Task = "\"$SLURM_ARRAY_TASK_ID\"";

    /// <summary>A batch script in which all the user's words are quoted.</summary>
    public string Script(ShardDirectory directory)
    {
        // Under "dotnet spear2.dll" the process is the host, which needs to be told the program again.
        string host = Environment.ProcessPath!;
        string[] self = Path.GetFileNameWithoutExtension(host) == "dotnet"
            ? [host, Environment.GetCommandLineArgs()[0]]
            : [host];
        string own = Quote(directory.Prefix) + Task;
        string[] words =
        [
            .. self.Concat(Options).Select(Quote), $"--shard={Task}/{directory.Count}", $"--json={own}.json",
            .. KeepsJournal ? [$"--journal={own}.journal"] : (string[])[], "--", .. Arguments.Select(Quote),
        ];
        return $"#!/bin/sh\ncd {Quote(Environment.CurrentDirectory)} &&\nexec {string.Join(' ', words)}\n";
    }

    private static string Quote(string word) => $"'{word.Replace("'", @"'\''")}'";
}
