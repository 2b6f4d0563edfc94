using System.Buffers;
using System.Security.Cryptography;
using System.Text;
using System.Text.Json;
using System.Text.Json.Nodes;
using Spear2Emu.Common;
using Spear2Emu.Common.Metrics;

namespace Spear2Emu.Studies.Faults;

/// <summary>
/// Keeps each finished trial on disk, so that a killed campaign can go on. It is JSON, a value a line: a header that
/// identifies the campaigns, then an array for each trial. A last line that was cut off is dropped and run again.
/// </summary>
internal sealed class Journal : IDisposable
{
    private const int Schema = 1;
    private const string Kind = "spear2 campaign journal";

    private readonly string _path;
    private readonly FileStream _file;
    private readonly IReadOnlyList<Campaign> _campaigns;

    /// <summary>Opens or makes the file, and gives the campaigns the results that it holds.</summary>
    /// <param name="program">Bytes that identify the program, beyond what its fault-free run shows.</param>
    public Journal(string path, IReadOnlyList<Campaign> campaigns, byte[] program)
    {
        (_path, _campaigns) = (path, campaigns);
        try
        {
            _file = new FileStream(path, FileMode.OpenOrCreate, FileAccess.ReadWrite, FileShare.None, bufferSize: 0);
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException or ArgumentException)
        {
            throw new InputException($"{path}: cannot open the journal: {error.Message}", error);
        }

        try
        {
            Resume(Identify(campaigns, program));
        }
        catch (InputException)
        {
            _file.Dispose();
            throw;
        }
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
            writer.WriteNumberValue(fault);
            writer.WriteStringValue(result.Outcome.Name());
            writer.WriteBooleanValue(result.Escaped);
            writer.WriteStringValue(result.Detection.ToString().ToLowerInvariant());
            writer.WriteBooleanValue(result.Restored);
            writer.WriteStringValue(result.Function);
            writer.WriteStringValue(result.Holder);
            writer.WriteEndArray();
        }

        line.Write("\n"u8);
        Write(line.WrittenSpan);
    }

    public void Dispose() => _file.Dispose();

    private static string Identify(IReadOnlyList<Campaign> campaigns, byte[] program)
    {
        IEnumerable<string> identities = campaigns.Select(each =>
            $"{each.Golden.Cycles} {each.Golden.Ending.Behaviour} {each.Plan.Target} {each.Shape.Rows} "
            + $"{each.Shape.Bits} "
            + $"{each.Plan.Faults} {each.Plan.Seed} {each.Plan.Burst}");
        return Convert.ToHexStringLower(
            SHA256.HashData([.. program, .. Encoding.UTF8.GetBytes(string.Join('\n', identities))]));
    }

    /// <summary>A later version may know keys that the journal does not, but no table may come or go.</summary>
    private static bool IsSame(JsonNode? stored, JsonNode? current) => (stored, current) switch
    {
        (JsonObject old, JsonObject now) => old.All(key => IsSame(key.Value, now[key.Key]))
            && now.All(key => key.Value is not JsonObject || old.ContainsKey(key.Key)),
        (JsonArray old, JsonArray now) =>
            old.Count == now.Count && old.Zip(now).All(pair => IsSame(pair.First, pair.Second)),
        _ => JsonNode.DeepEquals(stored, current),
    };

    private void CheckHeader(ReadOnlySpan<byte> stored, JsonNode current)
    {
        JsonObject? header = null;
        try
        {
            header = JsonNode.Parse(stored) as JsonObject;
        }
        catch (JsonException)
        {
            // Reported below, like any other file that is no journal.
        }

        if (!JsonNode.DeepEquals(header?["kind"], current["kind"]))
        {
            throw new InputException($"{_path}: this file is not a campaign journal; name a new one.");
        }

        if (!IsSame(header, current))
        {
            throw new InputException(
                $"{_path}: this journal is of another program, machine, target, seed or number of faults, "
                + "or of a later "
                + "version; repeat its command, or name a new journal.");
        }
    }

    private void Resume(string identity)
    {
        JsonNode current = JsonNode.Parse(TableJson.Serialize(new Table
        {
            ["kind"] = Kind,
            ["schema"] = Schema,
            ["identity"] = identity,
            ["machines"] = _campaigns.Select(campaign => campaign.Golden.Ending.Result.Machine.Describe()),
        }))!;
        byte[] header = Encoding.UTF8.GetBytes(current.ToJsonString() + "\n");
        byte[] content = new byte[Math.Min(_file.Length, Array.MaxLength)];
        _file.ReadExactly(content);
        if (header.AsSpan().StartsWith(content))
        {
            Write(header.AsSpan(content.Length));
            return;
        }

        int position = content.AsSpan().IndexOf((byte)'\n') + 1;
        CheckHeader(content.AsSpan(0, position), current);
        for (int line = 2, length; (length = content.AsSpan(position).IndexOf((byte)'\n')) >= 0; line++,
            position += length + 1)
        {
            ReadTrial(content.AsMemory(position, length), line);
        }

        _file.SetLength(position);
        _file.Position = position;
    }

    private void ReadTrial(ReadOnlyMemory<byte> text, int line)
    {
        try
        {
            using var document = JsonDocument.Parse(text);
            JsonElement trial = document.RootElement;
            ref TrialResult? result = ref _campaigns[trial[0].GetInt32()].Results[trial[1].GetInt32()];
            Resumed += result is null ? 1 : 0;
            result = new TrialResult(
                Enum.Parse<Outcome>(trial[2].GetString()!, ignoreCase: true),
                trial[3].GetBoolean(),
                Enum.Parse<Detection>(trial[4].GetString()!, ignoreCase: true),
                trial[5].GetBoolean(),
                trial[6].GetString() ?? "",
                trial[7].GetString() ?? "");
        }
        catch (Exception error) when (error is JsonException or InvalidOperationException or FormatException
            or ArgumentException or IndexOutOfRangeException)
        {
            throw new InputException(
                $"{_path}:{line}: this line of the journal is damaged; delete it, and its trial will run again.",
                error);
        }
    }

    private void Write(ReadOnlySpan<byte> bytes)
    {
        try
        {
            lock (_file)
            {
                _file.Write(bytes);
            }
        }
        catch (Exception error) when (error is IOException or ArgumentOutOfRangeException)
        {
            throw new InputException($"{_path}: cannot write the journal: {error.Message}", error);
        }
    }
}
