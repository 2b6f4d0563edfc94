namespace Spear2Emu.Cli;

/// <summary>For the shell scripts that we write.</summary>
internal static class ShellWords
{
    /// <summary>The words that start this program again.</summary>
    public static string[] Self
    {
        get
        {
            // Under "dotnet spear2.dll" the process is the host, which needs to be told the program again.
            string host = Environment.ProcessPath!;
            return Path.GetFileNameWithoutExtension(host) == "dotnet"
                ? [host, Environment.GetCommandLineArgs()[0]]
                : [host];
        }
    }

    public static string Quote(string word) => $"'{word.Replace("'", @"'\''")}'";
}
