using System.Buffers;
using System.Security.Cryptography;
using System.Text;
using System.Text.Json;
using Spear2Emu.Common.Metrics;

namespace Spear2Emu.Studies.Faults;

/// <summary>
/// The journal of some campaigns, with an array for each finished trial. The trial of a class goes by the number of one
/// of its flips, so an exhaustive campaign can go on from a journal that was written with classes or without.
/// </summary>
internal sealed class Journal : IDisposable
{
    private const int Schema = 1;
    private readonly JournalFile _file;
    private readonly IReadOnlyList<Campaign> _campaigns;

    /// <summary>Opens or makes the file, and gives the campaigns the results that it holds.</summary>
    /// <param name="program">Bytes that identify the program, beyond what its fault-free run shows.</param>
    public Journal(string path, IReadOnlyList<Campaign> campaigns, byte[] program)
    {
        _campaigns = campaigns;
        var identity = new Table
        {
            ["schema"] = Schema,
            ["identity"] = Identify(campaigns, program),
            ["machines"] = campaigns.Select(campaign => campaign.Golden.Ending.Result.Machine.Describe()),
        };
        _file = new JournalFile(
            path, "campaign", identity, "program, machine, target, seed or number of faults", ReadTrial);
    }

    /// <summary>Trials that an earlier attempt had finished.</summary>
    public int Resumed { get; private set; }

    public void Append(int campaign, int fault)
    {
        TrialResult result = _campaigns[campaign].Results[fault]!;
        var line = new ArrayBufferWriter<byte>();
        using (var writer = new Utf8JsonWriter(line))
        {
            writer.WriteStartArray();
            writer.WriteNumberValue(campaign);
            writer.WriteNumberValue(_campaigns[campaign].Classes?.LastPointOf(fault) ?? fault);
            writer.WriteStringValue(result.Outcome.Name());
            writer.WriteBooleanValue(result.Escaped);
            writer.WriteStringValue(result.Detection.ToString().ToLowerInvariant());
            writer.WriteBooleanValue(result.Restored);
            writer.WriteStringValue(result.Function);
            writer.WriteStringValue(result.Holder);
            writer.WriteEndArray();
        }

        _file.Append(line.WrittenSpan);
    }

    public void Dispose() => _file.Dispose();

    private static string Identify(IReadOnlyList<Campaign> campaigns, byte[] program)
    {
        IEnumerable<string> identities = campaigns.Select(each =>
            $"{each.Golden.Cycles} {each.Golden.Ending.Behaviour} {each.Plan.Target} {each.Shape.Rows} "
            + $"{each.Shape.Bits} "
            + $"{each.Plan.Faults} {each.Plan.Seed} {each.Plan.Burst}"
            + (each.Golden.Windows is [var first, ..] ? $" {first.Start} {each.Golden.ExposedCycles}" : ""));
        return Convert.ToHexStringLower(
            SHA256.HashData([.. program, .. Encoding.UTF8.GetBytes(string.Join('\n', identities))]));
    }

    private void ReadTrial(ReadOnlyMemory<byte> text)
    {
        using var document = JsonDocument.Parse(text);
        JsonElement trial = document.RootElement;
        Campaign campaign = _campaigns[trial[0].GetInt32()];
        int fault = campaign.Classes?.ClassOf(trial[1].GetInt64()) ?? trial[1].GetInt32();
        ref TrialResult? result = ref campaign.Results[fault];
        Resumed += result is null ? 1 : 0;
        result = new TrialResult(
            Enum.Parse<Outcome>(trial[2].GetString()!, ignoreCase: true), trial[3].GetBoolean(),
            Enum.Parse<Detection>(trial[4].GetString()!, ignoreCase: true), trial[5].GetBoolean(),
            trial[6].GetString() ?? "", trial[7].GetString() ?? "");
    }
}
