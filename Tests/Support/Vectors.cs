using System.Text.Json;
using Spear2Emu.Emulator.Description;
using Spear2Emu.Loader;

namespace Spear2Emu.Tests.Support;

/// <summary>The files in Tests/Vectors, whose expected values come from outside this project's code.</summary>
internal static class Vectors
{
    public static IReadOnlyList<JsonElement> Hardware { get; } = Read("hardware.jsonl");

    public static IReadOnlyList<JsonElement> Modules { get; } = Read("modules.jsonl");

    public static IReadOnlyList<JsonElement> Timing { get; } = Read("timing.jsonl");

    public static IReadOnlyList<JsonElement> Dinero { get; } = Read("dinero.jsonl");

    public static IReadOnlyList<JsonElement> DineroSubLines { get; } = Read("dinero-sub-lines.jsonl");

    public static IReadOnlyList<JsonElement> DineroLevels { get; } = Read("dinero-levels.jsonl");

    public static JsonElement HardwareCase(string name) => Hardware.Single(vector => vector.Text("name") == name);

    public static string Text(this JsonElement vector, string name) => vector.GetProperty(name).GetString()!;

    public static ulong Number(this JsonElement vector, string name) => vector.GetProperty(name).GetUInt64();

    public static ProgramImage ProgramOf(JsonElement vector) => Runs.Program(
        (int)vector.Number("width"), [.. vector.Text("code").Split(' ').Select(word => Convert.ToUInt16(word, 16))]);

    public static MachineDescription MachineOf(JsonElement vector) => Runs.BareMachine(
        string.Join(' ', JsonSettings.Parse(vector.GetRawText(), "vector")
            .Where(setting => setting.Value is not null)
            .Select(setting => $"{setting.Key}={setting.Value}")));

    /// <summary>Checks every counter that the vector gives for each cache.</summary>
    public static void AssertCaches(JsonElement vector, Spear2Emu.Common.Metrics.Table actual)
    {
        Assert.That(actual.Select(cache => cache.Key),
            Is.EquivalentTo(vector.GetProperty("caches").EnumerateObject().Select(c => c.Name)));
        foreach (JsonProperty cache in vector.GetProperty("caches").EnumerateObject())
        {
            foreach (JsonProperty counter in cache.Value.EnumerateObject())
            {
                Assert.That(actual.Count($"{cache.Name}.{counter.Name}"), Is.EqualTo(counter.Value.GetUInt64()),
                    $"{cache.Name}.{counter.Name}");
            }
        }
    }

    private static List<JsonElement> Read(string file) =>
        [.. File.ReadLines(Repository.PathOf("Tests", "Vectors", file))
            .Select(line => JsonDocument.Parse(line).RootElement)];
}
