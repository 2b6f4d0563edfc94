using Spear2Emu.Common;

namespace Spear2Emu.Loader.Traces.Archives;

/// <summary>Picks the trace from among the files of a tar or zip archive.</summary>
internal static class ArchiveContents
{
    private static readonly string[] Companions = ["._", ".DS_Store", "Thumbs.db", "README", "LICENSE", "COPYING"];

    /// <summary>False for a directory, a note to the reader, and what macOS and Windows add by themselves.</summary>
    public static bool MayBeTrace(string path)
    {
        string file = path[(path.LastIndexOfAny(['/', '\\']) + 1)..];
        return file.Length > 0
            && !Array.Exists(Companions, start => file.StartsWith(start, StringComparison.OrdinalIgnoreCase));
    }

    public static InputException NoTrace(string archive) => new($"{archive}: the archive holds no trace.");

    public static InputException SeveralTraces(string archive, string first, string second) => new(
        $"{archive}: the archive holds several files, such as '{Quoting.Clean(first)}' and '{Quoting.Clean(second)}'; "
        + "unpack the one to replay.");
}
