using Spear2Emu.Common;
using Spear2Emu.Emulator.Description;
using Spear2Emu.Loader;
using Tomlyn.Syntax;

namespace Spear2Emu.Studies.Suites;

/// <summary>One program of a suite, as its file describes it. Paths are as written, relative to that file.</summary>
/// <param name="Origin">The file and line at which its table starts.</param>
internal sealed record SuiteEntry(string Origin)
{
    public string? Name { get; init; }

    public string? File { get; init; }

    /// <summary>Names, or patterns with * and **.</summary>
    public string[]? Sources { get; init; }

    public string[]? Flags { get; init; }

    public string[] Arguments { get; init; } = [];

    public string? Argv0 { get; init; }

    public string? Input { get; init; }

    public string? Directory { get; init; }

    public string? Region { get; init; }

    public string? ExpectedOutput { get; init; }

    /// <summary>The name that the program writes, and the file that it must equal.</summary>
    public (string Name, string Path)[] ExpectedFiles { get; init; } = [];

    public uint? ExpectedExitCode { get; init; }

    public ulong? WarmUpInstructions { get; init; }

    public ulong? MaxCycles { get; init; }
}

/// <summary>A list of programs with their inputs and expected outputs, in TOML.</summary>
/// <param name="Directory">What its paths are relative to; null for the bundled suite, which has none.</param>
internal sealed record SuiteFile(string? Directory, IReadOnlyList<SuiteEntry> Entries)
{
    public const string BundledName = "bundled";

    private const int Schema = 1;
    private const string ProgramTable = "program";
    private const string ExpectedFilesKey = "expect-files";

    private static readonly string[] Keys =
    [
        "name", "file", "sources", "flags", "args", "argv0", "stdin", "dir", "region", "expect-stdout",
        ExpectedFilesKey, "expect-exit", "warmup", "max-cycles",
    ];

    /// <summary>Each of the bundled benchmarks checks its own result, and says so with its exit code.</summary>
    public static SuiteFile Bundled => new(Directory: null,
    [
        .. BundledPrograms.Benchmarks.Select(
            name => new SuiteEntry(BundledName) { Name = name, File = name, ExpectedExitCode = 0 }),
    ]);

    /// <summary>A file wins over the bundled suite of the same name.</summary>
    public static SuiteFile Read(string path)
    {
        if (path == BundledName && !File.Exists(path))
        {
            return Bundled;
        }

        DocumentSyntax document = TomlSettings.ParseDocument(InputFile.ReadText(path), path);
        List<FileSetting> common = [.. TomlSettings.Read(document.KeyValues, "", path)];
        List<(string Origin, List<FileSetting> Settings)> programs = [];
        foreach (TableSyntaxBase table in document.Tables)
        {
            string name = TomlSettings.NameOf(table.Name!);
            string origin = TomlSettings.OriginOf(table.Name!, path);
            if (name == ProgramTable && table is TableArraySyntax)
            {
                programs.Add((origin, [.. TomlSettings.Read(table.Items, "", path)]));
            }
            else if (name == ExpectedFilesKey || (name == $"{ProgramTable}.{ExpectedFilesKey}" && programs.Count > 0))
            {
                List<FileSetting> owner = name == ExpectedFilesKey ? common : programs[^1].Settings;
                owner.Add(new FileSetting(ExpectedFilesKey, null, origin));
                owner.AddRange(TomlSettings.Read(table.Items, $"{ExpectedFilesKey}.", path));
            }
            else
            {
                throw new InputException(
                    $"{origin}: a suite has no table '{name}'; start each program with [[program]].");
            }
        }

        CheckSchema(common);
        if (programs.Count == 0)
        {
            throw new InputException($"{path}: this suite has no program; start each with [[program]].");
        }

        SuiteEntry defaults = Apply(new SuiteEntry(path), common.Where(setting => setting.Key != "schema"));
        List<SuiteEntry> entries = programs.ConvertAll(
            program => Complete(Apply(defaults with { Origin = program.Origin }, program.Settings)));
        if (entries.GroupBy(entry => entry.Name).FirstOrDefault(same => same.Count() > 1) is { } twins)
        {
            throw new InputException($"{twins.Last().Origin}: two programs are named '{twins.Key}'; rename one.");
        }

        return new SuiteFile(Path.GetDirectoryName(path), entries);
    }

    /// <param name="names">None keeps them all. The suite's order stays.</param>
    public SuiteFile Only(IReadOnlyList<string> names)
    {
        List<string> known = [.. Entries.Select(entry => entry.Name!)];
        if (names.FirstOrDefault(name => !known.Contains(name)) is { } unknown)
        {
            throw new InputException(
                $"--only {unknown}: the suite has no such program.{Suggestion.WithChoices(unknown, known)}");
        }

        return names.Count == 0
            ? this
            : this with { Entries = [.. Entries.Where(entry => names.Contains(entry.Name))] };
    }

    private static void CheckSchema(List<FileSetting> common)
    {
        if (common.Find(setting => setting.Key == "schema") is { Value: not (long)Schema } schema)
        {
            throw new InputException(
                $"{schema.Origin}: this version reads suites with schema = {Schema}; correct it, or upgrade spear2.");
        }
    }

    private static SuiteEntry Apply(SuiteEntry entry, IEnumerable<FileSetting> settings)
    {
        List<FileSetting> all = [.. settings];
        if (all.FindAll(setting => setting.Key is "file" or "sources") is [_, var second])
        {
            throw new InputException($"{second.Origin}: a program has either file or sources; remove one.");
        }

        // A program's own expected files take the place of the common ones, as with every other key.
        if (all.Exists(setting => setting.Key.Split('.')[0] == ExpectedFilesKey))
        {
            entry = entry with { ExpectedFiles = [] };
        }

        return all.Aggregate(entry, Apply);
    }

    private static SuiteEntry Apply(SuiteEntry entry, FileSetting setting) => setting.Key switch
    {
        "name" => entry with { Name = Text(setting) },
        "file" => entry with { File = Text(setting), Sources = null },
        "sources" => entry with { Sources = Words(setting), File = null },
        "flags" => entry with { Flags = Words(setting) },
        "args" => entry with { Arguments = Words(setting) },
        "argv0" => entry with { Argv0 = Text(setting) },
        "stdin" => entry with { Input = Text(setting) },
        "dir" => entry with { Directory = Text(setting) },
        "region" => entry with { Region = Text(setting) },
        "expect-stdout" => entry with { ExpectedOutput = Text(setting) },
        "expect-exit" when setting.Value is long code and >= int.MinValue and <= uint.MaxValue =>
            entry with { ExpectedExitCode = (uint)code },
        "expect-exit" => throw Wrong(setting, "a whole number, as in expect-exit = 0"),
        "warmup" => entry with { WarmUpInstructions = Count(setting) },
        "max-cycles" => entry with { MaxCycles = Count(setting) },
        ExpectedFilesKey when setting.Value is null => entry,
        ExpectedFilesKey => throw Wrong(setting, "a table, as in expect-files = { \"out.bin\" = \"expected.bin\" }"),
        _ when setting.Key.Split('.', 2) is [ExpectedFilesKey, string name] =>
            entry with { ExpectedFiles = [.. entry.ExpectedFiles, (name, Text(setting))] },
        _ => throw new InputException(
            $"{setting.Origin}: unknown key '{setting.Key}'.{Suggestion.WithChoices(setting.Key, Keys)}"),
    };

    private static SuiteEntry Complete(SuiteEntry entry)
    {
        if (entry is { File: null, Sources: null or [] })
        {
            throw new InputException($"{entry.Origin}: this program needs sources = [...] or file = \"...\".");
        }

        if (entry is { ExpectedFiles.Length: > 0, Directory: null })
        {
            throw new InputException(
                $"{entry.Origin}: expect-files needs dir, without which a program can open no file; add dir = \".\".");
        }

        string? onlyFile = entry.File ?? (entry.Sources is [string single] && !single.Contains('*') ? single : null);
        if ((entry.Name ?? onlyFile) is null)
        {
            throw new InputException($"{entry.Origin}: this program needs a name; add name = \"...\".");
        }

        return entry with { Name = entry.Name ?? Path.GetFileNameWithoutExtension(onlyFile) };
    }

    private static string Text(FileSetting setting) => setting.Value switch
    {
        string { Length: > 0 } text when !text.Contains('\0') => text,
        _ => throw Wrong(setting, "text in quotes that is not empty"),
    };

    /// <summary>Numbers may stand without quotes, as arguments often do.</summary>
    private static string[] Words(FileSetting setting) => setting.Value switch
    {
        object[] items when items.All(item => item is long || (item is string text && !text.Contains('\0'))) =>
            Array.ConvertAll(items, item => $"{item}"),
        _ => throw Wrong(setting, $"a list with each word in quotes of its own, as in {setting.Key} = [\"a\", \"b\"]"),
    };

    private static ulong Count(FileSetting setting) => setting.Value switch
    {
        long count and >= 0 => (ulong)count,
        double count and >= 0 and < 1e19 when double.IsInteger(count) => (ulong)count,
        _ => throw Wrong(setting, "a whole number such as 1000000 or 1e6"),
    };

    private static InputException Wrong(FileSetting setting, string form) =>
        new($"{setting.Origin}: {setting.Key} must be {form}.");
}
