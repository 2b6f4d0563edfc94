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
            HelpName = string.Join('|', WordsOf(typeof(T))),
            CustomParser = argument => Parse<T>(name, argument.Tokens[0].Value, argument),
        };

    /// <summary>Takes several words, with commas between them or by repeating the option.</summary>
    public static Option<T[]> CreateList<T>(string name, string description)
        where T : struct, Enum => new(name)
        {
            Description = description,
            HelpName = string.Join('|', WordsOf(typeof(T))),
            CustomParser = argument =>
                [.. argument.Tokens.SelectMany(token => token.Value.Split(','))
                    .Select(word => Parse<T>(name, word, argument))],
        };

    // Not generic, since that would have to be compiled at every start.
    private static string[] WordsOf(Type type) =>
        Array.ConvertAll(Enum.GetNames(type), word => word.ToLowerInvariant());

    private static T Parse<T>(string name, string word, ArgumentResult argument)
        where T : struct, Enum
    {
        string[] words = WordsOf(typeof(T));
        int index = Array.IndexOf(words, word.Trim().ToLowerInvariant());
        if (index < 0)
        {
            argument.AddError($"{name} cannot be '{word}'.{Suggestion.WithChoices(word, words)}");
        }

        return Enum.GetValues<T>()[Math.Max(index, 0)];
    }
}
