using System.Text.RegularExpressions;

namespace Spear2Emu.Tests.Support;

/// <summary>The README and the pages under docs.</summary>
internal static partial class Manual
{
    public static IEnumerable<string> Pages =>
        Directory.GetFiles(Repository.PathOf("docs"), "*.md", SearchOption.AllDirectories)
            .Select(path => Path.GetRelativePath(Repository.Root, path).Replace('\\', '/'))
            .Append("README.md").Order();

    public static string Read(string page) => File.ReadAllText(Repository.PathOf(page));

    /// <summary>The fenced blocks, each with what follows its opening fence.</summary>
    public static IEnumerable<(string Info, string Body)> Blocks(string page) =>
        Block().Matches(Read(page)).Select(block => (block.Groups["info"].Value, block.Groups["body"].Value));

    [GeneratedRegex("^```(?<info>[^\n]*)\n(?<body>.*?)^```", RegexOptions.Multiline | RegexOptions.Singleline)]
    private static partial Regex Block();
}
