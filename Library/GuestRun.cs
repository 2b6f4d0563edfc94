using System.Text.Json;
using Spear2Emu.Common.Metrics;
using Spear2Emu.Emulator.Results;

namespace Spear2Emu.Library;

/// <summary>What a run has done.</summary>
public sealed class GuestRun
{
    private readonly RunResult _result;

    internal GuestRun(RunResult result, string output, string errors = "")
    {
        _result = result;
        Output = output;
        Errors = errors;
        Json = JsonElement.Parse(TableJson.Serialize(result.Describe()));
    }

    /// <summary>Why it ended: <c>halt</c>, <c>fault</c>, <c>limit</c> or <c>due</c>.</summary>
    public string Stop => Json.GetProperty("stop").GetString()!;

    /// <summary>The program's own, if it halted.</summary>
    public uint ExitCode => _result.ExitCode;

    /// <summary>Stalls included; only those of the region of interest, if the program marks one.</summary>
    public ulong Cycles => _result.Cycles;

    /// <summary>Those executed in <see cref="Cycles"/>.</summary>
    public ulong Instructions => _result.Instructions;

    /// <summary>What the program printed, read as UTF-8.</summary>
    public string Output { get; }

    /// <summary>What a C program printed on standard error, which is not in <see cref="Output"/>.</summary>
    public string Errors { get; }

    /// <summary>The whole result, as <c>spear2 run --json</c> writes it.</summary>
    public JsonElement Json { get; }

    /// <summary>A number of <see cref="Json"/>, by a path such as <c>caches.l1d.miss_rate</c>.</summary>
    /// <exception cref="KeyNotFoundException">There is no number at that path.</exception>
    public double Metric(string path)
    {
        ArgumentNullException.ThrowIfNull(path);
        JsonElement value = path.Split('.').Aggregate(Json, (table, name) =>
            table.ValueKind == JsonValueKind.Object && table.TryGetProperty(name, out JsonElement member)
                ? member
                : default);
        return value.ValueKind == JsonValueKind.Number
            ? value.GetDouble()
            : throw new KeyNotFoundException($"This result has no number at '{path}'; see its {nameof(Json)}.");
    }
}
