using System.Text.Json;
using System.Text.Json.Serialization;
using Spear2Emu.Common.Metrics;
using Spear2Emu.Emulator.Description;

namespace Spear2Emu.Studies.Shards;

/// <summary>How shards store results, so that they come back as they were.</summary>
internal static class ShardJson
{
    /// <param name="path">Of the file that is read, for errors in its machines.</param>
    public static JsonSerializerOptions Options(MachineLoader loader, string path) => new()
    {
        PropertyNamingPolicy = JsonNamingPolicy.SnakeCaseLower,
        IgnoreReadOnlyProperties = true,
        RespectNullableAnnotations = true,
        RespectRequiredConstructorParameters = true,
        Converters =
        {
            new TableConverter(),
            new MachineConverter(loader, path),
            new JsonStringEnumConverter(JsonNamingPolicy.SnakeCaseLower, allowIntegerValues: false),
        },
    };

    /// <summary>Reports tell counts from ratios by their type, so a ratio always gets a point or an exponent.</summary>
    private sealed class TableConverter : JsonConverter<Table>
    {
        public override Table Read(ref Utf8JsonReader reader, Type typeToConvert, JsonSerializerOptions options) =>
            ValueOf(JsonElement.ParseValue(ref reader)) as Table ?? throw new JsonException("Expected an object.");

        public override void Write(Utf8JsonWriter writer, Table value, JsonSerializerOptions options) =>
            TableJson.Write(writer, value, marksRatios: true);

        private static object ValueOf(JsonElement value)
        {
            switch (value.ValueKind)
            {
                case JsonValueKind.Object:
                    Table table = [];
                    foreach (JsonProperty member in value.EnumerateObject())
                    {
                        table[member.Name] = ValueOf(member.Value);
                    }

                    return table;
                case JsonValueKind.Array:
                    return value.EnumerateArray().Select(ValueOf).ToArray();
                case JsonValueKind.String:
                    return value.GetString()!;
                case JsonValueKind.Number when value.TryGetUInt64(out ulong count):
                    return count;
                case JsonValueKind.Number when value.TryGetInt64(out long number):
                    return number;
                case JsonValueKind.Number:
                    return value.GetDouble();
                case JsonValueKind.Null:
                    return double.NaN;
                default:
                    return value.GetBoolean();
            }
        }
    }

    private sealed class MachineConverter(MachineLoader loader, string path) : JsonConverter<MachineDescription>
    {
        public override MachineDescription Read(
            ref Utf8JsonReader reader, Type typeToConvert, JsonSerializerOptions options)
        {
            JsonElement stored = JsonElement.ParseValue(ref reader);
            return stored.TryGetProperty("name", out JsonElement name) && stored.TryGetProperty("machine", out _)
                ? loader.LoadResult(stored.GetRawText(), path) with { Name = name.ToString() }
                : throw new JsonException("Expected a name and a machine.");
        }

        public override void Write(Utf8JsonWriter writer, MachineDescription value, JsonSerializerOptions options) =>
            TableJson.Write(writer, new Table { ["name"] = value.Name, ["machine"] = value.Describe() });
    }
}
