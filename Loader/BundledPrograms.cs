using System.Reflection;
using System.Text;
using Spear2Emu.Common;

namespace Spear2Emu.Loader;

/// <summary>
/// The programs of the <c>programs</c> folder, which are embedded so that they run from any directory.
/// </summary>
internal static class BundledPrograms
{
    private const string Folder = "programs/";

    public static IReadOnlyList<string> Names { get; } =
    [
        .. Assembly.GetExecutingAssembly().GetManifestResourceNames()
            .Where(name => name.StartsWith(Folder, StringComparison.Ordinal) && Path.GetExtension(name) == ".elf")
            .Select(name => Path.GetFileNameWithoutExtension(name))
            .Order(StringComparer.Ordinal),
    ];

    /// <summary>The suite of benchmarks: those written in C, but for the two made to suit certain mechanisms.</summary>
    public static IEnumerable<string> Benchmarks =>
        Names.Where(name => name is not ("phases" or "patterns") && Read($"{name}.c") is not null);

    /// <summary>The ELF file, or null if no program has that name.</summary>
    public static byte[]? Find(string name) => Read($"{name}.elf");

    /// <summary>The content of a file or, if there is none of that name, of a bundled program.</summary>
    public static byte[] ReadUnlessFile(string name)
    {
        if (!File.Exists(name) && Find(name) is { } bundled)
        {
            return bundled;
        }

        return Path.Exists(name) || Path.GetFileName(name) != name
            ? InputFile.ReadBytes(name)
            : throw new InputException($"{name}: no such file or bundled program."
                + Suggestion.WithChoices(Path.GetFileNameWithoutExtension(name), Names));
    }

    /// <summary>The text of one of their source files, or null.</summary>
    public static string? Source(string file) =>
        Path.GetExtension(file) != ".elf" && Read(file) is { } content ? Encoding.UTF8.GetString(content) : null;

    /// <summary>The first comment line of the program's source.</summary>
    public static string Summary(string name) =>
        Encoding.UTF8.GetString(Read($"{name}.s") ?? Read($"{name}.c") ?? [])
            .Split('\n', StringSplitOptions.TrimEntries)
            .Where(line => line is [';' or '/' or '*', ..])
            .Select(line => line.Trim(';', '/', '*', ' '))
            .FirstOrDefault(line => line != "", "");

    private static byte[]? Read(string file)
    {
        using Stream? stream = Assembly.GetExecutingAssembly().GetManifestResourceStream(Folder + file);
        byte[]? content = stream is null ? null : new byte[stream.Length];
        stream?.ReadExactly(content);
        return content;
    }
}
