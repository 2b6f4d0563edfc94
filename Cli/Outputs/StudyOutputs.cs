using System.CommandLine;
using Spear2Emu.Cli.Html;
using Spear2Emu.Cli.Reports;
using Spear2Emu.Common;
using Spear2Emu.Common.Metrics;
using Spear2Emu.Studies.Shards;
using Spear2Emu.Studies.Suites;

namespace Spear2Emu.Cli.Outputs;

/// <summary>
/// The one way out for a command's findings: standard error, and its files, which are opened before its work starts.
/// </summary>
internal sealed class StudyOutputs
{
    private const int MaxNameLength = 100;

    private readonly OutputFiles _files;
    private readonly OutputFile? _json;
    private readonly OutputFile? _csv;
    private readonly OutputFile? _html;
    private readonly string? _plotDirectory;
    private readonly string[] _metrics;
    private readonly string? _baseline;

    public StudyOutputs(OutputFiles files, ParseResult parsed, Option<string> json, StudyOutputOptions options)
    {
        _files = files;
        _plotDirectory = parsed.GetValue(options.Svg);
        if (_plotDirectory is not null && !Directory.Exists(_plotDirectory))
        {
            // This shows at once whether it can be made. It is made for good only when there is a plot for it.
            Directory.Delete(OutputFile.MakeDirectory(_plotDirectory));
        }

        _json = files.Open(parsed.GetValue(json));
        _csv = files.Open(parsed.GetValue(options.Csv));
        _html = files.Open(parsed.GetValue(options.Html));
        _metrics = parsed.GetValue(options.Metric) ?? [];
        _baseline = parsed.GetValue(options.RelativeTo);
    }

    /// <summary>Refuses an unknown baseline before the work starts.</summary>
    public void CheckBaseline(IEnumerable<string> labels)
    {
        if (_baseline is not null)
        {
            SuiteMeans.Match(_baseline, [.. labels]);
        }
    }

    /// <returns>The exit status.</returns>
    public int Write(ShardFile shard, string work, IEnumerable<string> warnings)
    {
        _json!.Write(shard.Serialize());
        _files.Commit();
        Console.Error.WriteLine($"Shard {shard.Shard}: {work}. Join the shards with 'spear2 merge'.");
        Print(warnings.Distinct());
        return ExitStatus.Success;
    }

    /// <summary>Prints the text, makes the forms that were asked for, and commits all of the command's files.</summary>
    /// <exception cref="InputException">
    /// A metric or baseline is unknown. The files have been written without it.
    /// </exception>
    public void Write(Findings findings)
    {
        (SuiteView? view, InputException? mistake) = ViewOf(findings.Scores);
        List<string> warnings = Once(findings.Warnings.Concat(view?.Warnings ?? []));
        string means = view?.ToText() ?? "";
        Console.Error.Write(
            findings.Text + (findings.Text.EndsWith("\n\n", StringComparison.Ordinal) ? means.TrimStart('\n') : means));
        Console.Error.Write(findings.Closing);
        Print(warnings);

        if (_json is not null)
        {
            Table json = findings.Json();
            view?.AddTo(json);
            json["warnings"] = warnings;
            _json.Write(TableJson.Serialize(json));
        }

        _csv?.Write(Csv.Serialize(view?.AddTo(findings.CsvRows()) ?? findings.CsvRows(), warnings));
        HtmlPage? page = _html is null && _plotDirectory is null ? null : findings.Page();
        page?.AddAtTop(() =>
        {
            page.AddWarnings(warnings.Select(warning => $"warning: {warning}"));
            view?.AddTo(page);
        });
        _html?.Write(page!.ToBytes());
        _files.Commit();
        if (_plotDirectory is not null)
        {
            WritePlots(_plotDirectory, page!.Figures, warnings);
        }

        if (mistake is not null)
        {
            throw new InputException($"{mistake.Message}\nThe results are reported without it.", mistake);
        }
    }

    public static void Print(IEnumerable<string> warnings) =>
        Console.Error.Write(string.Concat(warnings.Select(warning => $"warning: {ValueText.Printable(warning)}\n")));

    /// <summary>What is said of the whole study need not be said again of each program.</summary>
    private static List<string> Once(IEnumerable<string> warnings)
    {
        List<string> all = [.. warnings.Distinct()];
        return all.FindAll(
            warning => !all.Exists(general => warning.EndsWith($": {general}", StringComparison.Ordinal)));
    }

    private static void WritePlots(string directory, List<Figure> figures, List<string> warnings)
    {
        if (figures.Count == 0)
        {
            Console.Error.WriteLine(
                ValueText.Printable($"There is nothing to plot, so nothing is written to {directory}."));
            return;
        }

        OutputFile.MakeDirectory(directory);
        HashSet<string> names = new(StringComparer.OrdinalIgnoreCase);
        foreach (Figure figure in figures)
        {
            string name = FileName(figure.Name);
            for (int copy = 2; !names.Add(name); copy++)
            {
                name = $"{FileName(figure.Name)}-{copy}";
            }

            string description = string.Join(
                ' ', warnings.Select(warning => $"warning: {warning}.").Prepend($"{figure.Title}. {figure.Caption}"));
            string svg = figure.Svg.Insert(figure.Svg.IndexOf('>') + 1, $"<desc>{HtmlPage.Escape(description)}</desc>");
            OutputFile.WriteAll(Path.Join(directory, $"{name}.svg"), svg);
        }
    }

    private static string FileName(string text) =>
        string.Concat(text.TakeLast(MaxNameLength).Select(letter => char.IsAsciiLetterOrDigit(letter) ? letter : '-'))
            .TrimStart('-');

    /// <summary>Which metrics exist shows only now, and a misspelt one must not cost the study's results.</summary>
    private (SuiteView?, InputException?) ViewOf(ScoreSheet? sheet)
    {
        try
        {
            return (sheet is null ? null : new SuiteView(sheet, _metrics, _baseline), null);
        }
        catch (InputException mistake)
        {
            return (new SuiteView(sheet!, metrics: [], baseline: null), mistake);
        }
    }
}
