using Spear2Emu.Common;
using Spear2Emu.Emulator.Description;
using Spear2Emu.Studies.Shards;

namespace Spear2Emu.Cli.Cluster;

/// <summary>Where the tasks of a study leave their shards. One that is there already need not run again.</summary>
internal sealed class ShardDirectory
{
    public const string Stem = "shard-";

    public ShardDirectory(string path, int count, StudyIdentity identity, MachineLoader loader)
    {
        (Root, Count) = (OutputFile.MakeDirectory(path), count);
        foreach (string file in Directory.GetFiles(Root, $"{Stem}*.json").Order(StringComparer.Ordinal))
        {
            var earlier = ShardFile.Read(file, loader);
            if ((identity.DifferenceFrom(earlier.Identity) ?? (earlier.Shard.Of == count ? null : "another split"))
                is { } difference)
            {
                throw new InputException(
                    $"{file} is left from another study ({difference}); remove {path}, or name another --shard-dir.");
            }
        }
    }

    public string Root { get; }

    public int Count { get; }

    /// <summary>A task's files are this, its number and an extension.</summary>
    public string Prefix => Path.Join(Root, Stem);

    public IEnumerable<string> Paths => Enumerable.Range(1, Count).Select(number => $"{Prefix}{number}.json");

    /// <summary>The directory is listed, since a network file system may remember that a file was absent.</summary>
    public List<int> FindMissing()
    {
        HashSet<string> present = [.. Directory.GetFiles(Root, $"{Stem}*.json")];
        return [.. Enumerable.Range(1, Count).Where(number => !present.Contains($"{Prefix}{number}.json"))];
    }
}
