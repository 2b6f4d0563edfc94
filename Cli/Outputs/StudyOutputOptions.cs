using System.CommandLine;

namespace Spear2Emu.Cli.Outputs;

/// <summary>The options with which a study saves its rows and plots.</summary>
internal sealed class StudyOutputOptions
{
    public Option<string> Csv { get; } = new("--csv") { Description = "Writes tidy CSV.", HelpName = "FILE" };

    public Option<string> Html { get; } = new("--html")
    {
        Description = "Writes one self-contained page with plots.",
        HelpName = "FILE",
    };

    public Option<string> Svg { get; } = new("--svg")
    {
        Description = "Writes each plot of the page as an SVG file in this directory.",
        HelpName = "DIR",
    };

    public Option<string[]> Metric { get; } = new("--metric")
    {
        Description = "Draws this figure for each program, by its path in the JSON, as in caches.l1d.miss_rate. "
            + "Repeatable.",
        HelpName = "PATH",
    };

    public Option<string> RelativeTo { get; } = new("--relative-to")
    {
        Description = "Draws each program's figures over those of this machine, as in l1d.ways=1.",
        HelpName = "LABEL",
    };

    /// <param name="comparesPrograms">Whether the command can have figures for several programs.</param>
    public void AddTo(Command command, bool comparesPrograms = true) =>
        Array.ForEach(
            comparesPrograms ? [Csv, Html, Svg, Metric, RelativeTo] : (Option[])[Csv, Html, Svg], command.Add);
}
