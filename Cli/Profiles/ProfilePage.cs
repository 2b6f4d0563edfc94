using Spear2Emu.Cli.Html;
using Spear2Emu.Cli.Reports;
using Spear2Emu.Emulator.Profiling;
using Spear2Emu.Emulator.Results;

namespace Spear2Emu.Cli.Profiles;

/// <summary>A profile as one page: its tables, and the source with each line's costs beside it.</summary>
internal static class ProfilePage
{
    private const int MostRows = 200;
    private const int HotLines = 10;
    private const int LinesOfContext = 3;
    private const long MostSourceBytes = 16 << 20;

    // A program's debug information can name any file, and only its sources belong on a page that may be shared.
    private static readonly string[] SourceExtensions = [".c", ".h", ".s", ".inc"];

    public static byte[] Of(string program, ProgramProfile profile, RunResult result)
    {
        var page = new HtmlPage($"Profile of {program}");
        var tables = new ProfileTables(profile, result);
        page.AddParagraph(
            $"{result.Cycles:N0} cycles and {result.Instructions:N0} instructions on {result.Machine.Name}.");
        page.AddWarnings(result.Warnings.Select(warning => $"warning: {warning}"));

        List<LineProfile> lines = profile.Lines.FindAll(line => line.Line > 0);
        List<(string File, string[] Text)> sources =
            [.. lines.Select(line => line.File).Distinct().Select(file => (file, Read(file)))];
        AddHotLines(page, lines, sources, tables);
        AddTable(page, "Variables", tables.Variables, isOpen: true);
        AddTable(page, "Conflicts", tables.Conflicts, isOpen: true);
        AddTable(page, "Functions", tables.Functions, isOpen: lines.Count == 0);
        foreach ((int number, (string file, string[] text)) in sources.Index())
        {
            AddSource(page, number, text, lines.FindAll(line => line.File == file), tables, lines[0].Cost.Cycles);
        }

        return page.ToBytes();
    }

    private static void AddTable(HtmlPage page, string title, Grid? grid, bool isOpen)
    {
        if (grid is not null)
        {
            string cut = grid.Rows.Count > MostRows ? $": the first {MostRows} of {grid.Rows.Count}" : "";
            page.AddTable(title + cut, grid with { Rows = [.. grid.Rows.Take(MostRows)] }, isOpen);
        }
    }

    private static void AddHotLines(
        HtmlPage page, List<LineProfile> lines, List<(string File, string[] Text)> sources, ProfileTables tables)
    {
        if (lines.Count == 0)
        {
            page.AddParagraph("The program has no table of source lines. Build it with 'spear2 cc' or 'spear2 as'.");
            return;
        }

        page.AddHeading("The costliest lines");
        page.AddMarkup(Listing(tables, lines.Take(HotLines).Select(line =>
        {
            int number = sources.FindIndex(source => source.File == line.File);
            string place = HtmlPage.Escape($"{Path.GetFileName(line.File)}:{line.Line}");
            string text = sources[number].Text.ElementAtOrDefault(line.Line - 1)?.Trim() ?? "";
            return $"<tr><td><a href=\"#f{number}-{line.Line}\">{place}</a></td>{Cells(text, line, tables)}</tr>\n";
        })));
    }

    private static void AddSource(
        HtmlPage page, int number, string[] text, List<LineProfile> lines, ProfileTables tables, ulong mostCycles)
    {
        page.AddHeading(lines[0].File);
        if (text.Length == 0)
        {
            page.AddParagraph("The source was not found from the working directory, so only its costs are shown.");
        }

        Dictionary<int, LineProfile> costs = lines.ToDictionary(line => line.Line);
        List<int> shown =
        [
            .. costs.Keys.SelectMany(line => Enumerable.Range(line - LinesOfContext, (2 * LinesOfContext) + 1))
                .Where(line => costs.ContainsKey(line) || (line >= 1 && line <= text.Length)).Distinct().Order(),
        ];
        page.AddMarkup(Listing(tables, shown.Select((line, index) =>
        {
            LineProfile? cost = costs.GetValueOrDefault(line);
            double heat = 0.6 * (cost?.Cost.Cycles ?? 0) / Math.Max(1, mostCycles);
            string gap = index > 0 && shown[index - 1] < line - 1 ? " class=\"after-gap\"" : "";
            return $"<tr id=\"f{number}-{line}\"{gap} style=\"background:rgba(240,140,40,{heat:F2})\"><td>{line}</td>"
                + $"{Cells(text.ElementAtOrDefault(line - 1) ?? "", cost, tables)}</tr>\n";
        })));
    }

    private static string Listing(ProfileTables tables, IEnumerable<string> rows) =>
        "<div class=\"table listing\" tabindex=\"0\"><table>\n<thead><tr><th>line</th><th>source</th>"
        + string.Concat(tables.CostHeadings.Select(heading => $"<th class=\"number\">{HtmlPage.Escape(heading)}</th>"))
        + $"</tr></thead>\n<tbody>\n{string.Concat(rows)}</tbody></table></div>\n";

    private static string Cells(string source, LineProfile? line, ProfileTables tables) =>
        $"<td><code>{HtmlPage.Escape(source.Replace("\t", "    ", StringComparison.Ordinal))}</code></td>"
        + string.Concat((line is null ? tables.CostHeadings.Select(_ => "") : tables.Cells(line.Cost))
            .Select(cell => $"<td class=\"number\">{cell}</td>"));

    /// <returns>No lines if the file cannot be shown.</returns>
    private static string[] Read(string file)
    {
        try
        {
            bool isSource = SourceExtensions.Contains(Path.GetExtension(file), StringComparer.OrdinalIgnoreCase);
            return isSource && new FileInfo(file) is { Exists: true, Length: > 0 and < MostSourceBytes }
                ? File.ReadAllLines(file)
                : [];
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException or ArgumentException)
        {
            return [];
        }
    }
}
