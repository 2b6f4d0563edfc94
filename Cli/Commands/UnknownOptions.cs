using System.CommandLine;
using System.CommandLine.Parsing;
using Spear2Emu.Common;

namespace Spear2Emu.Cli.Commands;

internal static class UnknownOptions
{
    /// <summary>The parser takes any unknown word for an argument, which would hide a misspelt option.</summary>
    public static void Refuse(ParseResult parsed, params Argument[] arguments)
    {
        List<Token> beforeSeparator = [.. parsed.Tokens.TakeWhile(token => token.Type != TokenType.DoubleDash)];
        foreach (Token token in arguments.SelectMany(argument => parsed.GetResult(argument)?.Tokens ?? []))
        {
            if (token.Value is ['-', not (>= '0' and <= '9'), ..]
                && beforeSeparator.Exists(other => ReferenceEquals(other, token)))
            {
                IEnumerable<string> known = parsed.CommandResult.Command.Options.Select(option => option.Name);
                throw new InputException(
                    $"Unknown option '{token.Value}'.{Suggestion.DidYouMean(token.Value, known)} "
                    + $"See 'spear2 {CommandLine.PathOf(parsed.CommandResult.Command)}--help'.");
            }
        }
    }
}
