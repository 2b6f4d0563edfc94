using System.CommandLine;
using System.CommandLine.Parsing;
using Spear2Emu.Common;

namespace Spear2Emu.Cli.Commands;

/// <summary>
/// An option that takes the lower-case name of an enum's member, and suggests the nearest for any other.
/// </summary>
internal static class WordOption
{
    public static Option<T> Create<T>(string name, string description)
        where T : struct, Enum => new(name)
        {
            Description = description,
            HelpName = string.Join('|', WordsOf<T>()),
            CustomParser = argument => Parse<T>(name, argument.Tokens[0].Value, argument),
        };

    /// <summary>Takes several words, with commas between them or by repeating the option.</summary>
    public static Option<T[]> CreateList<T>(string name, string description)
        where T : struct, Enum => new(name)
        {
            Description = description,
            HelpName = string.Join('|', WordsOf<T>()),
            CustomParser = argument =>
                [.. argument.Tokens.SelectMany(token => token.Value.Split(','))
                    .Select(word => Parse<T>(name, word, argument))],
        };

    private static string[] WordsOf<T>()
        where T : struct, Enum => Array.ConvertAll(Enum.GetNames<T>(), word => word.ToLowerInvariant());

    private static T Parse<T>(string name, string word, ArgumentResult argument)
        where T : struct, Enum
    {
        int index = Array.IndexOf(WordsOf<T>(), word.Trim().ToLowerInvariant());
        if (index < 0)
        {
            argument.AddError($"{name} cannot be '{word}'.{Suggestion.WithChoices(word, WordsOf<T>())}");
        }

        return Enum.GetValues<T>()[Math.Max(index, 0)];
    }
}
