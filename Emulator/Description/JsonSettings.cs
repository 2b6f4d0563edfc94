using System.Text.Json;
using Spear2Emu.Common;

namespace Spear2Emu.Emulator.Description;

/// <summary>
/// Reads the machine of a run's JSON result, or such a machine object alone, so that a run can be repeated.
/// </summary>
internal static class JsonSettings
{
    private static readonly string[] AlwaysWritten = ["schema", "seed", "core", "memory"];

    public static List<FileSetting> Parse(string text, string path)
    {
        try
        {
            using var document = JsonDocument.Parse(text);
            JsonElement root = document.RootElement;
            if (root.TryGetProperty("runs", out _))
            {
                throw new InputException($"{path}: this result holds many machines; give the result of a single run.");
            }

            List<FileSetting> settings = [];
            bool isResult = root.TryGetProperty("machine", out JsonElement machine)
                && machine.ValueKind == JsonValueKind.Object;
            Add(settings, prefix: "", isResult ? machine : root, path);

            // The machine of a result may have been cut out of it. It then has these too, unlike a typical file.
            bool holdsEveryKey = isResult || Array.TrueForAll(AlwaysWritten, key => root.TryGetProperty(key, out _));
            return holdsEveryKey ? settings.ConvertAll(setting => setting with { IsUsers = false }) : settings;
        }
        catch (Exception error) when (error is JsonException or InvalidOperationException)
        {
            string line = error is JsonException { LineNumber: { } number } ? $":{number + 1}" : "";
            throw new InputException($"{path}{line}: not valid JSON: {error.Message}", error);
        }
    }

    private static void Add(List<FileSetting> settings, string prefix, JsonElement table, string path)
    {
        foreach (JsonProperty member in table.EnumerateObject())
        {
            string key = prefix + member.Name;
            bool isTable = member.Value.ValueKind == JsonValueKind.Object;
            settings.Add(new FileSetting(key, isTable ? null : ValueOf(member.Value), path));
            if (isTable)
            {
                Add(settings, key + ".", member.Value, path);
            }
        }
    }

    // Each key converts text to its own type.
    private static object ValueOf(JsonElement value) =>
        value.ValueKind == JsonValueKind.Array ? value.EnumerateArray().Select(ValueOf).ToArray() : value.ToString();
}
