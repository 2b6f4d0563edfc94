using System.CommandLine;
using System.Text;
using Spear2Emu.Cli.Html;
using Spear2Emu.Cli.Reports;
using Spear2Emu.Common;
using Spear2Emu.Common.Metrics;
using Spear2Emu.Studies.Shards;

namespace Spear2Emu.Cli.Commands;

/// <summary>The options with which a study saves its rows and plots.</summary>
internal sealed class StudyOutputOptions
{
    public Option<string> Csv { get; } = new("--csv") { Description = "Writes tidy CSV.", HelpName = "FILE" };

    public Option<string> Html { get; } = new("--html")
    {
        Description = "Writes one self-contained page with plots.",
        HelpName = "FILE",
    };

    public Option<string> Svg { get; } = new("--svg")
    {
        Description = "Writes each plot of the page as an SVG file in this directory.",
        HelpName = "DIR",
    };

    public void AddTo(Command command)
    {
        foreach (Option option in (Option[])[Csv, Html, Svg])
        {
            command.Add(option);
        }
    }
}

/// <summary>A study's files, opened before its work starts.</summary>
internal sealed class StudyOutputs
{
    private const int MaxNameLength = 100;

    private readonly OutputFiles _files;
    private readonly OutputFile? _json;
    private readonly OutputFile? _csv;
    private readonly OutputFile? _html;
    private readonly string? _plotDirectory;

    public StudyOutputs(OutputFiles files, ParseResult parsed, Option<string> json, StudyOutputOptions options)
    {
        _files = files;
        _plotDirectory = parsed.GetValue(options.Svg) is { } directory ? OutputFile.MakeDirectory(directory) : null;
        _json = files.Open(parsed.GetValue(json));
        _csv = files.Open(parsed.GetValue(options.Csv));
        _html = files.Open(parsed.GetValue(options.Html));
    }

    /// <returns>The exit status.</returns>
    public int Write(ShardFile shard, string work)
    {
        _json!.Write(shard.Serialize());
        _files.Commit();
        Console.Error.WriteLine($"Shard {shard.Shard}: {work}. Join the shards with 'spear2 merge'.");
        return ExitStatus.Success;
    }

    /// <summary>Makes only what was asked for.</summary>
    public void Write(Func<Table> json, Func<IEnumerable<Table>> rows, Func<HtmlPage> createPage)
    {
        _json?.Write(TableJson.Serialize(json()));
        _csv?.Write(Csv.Serialize(rows()));
        HtmlPage? page = _html is null && _plotDirectory is null ? null : createPage();
        _html?.Write(page!.ToBytes());
        _files.Commit();

        HashSet<string> names = new(StringComparer.OrdinalIgnoreCase);
        foreach (Figure figure in _plotDirectory is null ? [] : page!.Figures)
        {
            string name = FileName(figure.Name);
            for (int copy = 2; !names.Add(name); copy++)
            {
                name = $"{FileName(figure.Name)}-{copy}";
            }

            OutputFile.WriteAll(Path.Join(_plotDirectory, $"{name}.svg"), Encoding.UTF8.GetBytes(figure.Svg));
        }
    }

    private static string FileName(string text) =>
        string.Concat(text.TakeLast(MaxNameLength).Select(letter => char.IsAsciiLetterOrDigit(letter) ? letter : '-'))
            .TrimStart('-');
}
