namespace Spear2Emu.Tests.Support;

/// <summary>Packs files with the tools that users pack them with.</summary>
internal static class Archives
{
    /// <param name="command">Such as "xz --check=sha256", "zip" or "tar -z".</param>
    public static byte[] Pack(string command, byte[] content) => Pack(command, ("trace", content));

    public static byte[] Pack(string command, params (string Name, byte[] Content)[] files)
    {
        using var directory = new TemporaryDirectory();
        foreach ((string name, byte[] content) in files)
        {
            // Archives record it, and mutations should hit the same bytes in every run.
            File.SetLastWriteTimeUtc(directory.Write(name, content), new DateTime(2000, 1, 1));
        }

        string[] words = command.Split(' ');
        string[] output = words[0] switch
        {
            "zip" => ["-X", "packed.zip"],
            "tar" => ["-cf", "packed.tar"],
            _ => ["-k"],
        };
        Processes.Run(
            Processes.RequireTool(words[0]), [.. words[1..], .. output, .. files.Select(file => file.Name)],
            directory: directory.Root);
        return File.ReadAllBytes(
            Directory.GetFiles(directory.Root).Except(files.Select(file => directory.PathOf(file.Name))).Single());
    }
}
