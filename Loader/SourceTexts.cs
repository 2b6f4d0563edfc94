namespace Spear2Emu.Loader;

/// <summary>Finds and reads the files that a program's table of lines names.</summary>
/// <param name="program">The program's file, or the name of a bundled one.</param>
internal sealed class SourceTexts(string program)
{
    private const long MostBytes = 16 << 20;

    // A table of lines can name any file, and only sources belong on a page that may be shared.
    private static readonly string[] Extensions = [".c", ".h", ".s", ".asm", ".inc"];

    private readonly bool _isBundled = !File.Exists(program) && BundledPrograms.Find(program) is not null;
    private readonly Dictionary<string, string[]> _read = [];

    /// <summary>Looks from the working directory, and then from the program's.</summary>
    /// <returns>Null if there is no such source on the disk.</returns>
    public string? PathOf(string file)
    {
        string beside = Path.GetDirectoryName(program) ?? "";
        bool isSource = Extensions.Contains(Path.GetExtension(file), StringComparer.OrdinalIgnoreCase);
        return isSource && !_isBundled ? Array.Find([file, Path.Join(beside, file)], File.Exists) : null;
    }

    /// <returns>No lines if the file cannot be shown.</returns>
    public string[] Of(string file)
    {
        if (!_read.TryGetValue(file, out string[]? lines))
        {
            lines = Array.ConvertAll(Read(file), line => line.Replace("\t", "    ", StringComparison.Ordinal));
            _read[file] = lines;
        }

        return lines;
    }

    /// <param name="line">Counted from 1.</param>
    public string? Line(string file, int line) => Of(file).ElementAtOrDefault(line - 1);

    private string[] Read(string file)
    {
        if (_isBundled)
        {
            return BundledPrograms.Source(Path.GetFileName(file))?.TrimEnd().Split('\n') ?? [];
        }

        try
        {
            return PathOf(file) is { } path && new FileInfo(path).Length is > 0 and < MostBytes
                ? File.ReadAllLines(path)
                : [];
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            return [];
        }
    }
}
