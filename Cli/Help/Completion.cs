using System.CommandLine;
using System.CommandLine.Completions;
using Spear2Emu.Cli.Reports;
using Spear2Emu.Common;
using Spear2Emu.Emulator.Description;
using Spear2Emu.Loader;

namespace Spear2Emu.Cli.Help;

/// <summary>
/// Tab completion. The shell's script hands the line to the parser's own suggest directive, so it never goes stale.
/// </summary>
internal static class Completion
{
    private static readonly OrderedDictionary<string, string> Scripts = new()
    {
        ["bash"] = """
            _spear2() {
                local line=${COMP_LINE:0:COMP_POINT} word
                COMPREPLY=()
                while IFS= read -r word; do
                    [[ $word == "$2"* ]] && COMPREPLY+=("$word")
                done < <("$1" "[suggest:${#line}]" "$line" 2>/dev/null)
                [[ ${COMPREPLY[0]} == *= ]] && compopt -o nospace +o filenames 2>/dev/null
                # Files are wanted as often as words are.
                if ((COMP_CWORD > 1)); then
                    mapfile -t -O "${#COMPREPLY[@]}" COMPREPLY < <(compgen -f -- "$2")
                fi
            }
            complete -o filenames -o default -F _spear2 spear2
            """,
        ["zsh"] = """
            _spear2() {
                local line="${words[1,CURRENT]}"
                local -a found=(${(f)"$(spear2 "[suggest:${#line}]" "$line" 2>/dev/null)"})
                compadd -S '' -- ${(M)found:#*=}
                compadd -- ${found:#*=}
                ((CURRENT > 2)) && _files
            }
            compdef _spear2 spear2
            """,
        ["fish"] = """
            function __spear2
                set -l line (commandline -cp)
                spear2 "[suggest:"(string length -- "$line")"]" "$line" 2>/dev/null
            end
            complete -c spear2 -a '(__spear2)'
            """,
    };

    public static Command Create()
    {
        var shell = new Argument<string>("SHELL") { Description = $"One of {string.Join(", ", Scripts.Keys)}." };
        var command = new Command("completion", "Print a script that gives a shell tab completion.") { shell };
        command.SetAction(parsed =>
        {
            string name = parsed.GetRequiredValue(shell).ToLowerInvariant();
            Console.Out.Write(Scripts.TryGetValue(name, out string? script) ? script + "\n" : throw new InputException(
                $"There is no completion for '{name}'.{Suggestion.WithChoices(name, [.. Scripts.Keys])}"));
            return ExitStatus.Success;
        });
        return command;
    }

    /// <summary>Teaches a command and those under it the values of their options and arguments.</summary>
    public static void AddValues(Command command)
    {
        foreach (Argument argument in command.Arguments)
        {
            argument.CompletionSources.Add(_ => ValuesOf(argument.Name));
        }

        foreach (Option option in command.Options.Where(option => option.HelpName is not null))
        {
            option.CompletionSources.Add(_ => ValuesOf(option.HelpName!));
        }

        foreach (Command inner in command.Subcommands)
        {
            AddValues(inner);
        }
    }

    private static IEnumerable<CompletionItem> ValuesOf(string placeholder) => (placeholder switch
    {
        "PROGRAM" => BundledPrograms.Names,
        "TOPIC" => Listing.Topics,
        "SHELL" => Scripts.Keys,
        "PRESET|FILE" => Presets.All.Select(preset => preset.Name),
        "KEY=VALUE" or "KEY=VALUES" => new Listing(new MachineLoader().Catalog).KeyNames.Select(key => $"{key}="),
        _ => placeholder.Contains('|') ? placeholder.Split('|').Where(word => word.Any(char.IsLower)) : [],
    }).Select(value => new CompletionItem(value));
}
