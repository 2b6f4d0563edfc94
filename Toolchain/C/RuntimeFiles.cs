using System.Security.Cryptography;
using System.Text;
using Spear2Emu.Common;

namespace Spear2Emu.Toolchain.C;

/// <summary>
/// The embedded files of <c>Runtime/</c> and their objects, on disk for gcc, and a scratch directory for one build.
/// They are kept in the user's cache: compiling them takes seconds, and the dependency files of a Makefile name the
/// headers. Every file appears there whole or not at all, so builds may run at the same time.
/// </summary>
internal sealed class RuntimeFiles : IDisposable
{
    private const string Prefix = "c-runtime/";

    private static readonly SortedDictionary<string, string> Texts = ReadEmbedded();

    public RuntimeFiles()
    {
        try
        {
            Scratch = Directory.CreateTempSubdirectory("spear2-").FullName;
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            throw new InputException($"{Path.GetTempPath()}: cannot make a temporary directory; set TMPDIR.", error);
        }

        Root = UserCache.PathOf($"runtime-{Fingerprint}") is { } cached && CanWrite(() => Unpack(cached))
            ? cached
            : Unpack(ScratchPath("runtime"));
    }

    /// <summary>Changes whenever the runtime does.</summary>
    public static string Fingerprint { get; } =
        Hash(string.Concat(Texts.Select(file => $"{file.Key}\0{file.Value}\0")));

    public string Root { get; }

    public string Scratch { get; }

    public static string Read(string name) => Texts[name];

    public string PathOf(string name) => Path.Join(Root, name);

    public string ScratchPath(string name) => Path.Join(Scratch, name);

    /// <summary>The paths of the sources' objects.</summary>
    /// <param name="recipe">All that an object depends on besides the runtime's files.</param>
    /// <param name="compile">Compiles the sources at the given paths into <see cref="Scratch"/>.</param>
    public List<string> Objects(string[] sources, string recipe, Action<string[]> compile)
    {
        string folder = PathOf($"objects-{Hash(recipe)}");
        string Kept(string source) => Path.Join(folder, Path.ChangeExtension(source, ".o"));
        string Fresh(string source) => ScratchPath(Path.ChangeExtension(source, ".o"));

        string[] missing =
            Array.FindAll(sources, source => new FileInfo(Kept(source)) is not { Exists: true, Length: > 0 });
        if (missing.Length > 0)
        {
            compile(Array.ConvertAll(missing, PathOf));

            // A cache that takes nothing only makes the next build slower.
            CanWrite(() => Array.ForEach(missing, source => Store(Kept(source), File.ReadAllBytes(Fresh(source)))));
        }

        return [.. sources.Select(source => missing.Contains(source) ? Fresh(source) : Kept(source))];
    }

    public void Dispose() => Directory.Delete(Scratch, recursive: true);

    private static SortedDictionary<string, string> ReadEmbedded()
    {
        var texts = new SortedDictionary<string, string>(StringComparer.Ordinal);
        foreach (string name in typeof(RuntimeFiles).Assembly.GetManifestResourceNames()
            .Where(name => name.StartsWith(Prefix, StringComparison.Ordinal)))
        {
            using var reader = new StreamReader(typeof(RuntimeFiles).Assembly.GetManifestResourceStream(name)!);
            texts[name[Prefix.Length..].Replace('\\', '/')] = reader.ReadToEnd();
        }

        return texts;
    }

    private static string Hash(string text) =>
        Convert.ToHexStringLower(SHA256.HashData(Encoding.UTF8.GetBytes(text)), 0, 8);

    private static string Unpack(string root)
    {
        foreach ((string name, string text) in Texts)
        {
            string path = Path.Join(root, name);
            if (!File.Exists(path) || File.ReadAllText(path) != text)
            {
                Store(path, Encoding.UTF8.GetBytes(text));
            }
        }

        return root;
    }

    private static void Store(string path, byte[] content)
    {
        OutputFile.MakeDirectory(Path.GetDirectoryName(path)!);
        OutputFile.WriteAll(path, content);
    }

    private static bool CanWrite(Action write)
    {
        try
        {
            write();
            return true;
        }
        catch (Exception error) when (error is InputException or IOException or UnauthorizedAccessException)
        {
            return false;
        }
    }
}
