using System.CommandLine;
using Spear2Emu.Cli.Reports;
using Spear2Emu.Common;

namespace Spear2Emu.Cli.Commands;

internal static class ListCommand
{
    public static Command Create()
    {
        var topic = new Argument<string?>("TOPIC")
        {
            Description = $"One of {string.Join(", ", Listing.Topics)}; by default all.",
            Arity = ArgumentArity.ZeroOrOne,
        };
        var machine = new MachineOptions();
        var command = new Command("list", "List the presets, machine keys, mechanisms, models and bundled programs.")
        {
            topic, machine.Plugin,
        };
        command.SetAction(parsed =>
        {
            string? only = parsed.GetValue(topic)?.ToLowerInvariant();
            if (only is not null && !Listing.Topics.Contains(only))
            {
                throw new InputException(
                    $"There is no list of '{only}'.{Suggestion.WithChoices(only, Listing.Topics)}");
            }

            var listing = new Listing(machine.CreateLoader(parsed).Catalog);
            Console.Out.Write(string.Join('\n', (only is null ? Listing.Topics : [only]).Select(listing.Format)));
            return ExitStatus.Success;
        });
        return command;
    }
}
