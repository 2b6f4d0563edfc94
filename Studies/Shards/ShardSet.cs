using Spear2Emu.Common;
using Spear2Emu.Emulator.Description;
using Spear2Emu.Studies.Faults;
using Spear2Emu.Studies.Sweeps;
using Spear2Emu.Studies.Workloads;

namespace Spear2Emu.Studies.Shards;

/// <summary>All the shards of one study, each once, which join into the result of a single machine.</summary>
internal sealed class ShardSet
{
    private const int MostNamed = 20;

    private readonly List<(string Path, ShardFile File)> _shards;

    public ShardSet(IEnumerable<string> paths, MachineLoader loader)
    {
        _shards = [.. paths.Select(path => (Path: path, File: ShardFile.Read(path, loader)))
            .OrderBy(shard => shard.File.Shard.Number)];
        (string firstPath, ShardFile first) = _shards[0];
        foreach ((string path, ShardFile file) in _shards)
        {
            string? difference = first.Identity.DifferenceFrom(file.Identity) ?? (first.Shard.Of == file.Shard.Of
                ? null
                : $"different splits, in {first.Shard.Of} and in {file.Shard.Of}");
            if (difference is not null)
            {
                throw new InputException(
                    $"{firstPath} and {path} are shards of {difference}; merge only those of one command line.");
            }
        }

        RefuseGapsAndRepeats(first.Shard.Of);
        RefuseDifferentFiles();
    }

    public bool IsSweep => _shards[0].File.Identity.Command == "sweep";

    public Sweep JoinSweep()
    {
        SweepGrid grid = _shards[0].File.Grid ?? throw Damaged(_shards[0].Path);
        IEnumerable<SweepRun> runs = _shards.SelectMany(shard => shard.File.Runs.Select(run => new SweepRun(
            run.Program, grid.Points.ElementAtOrDefault(run.Point) ?? throw Damaged(shard.Path), run.Result,
            run.RanAlone)));
        return new Sweep(grid, [.. runs], [.. grid.Skipped, .. _shards.SelectMany(shard => shard.File.Skipped)]);
    }

    public CampaignSet JoinCampaigns()
    {
        ShardFile first = _shards[0].File;
        return new CampaignSet([.. first.Campaigns.Select(Join)], first.Skipped, first.Failures, first.IsSuite);
    }

    /// <summary>Refuses shards that an earlier attempt has left, if a file that they read has changed since.</summary>
    public void RefuseChangedFiles(IEnumerable<Workload> workloads)
    {
        foreach (ProgramWorkload program in workloads.OfType<ProgramWorkload>())
        {
            foreach ((string path, ShardFile file) in _shards)
            {
                if (program.Directory?.FindChanged(file.Files.GetValueOrDefault(program.Name) ?? []) is { } changed)
                {
                    throw new InputException(
                        $"{path}: {changed}, which {program.Name} reads, has changed since; remove the old shards.");
                }
            }
        }
    }

    private static InputException Damaged(string path) => new($"{path}: this shard is damaged; run it again.");

    private static string Some(IEnumerable<string> names) => names.ToList() is { Count: > MostNamed } many
        ? $"{string.Join(", ", many[..MostNamed])} and {many.Count - MostNamed:N0} more"
        : string.Join(", ", names);

    private CampaignSummary Join(StoredCampaign stored, int number)
    {
        var plan = new CampaignPlan(stored.Target, stored.Faults, stored.Seed, stored.Burst);
        var golden = new GoldenRun(new Ending(stored.FaultFree, ""), stored.Cycles, MayRejoin: false, WroteCode: false)
        {
            ExposedCycles = stored.ExposedCycles ?? stored.Cycles,
            Windows = stored.Windows,
        };
        var campaign = new Campaign(plan, stored.Shape, golden, JoinClasses(stored, number, golden.ExposedCycles));
        foreach ((string path, ShardFile file) in _shards)
        {
            (int start, int end) = file.Shard.Slice(campaign.Faults.Length);
            StoredCampaign part = file.Campaigns.ElementAtOrDefault(number) ?? throw Damaged(path);
            if (part.Cycles != stored.Cycles)
            {
                throw new InputException(
                    $"{_shards[0].Path} and {path} disagree on the run without faults; "
                    + "run all shards with one version of spear2 and of its plug-ins.");
            }

            if (stored.ExposedCycles is not null && stored.Windows is null && part.FaultCycles?.Length != end - start)
            {
                throw Damaged(path);
            }

            for (int fault = start; fault < end; fault++)
            {
                ulong cycle = part.FaultCycles?[fault - start] ?? campaign.Faults[fault].Cycle;
                campaign.Faults[fault] = campaign.Faults[fault] with { Cycle = cycle };
                campaign.Results[fault] = part.Trials.Length == end - start
                    ? part.Verdicts.ElementAtOrDefault(part.Trials[fault - start]) ?? throw Damaged(path)
                    : throw Damaged(path);
            }
        }

        return new CampaignSummary(stored.Program, stored.Label, campaign);
    }

    private FaultClasses? JoinClasses(StoredCampaign first, int number, ulong cycles)
    {
        List<ulong> weights = [];
        foreach ((string path, ShardFile file) in _shards)
        {
            StoredCampaign part = file.Campaigns.ElementAtOrDefault(number) ?? throw Damaged(path);
            if ((part.Weights is null) != (first.Weights is null))
            {
                throw new InputException(
                    $"Of {_shards[0].Path} and {path}, only one has sorted its flips into classes; run all shards "
                    + "with one version of spear2, and with --no-shortcuts or without.");
            }

            weights.AddRange(part.Weights ?? []);
        }

        try
        {
            return first.Weights is null ? null : new FaultClasses(first.Shape, cycles, [.. weights]);
        }
        catch (InvalidDataException error)
        {
            throw new InputException(
                $"{_shards[0].Path} or another of these shards is damaged; run them again. {error.Message}", error);
        }
    }

    private void RefuseDifferentFiles()
    {
        var reads =
            from shard in _shards
            from program in shard.File.Files
            from file in program.Value
            group (shard.Path, Digest: file.Value) by (Program: program.Key, Name: file.Key);
        foreach (var file in reads)
        {
            if (file.DistinctBy(read => read.Digest).ToList() is [var first, var second, ..])
            {
                throw new InputException(
                    $"{first.Path} and {second.Path} have read different content from {file.Key.Name} for "
                    + $"{file.Key.Program}; run all shards on the same files.");
            }
        }
    }

    private void RefuseGapsAndRepeats(int count)
    {
        ILookup<int, string> paths = _shards.ToLookup(shard => shard.File.Shard.Number, shard => shard.Path);
        string missing = Some(Enumerable.Range(1, count).Where(number => !paths.Contains(number))
            .Select(number => $"{number}/{count}"));
        string repeated = Some(paths.Where(files => files.Count() > 1)
            .Select(files => $"{files.Key}/{count} ({string.Join(" and ", files)})"));
        if (missing != "" || repeated != "")
        {
            throw new InputException(
                (missing == "" ? "" : $"Missing shards: {missing}. ")
                + (repeated == "" ? "" : $"Repeated shards: {repeated}. ") + "Give each shard once.");
        }
    }
}
