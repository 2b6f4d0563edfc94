using System.Text.RegularExpressions;
using Spear2Emu.Common;

namespace Spear2Emu.Cli.Cluster;

/// <summary>The user's options for sbatch, joined with ours.</summary>
internal sealed partial class SbatchOptions
{
    private readonly List<string> _words = [];
    private readonly string _throttle;

    /// <param name="count">Of shards.</param>
    public SbatchOptions(string[] given, int count)
    {
        _throttle = ArrayValue().Match(Environment.GetEnvironmentVariable("SBATCH_ARRAY_INX") ?? "").Groups[2].Value;
        var pending = new Queue<string>(given);
        while (pending.TryDequeue(out string? word))
        {
            // We wait ourselves, and need the job's number at once.
            if (word is "--wait" or "-W")
            {
                continue;
            }

            if (ArrayOption().Match(word) is not { Success: true } option)
            {
                _words.Add(word);
                continue;
            }

            string value = word[option.Length..];
            _throttle = ThrottleOf(value == "" && pending.Count > 0 ? pending.Dequeue().Trim() : value, count);
        }
    }

    /// <param name="tasks">The numbers of the shards to run, as a list of ranges.</param>
    public string[] For(string tasks, ShardDirectory directory, string script) =>
    [
        "--job-name=spear2", .. _words, $"--array={tasks}{_throttle}", $"--chdir={directory.Root}",
        $"--output={ShardDirectory.Stem}%a.log", "--open-mode=append", script,
    ];

    private static string ThrottleOf(string value, int count)
    {
        Match array = ArrayValue().Match(value);
        string tasks = array.Groups[1].Value;
        if (array.Success && (tasks == "" || tasks == $"1-{count}" || tasks == $"0-{count - 1}"))
        {
            return array.Groups[2].Value;
        }

        throw new InputException($"--sbatch=--array={value}: --slurm {count} numbers the tasks itself. To run at most "
            + "10 at a time, give --sbatch=--array=%10.");
    }

    // sbatch also takes a long option cut short, and a short one with its value attached.
    [GeneratedRegex(@"^(--ar(r|ra|ray)?(=| |$)|-a ?)")]
    private static partial Regex ArrayOption();

    [GeneratedRegex(@"^([^%]*)(%[1-9][0-9]*)?$")]
    private static partial Regex ArrayValue();
}
