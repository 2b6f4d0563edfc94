using System.CommandLine;
using Spear2Emu.Common;
using Spear2Emu.Emulator.Description;
using Spear2Emu.Studies.Sweeps;

namespace Spear2Emu.Cli.Commands;

/// <summary>The options that every simulating command has.</summary>
internal sealed class MachineOptions
{
    public Option<string[]> Machine { get; } = new("--machine")
    {
        Description = $"A preset, a TOML machine file or an earlier JSON result. [default: {Presets.DefaultName}]",
        HelpName = "PRESET|FILE",
    };

    public Option<string[]> Set { get; } = new("--set")
    {
        Description = "Changes one key of the machine, as in l1d.size=4KiB. Repeatable; 'spear2 list' has the keys.",
        HelpName = "KEY=VALUE",
    };

    public Option<string[]> Plugin { get; } = new("--plugin")
    {
        Description = "Loads policies, prefetchers or modules from a .NET assembly. Repeatable.",
        HelpName = "DLL",
    };

    public Option<string> Json { get; } =
        new("--json") { Description = "Also writes the result as JSON.", HelpName = "FILE" };

    public Option<bool> Classify { get; } = new("--classify")
    {
        Description = "Sorts misses into compulsory, capacity and conflict. Memory grows with the lines touched.",
    };

    public Option<ulong?> WarmUp { get; } =
        CountOption.Create("--warmup", "Leaves the first N instructions out of the statistics.");

    public void AddTo(Command command)
    {
        foreach (Option option in (Option[])[Machine, Set, Plugin, Json, Classify, WarmUp])
        {
            command.Add(option);
        }
    }

    public MachineLoader CreateLoader(ParseResult parsed) => new(Plugins.Load(parsed.GetValue(Plugin) ?? []));

    /// <summary>For commands that take many.</summary>
    public SweepGrid LoadGrid(ParseResult parsed, MachineLoader loader, Option<string[]> vary) => new(
        loader, parsed.GetValue(Machine) ?? [], parsed.GetValue(Set) ?? [],
        Array.ConvertAll(parsed.GetValue(vary) ?? [], Variation.Parse));

    /// <summary>For commands that take one machine.</summary>
    public MachineDescription Load(ParseResult parsed) => parsed.GetValue(Machine) is { Length: > 1 }
        ? throw new InputException("--machine is given more than once; to compare machines, use 'spear2 sweep'.")
        : CreateLoader(parsed).Load(parsed.GetValue(Machine)?.FirstOrDefault(), parsed.GetValue(Set) ?? []);
}
