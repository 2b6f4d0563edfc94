using System.Text.Json;
using System.Text.Json.Nodes;
using Spear2Emu.Caches.Faults;
using Spear2Emu.Common;
using Spear2Emu.Emulator.Description;
using Spear2Emu.Emulator.Results;
using Spear2Emu.Studies.Faults;
using Spear2Emu.Studies.Sweeps;

namespace Spear2Emu.Studies.Shards;

/// <param name="Verdicts">The distinct results.</param>
/// <param name="Trials">For each of the shard's faults, its place among those.</param>
internal sealed record StoredCampaign(
    string Program, string Label, string Target, int? Faults, ulong Seed, int Burst, FaultTargetShape Shape,
    ulong Cycles, RunResult FaultFree, TrialResult[] Verdicts, int[] Trials);

/// <param name="Point">Its machine's place in the grid.</param>
internal sealed record StoredRun(string Program, int Point, bool RanAlone, RunResult Result);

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
    private const int CurrentSchema = 1;

    public static ShardFile Of(Shard shard, StudyIdentity identity, Sweep sweep) => new(
        OwnKind, CurrentSchema, shard, identity, shard.Number == 1 ? sweep.Grid : null,
        [.. sweep.Runs.Select(run => new StoredRun(
            run.Workload, sweep.Grid.Points.FindIndex(point => ReferenceEquals(point, run.Point)), run.RanAlone,
            run.Result))],
        [], [.. sweep.Skipped.Where(skipped => skipped.Workload is not null)]);

    public static ShardFile Of(
        Shard shard, StudyIdentity identity, IEnumerable<CampaignSummary> summaries, IEnumerable<SkippedRun> skipped) =>
        new(OwnKind, CurrentSchema, shard, identity, null, [], [.. summaries.Select(each => Store(shard, each))],
            [.. skipped]);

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
                ? file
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

    private static StoredCampaign Store(Shard shard, CampaignSummary summary)
    {
        (Campaign campaign, CampaignPlan plan) = (summary.Campaign, summary.Campaign.Plan);
        OrderedDictionary<TrialResult, bool> verdicts = [];
        int[] trials = [.. shard.Among(campaign.Faults.Length).Select(fault =>
        {
            verdicts.TryAdd(campaign.Results[fault]!, true, out int place);
            return place;
        })];
        return new StoredCampaign(
            summary.Workload, summary.Label, plan.Target, plan.Faults, plan.Seed, plan.Burst, campaign.Shape,
            campaign.Golden.Cycles, summary.Golden, [.. verdicts.Keys], trials);
    }
}
