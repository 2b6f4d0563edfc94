using Spear2Emu.Common;

namespace Spear2Emu.Toolchain.C;

/// <summary>
/// The embedded files of <c>Runtime/</c>, unpacked for gcc into a directory that also takes its output.
/// </summary>
internal sealed class RuntimeFiles : IDisposable
{
    private const string Prefix = "c-runtime/";

    public RuntimeFiles()
    {
        try
        {
            Root = Directory.CreateTempSubdirectory("spear2-").FullName;
            Directory.CreateDirectory(Headers);
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            throw new InputException($"{Path.GetTempPath()}: cannot make a temporary directory; set TMPDIR.", error);
        }

        IEnumerable<string> names = typeof(RuntimeFiles).Assembly.GetManifestResourceNames()
            .Where(name => name.StartsWith(Prefix, StringComparison.Ordinal) && Path.GetExtension(name) != ".s")
            .Select(name => name[Prefix.Length..]);
        foreach (string name in names)
        {
            OutputFile.WriteAll(Path.Join(name == "spear2.h" ? Headers : Root, name), Read(name));
        }
    }

    public string Root { get; }

    /// <summary>Holds only what programs may include.</summary>
    public string Headers => Path.Join(Root, "include");

    public static string Read(string name)
    {
        using var reader = new StreamReader(typeof(RuntimeFiles).Assembly.GetManifestResourceStream(Prefix + name)!);
        return reader.ReadToEnd();
    }

    public string PathOf(string name) => Path.Join(Root, name);

    public void Dispose() => Directory.Delete(Root, recursive: true);
}
