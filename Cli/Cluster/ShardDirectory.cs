using System.Text.Json;
using Spear2Emu.Common;
using Spear2Emu.Emulator.Description;
using Spear2Emu.Studies.Shards;

namespace Spear2Emu.Cli.Cluster;

/// <summary>Where the tasks of a study leave their shards. One that is there already need not run again.</summary>
internal sealed class ShardDirectory
{
    public const string Stem = "shard-";

    private const string JobFile = "job.json";
    private const int JobSchema = 1;

    private static readonly JsonSerializerOptions JobJson = new()
    {
        PropertyNamingPolicy = JsonNamingPolicy.SnakeCaseLower,
        RespectNullableAnnotations = true,
        RespectRequiredConstructorParameters = true,
    };

    private readonly StudyIdentity _identity;

    public ShardDirectory(string path, int count, StudyIdentity identity, MachineLoader loader)
    {
        _identity = identity;
        Root = OutputFile.MakeDirectory(path);
        Count = count;
        foreach (string file in Directory.GetFiles(Root, $"{Stem}*.json").Order(StringComparer.Ordinal))
        {
            var earlier = ShardFile.Read(file, loader);
            if (DifferenceFrom(earlier.Identity, earlier.Shard.Of) is { } difference)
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

    private string JobPath => Path.Join(Root, JobFile);

    /// <summary>The directory is listed, since a network file system may remember that a file was absent.</summary>
    public List<int> FindMissing()
    {
        HashSet<string> present = [.. Directory.GetFiles(Root, $"{Stem}*.json")];
        return [.. Enumerable.Range(1, Count).Where(number => !present.Contains($"{Prefix}{number}.json"))];
    }

    /// <summary>Lets a later command find the job, if this one loses its terminal.</summary>
    public void SaveJob(SlurmJob job) => OutputFile.WriteAll(
        JobPath, JsonSerializer.Serialize(new SavedJob(JobSchema, job.Parsable, Count, _identity), JobJson));

    public void ForgetJob() => File.Delete(JobPath);

    /// <summary>The job that an earlier command did not see to its end, if there is one.</summary>
    /// <param name="difference">Null if that job does this study.</param>
    public SlurmJob? FindJob(out string? difference)
    {
        difference = null;
        if (!File.Exists(JobPath))
        {
            return null;
        }

        SavedJob? saved;
        try
        {
            saved = JsonSerializer.Deserialize<SavedJob>(InputFile.ReadBytes(JobPath), JobJson);
        }
        catch (JsonException)
        {
            saved = null;
        }

        if (saved is not { Schema: JobSchema } || SlurmJob.Parse(saved.Job) is not { } job)
        {
            throw new InputException($"{JobPath}: cannot read this; make sure that its job has ended, and remove it.");
        }

        difference = DifferenceFrom(saved.Study, saved.Shards);
        return job;
    }

    /// <summary>Whether a path leads here, perhaps through links: it does if it has our saved job.</summary>
    public bool IsAt(string path)
    {
        string other = Path.Join(path, JobFile);
        return File.Exists(other) && InputFile.ReadBytes(other).SequenceEqual(InputFile.ReadBytes(JobPath));
    }

    private string? DifferenceFrom(StudyIdentity other, int count) =>
        _identity.DifferenceFrom(other) ?? (count == Count ? null : "another split");

    private sealed record SavedJob(int Schema, string Job, int Shards, StudyIdentity Study);
}
