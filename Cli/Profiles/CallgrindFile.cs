using System.Text;
using Spear2Emu.Cli.Reports;
using Spear2Emu.Emulator.Profiling;
using Spear2Emu.Emulator.Results;

namespace Spear2Emu.Cli.Profiles;

/// <summary>Writes a profile in the Callgrind format, with each function's own costs by source line.</summary>
internal static class CallgrindFile
{
    private const string UnknownFile = "???";

    public static byte[] Of(string program, ProgramProfile profile, RunResult result)
    {
        string[] events =
        [
            "Cycles", "Instructions", "FetchStalls", "DataStalls",
            .. profile.Caches.Select(cache => $"{cache.ToUpperInvariant()}Misses"),
        ];
        var text = new StringBuilder($"# callgrind format\nversion: 1\ncreator: spear2\ncmd: {OneLine(program)}\n");
        text.AppendJoin("", result.Warnings.Select(warning => $"desc: Warning: {OneLine(warning)}\n"));
        text.Append($"positions: line\nevents: {string.Join(' ', events)}\n");
        ulong[] totals = new ulong[events.Length];
        Dictionary<string, int> numbers = [];

        // A name that starts with a bracket would be taken for a number, unless it has a number before it.
        string Numbered(string name) =>
            numbers.TryAdd(name, numbers.Count + 1) ? $"({numbers[name]}) {OneLine(name[3..])}" : $"({numbers[name]})";

        foreach (LineProfile line in profile.LinesByFunction)
        {
            FunctionProfile cost = line.Cost;
            ulong[] figures = [cost.Cycles, cost.Instructions, cost.FetchStalls, cost.DataStalls, .. cost.Misses];
            text.Append($"\nfl={Numbered($"fl={(line.Line == 0 ? UnknownFile : line.File)}")}\n")
                .Append($"fn={Numbered($"fn={cost.Name}")}\n{line.Line} {string.Join(' ', figures)}\n");
            totals = [.. totals.Zip(figures, (total, figure) => total + figure)];
        }

        return Encoding.UTF8.GetBytes(text.Append($"\ntotals: {string.Join(' ', totals)}\n").ToString());
    }

    private static string OneLine(string text) => ValueText.Printable(text).ReplaceLineEndings(" ");
}
