using System.Text;
using Spear2Emu.Common;
using Spear2Emu.Lab.Exercises;

namespace Spear2Emu.Cli.Lab;

/// <summary>
/// The files that the server hands out, laid out as on the static site. A lecturer's exercises are read at the start,
/// so that no request ever names a file of the host.
/// </summary>
internal sealed class LabFiles
{
    private const string Folder = "exercises/";
    private const string Index = "index.txt";

    private readonly Dictionary<string, byte[]> _own = [];

    /// <param name="paths">Exercise files, and folders of them. They are listed before the lab's lessons.</param>
    public LabFiles(IEnumerable<string> paths)
    {
        var index = new StringBuilder();
        Dictionary<string, string> folders = [];
        foreach (string path in paths.SelectMany(Expand).DistinctBy(Path.GetFullPath))
        {
            // The page keeps a student's work under the exercise's name, so that must not change with the order.
            string directory = Path.GetDirectoryName(Path.GetFullPath(path))!;
            string folder = $"own/{Path.GetFileName(directory)}";
            while (!folders.TryAdd(folder, directory) && folders[folder] != directory)
            {
                folder += "+";
            }

            string text = InputFile.ReadText(path);
            Exercise exercise = ExerciseFile.Parse(text, path);
            _ = new Grader(exercise);
            Add($"{folder}/{Path.GetFileName(path)}", text);
            index.Append($"{folder}/{Path.GetFileName(path)}\n");
            if (exercise.Starter is { } starter)
            {
                string name = string.Join('/', starter.Split('/').Where(part => part != "."));
                Add($"{folder}/{name}", InputFile.ReadText(Path.Join(Path.GetDirectoryName(path), starter)));
            }
        }

        using var lessons = new StreamReader(Embedded(Folder + Index)!);
        Add(Index, index + lessons.ReadToEnd());
    }

    /// <summary>Release 0.2.0 served the lessons' programs beside the page, where they are still found.</summary>
    public Stream? Open(string name) => _own.TryGetValue(name, out byte[]? content)
        ? new MemoryStream(content)
        : Embedded(name) ?? Embedded(Folder + name);

    private static Stream? Embedded(string name) => typeof(LabFiles).Assembly.GetManifestResourceStream($"lab/{name}");

    private static string[] Expand(string path) => Directory.Exists(path) switch
    {
        false => [path],
        _ when Directory.GetFiles(path, "*.toml") is { Length: > 0 } files => [.. files.Order(StringComparer.Ordinal)],
        _ => throw new InputException($"{path}: this folder has no exercise; their names end in .toml."),
    };

    private void Add(string name, string text) => _own[Folder + name] = Encoding.UTF8.GetBytes(text);
}
