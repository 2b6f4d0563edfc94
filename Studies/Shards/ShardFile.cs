using System.Text.Json;
using System.Text.Json.Nodes;
using Spear2Emu.Caches.Faults;
using Spear2Emu.Caches.Vulnerability;
using Spear2Emu.Common;
using Spear2Emu.Emulator.Description;
using Spear2Emu.Emulator.Results;
using Spear2Emu.Studies.Faults;
using Spear2Emu.Studies.Sweeps;
using Spear2Emu.Studies.Workloads;

namespace Spear2Emu.Studies.Shards;

/// <param name="Verdicts">The distinct results.</param>
/// <param name="Trials">For each of the shard's faults, its place among those.</param>
internal sealed record StoredCampaign(
    string Program, string Label, string Target, int? Faults, ulong Seed, int Burst, FaultTargetShape Shape,
    ulong Cycles, RunResult FaultFree, TrialResult[] Verdicts, int[] Trials)
{
    /// <summary>Set if faults were drawn from a part of the run: how many cycles that part has.</summary>
    public ulong? ExposedCycles { get; init; }

    /// <summary>Set with those: the cycle of each of the shard's faults.</summary>
    public ulong[]? FaultCycles { get; init; }

    /// <summary>Set if the shard's faults stand for classes of flips: the weight of each.</summary>
    public ulong[]? Weights { get; init; }

    /// <summary>Set in place of the faults' cycles if classes cover only these parts of the run.</summary>
    public IReadOnlyList<CycleWindow>? Windows { get; init; }
}

/// <param name="Point">Its machine's place in the grid.</param>
internal sealed record StoredRun(string Program, int Point, bool RanAlone, RunResult Result)
{
    public static StoredRun Of(SweepRun run, SweepGrid grid) =>
        new(run.Workload, grid.Points.FindIndex(point => ReferenceEquals(point, run.Point)), run.RanAlone, run.Result);
}

/// <summary>
/// One shard's result, with all that a merge needs: neither programs nor machine files have to be at hand then.
/// The names of these records' members are the file format.
/// </summary>
/// <param name="Grid">Only the first shard of a sweep has it.</param>
/// <param name="Skipped">Of a sweep, the runs that this shard could not make; of campaigns, the machines.</param>
internal sealed record ShardFile(
    string Kind, int Schema, Shard Shard, StudyIdentity Identity, SweepGrid? Grid, StoredRun[] Runs,
    StoredCampaign[] Campaigns, SkippedRun[] Skipped)
{
    private const string OwnKind = "spear2 shard";
    // Version 2 added the members that are no parameters, and failures to results. All of them may be absent.
    private const int CurrentSchema = 2;

    /// <summary>Whether campaigns are reported as a list, however few they are.</summary>
    public bool IsSuite { get; init; }

    /// <summary>By program, as <see cref="InputDirectory.Dependencies"/>.</summary>
    public Dictionary<string, SortedDictionary<string, string>> Files { get; init; } = [];

    /// <summary>The programs on which no campaign could be made, and what their runs warned of.</summary>
    public string[] Failures { get; init; } = [];

    public static ShardFile Of(Shard shard, StudyIdentity identity, Sweep sweep, IEnumerable<Workload> workloads) =>
        new(
        OwnKind, CurrentSchema, shard, identity, shard.Number == 1 ? sweep.Grid : null,
        [.. sweep.Runs.Select(run => StoredRun.Of(run, sweep.Grid))],
        [], [.. sweep.Skipped.Where(skipped => skipped.Workload is not null)])
        {
            Files = workloads.OfType<ProgramWorkload>().Where(program => program.Directory is not null)
            .ToDictionary(program => program.Name, program => program.Directory!.Dependencies),
        };

    public static ShardFile Of(Shard shard, StudyIdentity identity, CampaignSet campaigns) => new(
        OwnKind, CurrentSchema, shard, identity, null, [], [.. campaigns.Summaries.Select(each => Store(shard, each))],
        [.. campaigns.Skipped])
    {
        IsSuite = campaigns.IsSuite,
        Failures = [.. campaigns.Failures],
    };

    public static ShardFile Read(string path, MachineLoader loader)
    {
        string text = InputFile.ReadText(path);
        try
        {
            JsonNode? root = JsonNode.Parse(text);
            if (root is not JsonObject || root["kind"]?.ToString() != OwnKind)
            {
                throw new InputException($"{path}: this is not a shard; give what --shard wrote with --json.");
            }

            ShardFile file = (int?)root["schema"] > CurrentSchema
                ? throw new InputException($"{path}: a later version wrote this shard; upgrade spear2.")
                : root.Deserialize<ShardFile>(ShardJson.Options(loader, path))!;
            return file.Shard is { Number: >= 1, Of: <= Shard.MaxCount } && file.Shard.Number <= file.Shard.Of
                ? file.Migrated()
                : throw new JsonException($"There is no shard {file.Shard}.");
        }
        catch (Exception error) when (error is JsonException or InvalidOperationException or FormatException
            or ArgumentException)
        {
            throw new InputException($"{path}: this shard is damaged; run it again. {error.Message}", error);
        }
    }

    public byte[] Serialize() =>
        [.. JsonSerializer.SerializeToUtf8Bytes(this, ShardJson.Options(new MachineLoader(), "")), (byte)'\n'];

    /// <summary>Version 1 told that a run had failed, or had ended with an exit code, only in its reports.</summary>
    private ShardFile Migrated()
    {
        static RunResult Judged(RunResult result) => (result.ExitCode == 0
            ? result
            : result.WithWarnings($"the program ended with exit code {result.ExitCode}")) with
        {
            Failure =
                result.Warnings.FirstOrDefault(text => text.Contains("asked for a file", StringComparison.Ordinal)),
        };

        return Schema > 1
            ? this
            : this with { Runs = Array.ConvertAll(Runs, run => run with { Result = Judged(run.Result) }) };
    }

    private static StoredCampaign Store(Shard shard, CampaignSummary summary)
    {
        Campaign campaign = summary.Campaign;
        CampaignPlan plan = campaign.Plan;
        (int start, int end) = shard.Slice(campaign.Faults.Length);
        OrderedDictionary<TrialResult, bool> verdicts = [];
        int[] trials = [.. shard.Among(campaign.Faults.Length).Select(fault =>
        {
            verdicts.TryAdd(campaign.Results[fault]!, true, out int place);
            return place;
        })];
        return new StoredCampaign(
            summary.Workload, summary.Label, plan.Target, plan.Faults, plan.Seed, plan.Burst, campaign.Shape,
            campaign.Golden.Cycles, summary.Golden, [.. verdicts.Keys], trials)
        {
            ExposedCycles = campaign.Golden.Windows is null ? null : campaign.Golden.ExposedCycles,
            Weights = campaign.Classes?.Weights[start..end],
            Windows = campaign.Classes is null ? null : campaign.Golden.Windows,
            FaultCycles = campaign.Golden.Windows is null || campaign.Classes is not null
                ? null
                : [.. shard.Among(campaign.Faults.Length).Select(fault => campaign.Faults[fault].Cycle)],
        };
    }
}
