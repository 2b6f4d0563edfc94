using System.CommandLine.Parsing;

namespace Spear2Emu.Tests.Support;

/// <summary>A scratch directory, with a space and an accent in its name as users' directories have.</summary>
internal sealed class TemporaryDirectory : IDisposable
{
    public string Root { get; } = Directory.CreateTempSubdirectory("spear2 tést ").FullName;

    public string PathOf(string name) => Path.Join(Root, name);

    public string Read(string name) => File.ReadAllText(PathOf(name));

    public string Write(string name, string text) => Write(name, System.Text.Encoding.UTF8.GetBytes(text));

    public string Write(string name, byte[] content)
    {
        string path = PathOf(name);
        Directory.CreateDirectory(Path.GetDirectoryName(path)!);
        File.WriteAllBytes(path, content);
        return path;
    }

    /// <summary>Runs a command line here, split at spaces outside double quotes.</summary>
    public ProcessResult Spear2(string line, string input = "") =>
        Processes.Run(Processes.Spear2Path, CommandLineParser.SplitCommandLine(line), input, Root);

    public void Dispose() => Directory.Delete(Root, recursive: true);
}
